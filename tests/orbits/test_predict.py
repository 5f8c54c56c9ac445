import csv
import lzma
import tracemalloc
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from i2hs_core.errors import I2hsError
from i2hs_core.orbits import predict
from i2hs_core.orbits.earth import Site
from i2hs_core.orbits.predict import predict_passes
from i2hs_core.orbits.read import read_elements
from i2hs_core.orbits.tle import read_tle, tle_lines
from tests.orbits.fleet import DAY, EPOCH, OMM, as_json

# Inclination, ascending node, mean anomaly, mean motion, eccentricity, argument of perigee.
ORBITS = {
    "polar": (97.5, 30, 0, 15.1, 0.001, 0),
    "very low": (51.6, 200, 40, 16.2, 0.0005, 0),
    "retrograde": (143, 10, 40, 15.5, 0.01, 0),
    "navigation": (55, 100, 10, 2.0056, 0.01, 30),
    "inclined geosynchronous": (14, 0, 270, 1.0027, 0.0003, 0),
    "Molniya": (63.4, 80, 0, 2.006, 0.72, 270),
    "transfer": (27, 300, 350, 2.27, 0.728, 178),
    "far": (30, 20, 358, 0.3, 0.9, 60),
}
SITES = [
    Site("north", 78.2, 15.4, 500, 0),
    Site("middle", 40.4, -4.2, 800, 10),
    Site("equator", -3, 40.2, 0, 5),
    Site("summit", 19.8, 204.5, 4200, -2),
    Site("south", -35.4, 149, 690, 30),
]
TIMESCALE = load.timescale(builtin=True)
# For passes that a metre decides: a clock on which the Earth turns by UTC, as it does for us.
EVEN_TIMESCALE = load.timescale(delta_t=69.184)


def lines_of(orbit):
    return tle_lines(orbit, 1, EPOCH, *ORBITS[orbit])


def elements_of(orbit, **changes):
    return replace(read_tle("\n".join(lines_of(orbit)), "").sets[0], **changes)


def elevation(orbit, site, times, timescale=TIMESCALE):
    """By Skyfield."""
    satellite = EarthSatellite(*lines_of(orbit)[1:], ts=timescale)
    place = wgs84.latlon(site.latitude, site.longitude, site.altitude_meters)
    moments = timescale.utc(2025, 3, 11, 6, 0, np.asarray(times, float) - EPOCH)
    # Nutation cancels between the two frames, and would take most of the time.
    moments._nutation_angles_radians = np.zeros((2, len(times)))
    return (satellite - place).at(moments).altaz()[0].degrees


@pytest.mark.slow
@pytest.mark.parametrize("orbit", ORBITS)
def test_passes_are_skyfield_s_to_the_second(orbit):
    begin, end = EPOCH + 1000, EPOCH + DAY + 1017
    found = predict_passes([elements_of(orbit)], SITES, begin, end)
    assert len(found) and np.all(np.diff(found.rise) >= 0)
    times = np.append(np.arange(begin, end, 10.0), end)
    for index, site in enumerate(SITES):
        here = found.site == index
        rises, sets, peaks = found.rise[here], found.set[here], found.peak_degrees[here]
        heights = elevation(orbit, site, times)
        above = heights > site.mask_degrees
        assert len(rises) == above[0] + np.sum(above[1:] & ~above[:-1])
        for rise, set_, peak in zip(rises, sets, peaks, strict=True):
            edges = elevation(orbit, site, [rise - 1, rise + 1, set_ - 1, set_ + 1])
            assert list(edges > site.mask_degrees) == [rise == begin, True, True, set_ == end]
            top = times[np.where((rise <= times) & (times <= set_), heights, -90).argmax()]
            around = np.linspace(top - 10, top + 10, 101).clip(begin, end)
            assert peak == pytest.approx(elevation(orbit, site, around).max(), abs=0.02)


def turning_points(orbit, site, sign):
    """The times of Skyfield's peaks above the horizon or, with a sign of -1, of its dips."""
    times = EPOCH + np.arange(0.0, DAY, 20)
    heights = elevation(orbit, site, times, EVEN_TIMESCALE)
    rates = sign * np.diff(heights)
    for near in times[1:-1][(rates[:-1] > 0) & (rates[1:] < 0) & (heights[1:-1] > 0)]:
        around = near + np.arange(-20, 20, 0.1)
        yield around[np.argmax(sign * elevation(orbit, site, around, EVEN_TIMESCALE))]


def masked_at(orbit, site, time):
    return replace(site, mask_degrees=elevation(orbit, site, [time], EVEN_TIMESCALE)[0])


@pytest.mark.parametrize("orbit", ["polar", "very low", "navigation", "Molniya", "transfer"])
def test_a_grazing_pass_of_six_seconds_is_found(orbit):
    peaks = [(site, top) for site in SITES[:3] for top in turning_points(orbit, site, 1)]
    sites = [masked_at(orbit, site, top - 3) for site, top in peaks]
    found = predict_passes([elements_of(orbit)], sites, EPOCH, EPOCH + DAY)
    assert peaks
    for index, (_, top) in enumerate(peaks):
        matches = (abs(found.rise - (top - 3)) < 1) & (abs(found.set - (top + 3)) < 1)
        assert np.sum(matches & (found.site == index)) == 1


@pytest.mark.parametrize("orbit", ["Molniya", "transfer", "inclined geosynchronous"])
def test_a_dip_of_twelve_seconds_parts_two_passes(orbit):
    dips = [(site, low) for site in SITES for low in turning_points(orbit, site, -1)]
    sites = [masked_at(orbit, site, low - 6) for site, low in dips]
    found = predict_passes([elements_of(orbit)], sites, EPOCH, EPOCH + DAY)
    assert dips
    for index, (_, low) in enumerate(dips):
        assert np.sum(abs(found.set[found.site == index] - (low - 6)) < 1) == 1
        assert np.sum(abs(found.rise[found.site == index] - (low + 6)) < 1) == 1


def test_a_geostationary_satellite_has_one_pass_as_long_as_the_horizon():
    parked = elements_of("inclined geosynchronous", inclination=0.02)
    sites = [Site("below", 0, 10), Site("behind", 0, 190)]
    found = predict_passes([parked], sites, EPOCH, EPOCH + 20 * DAY + 7)
    assert [*found.site, *found.rise, *found.set] == [0, EPOCH, EPOCH + 20 * DAY + 7]


def test_the_size_of_the_blocks_changes_nothing(monkeypatch):
    fleet = [*map(elements_of, ORBITS), elements_of("very low", name="falling", bstar=0.05)]
    whole = predict_passes(fleet, SITES, EPOCH, EPOCH + DAY)
    monkeypatch.setattr(predict, "_BLOCK_CELLS", 800)
    cut = predict_passes(fleet, SITES, EPOCH, EPOCH + DAY)
    assert cut.doubts == whole.doubts != []
    for column in ("satellite", "site", "rise", "set", "peak_degrees"):
        np.testing.assert_allclose(getattr(cut, column), getattr(whole, column), rtol=0, atol=1e-3)


@pytest.mark.parametrize(("satellites", "sites", "days"), [(500, 1, 1), (1, 100, 30)])
def test_memory_does_not_grow_with_the_grid(satellites, sites, days):
    fleet = [elements_of("polar", name=str(n)) for n in range(satellites)]
    tracemalloc.start()
    try:
        predict_passes(fleet, SITES[1:2] * sites, EPOCH, EPOCH + days * DAY)
        assert tracemalloc.get_traced_memory()[1] < 60 << 20
    finally:
        tracemalloc.stop()


def test_whole_seconds_lie_inside_the_pass_and_an_empty_pass_goes():
    found = predict_passes([elements_of("polar")], SITES[:1], EPOCH, EPOCH + DAY)
    end = int(found.rise[3]) + 1
    exact = predict_passes([elements_of("polar")], SITES[:1], EPOCH, end)
    whole = exact.in_whole_seconds()
    assert (len(exact), len(whole), whole.rise.dtype) == (4, 3, np.int64)
    for margin in (whole.rise - exact.rise[:3], exact.set[:3] - whole.set):
        assert np.all((margin >= 0) & (margin < 1))


def test_with_no_satellite_or_no_site_there_is_no_pass():
    assert len(predict_passes([], SITES, EPOCH, EPOCH + 1)) == 0
    assert len(predict_passes([elements_of("polar")], [], EPOCH, EPOCH + 1)) == 0


def test_an_empty_horizon_and_an_impossible_site_are_refused():
    with pytest.raises(I2hsError, match="must end after"):
        predict_passes([], SITES, EPOCH, EPOCH)
    with pytest.raises(I2hsError, match="latitude of swapped is 149"):
        Site("swapped", 149, -35)


@pytest.fixture
def unswept(monkeypatch):
    """A prediction is only begun."""
    monkeypatch.setattr(predict, "_lost_before", lambda *_: np.inf)
    monkeypatch.setattr(predict, "_blocks", lambda *_: [])


def fleet_over(satellites, sites, days):
    polar = elements_of("polar")
    fleet = [replace(polar, name=f"S{n}") for n in range(satellites)]
    return predict_passes(fleet, SITES[:1] * sites, EPOCH, EPOCH + days * DAY)


def test_too_large_a_prediction_is_refused_before_any_of_it_is_done(monkeypatch):
    monkeypatch.delattr(predict, "propagate")
    with pytest.raises(I2hsError, match=r"2,000 satellites over 36 stations .* 21\.7 days .*3,660"):
        fleet_over(2000, 36, 3660)


@pytest.mark.parametrize("size", [(2000, 36, 21), (11_101, 36, 3), (651, 19, 10), (4, 36, 3660)])
def test_a_large_prediction_is_not_refused(unswept, size):
    assert len(fleet_over(*size).names) == size[0]


def test_a_horizon_that_reaches_the_year_9999_is_refused():
    begin = 253_402_214_400  # The last day of that year.
    with pytest.raises(I2hsError, match="year 9999"):
        predict_passes([elements_of("polar")], SITES, begin, begin + 3 * DAY)


def test_the_set_nearest_the_horizon_is_used():
    sets = [elements_of("polar", epoch=EPOCH + days * DAY) for days in (-3, 0.3, 9)]
    found = predict_passes(sets, SITES, EPOCH, EPOCH + DAY)
    assert found.names == ["polar"]
    assert list(found.rise) == list(predict_passes(sets[1:2], SITES, EPOCH, EPOCH + DAY).rise)


def test_a_decay_is_named_and_the_passes_before_it_stay():
    fleet = [elements_of("very low", bstar=0.02), elements_of("polar")]
    found = predict_passes(fleet, SITES, EPOCH, EPOCH + 5 * DAY)
    falling = fleet[0].propagator()
    decay = EPOCH + 60 * next(minute for minute in range(7200) if falling.sgp4_tsince(minute)[0])
    before = predict_passes(fleet[:1], SITES, EPOCH, decay - 300)
    assert before.doubts == [] and len(before) > 0
    assert found.set[found.satellite == 0] == pytest.approx(before.set, abs=0.01)
    assert found.rise.max() > EPOCH + 4 * DAY
    (doubt,) = found.doubts
    assert "after the predicted decay of 1 satellite: very low (2025-03-1" in doubt


def test_a_decayed_satellite_does_not_come_back_when_sgp4_stops_failing():
    fallen = elements_of("polar", bstar=0.5)
    errors = [fallen.propagator().sgp4_tsince(day * 1440)[0] for day in range(100)]
    revival = errors.index(0, errors.index(6)) + 1
    found = predict_passes([fallen], SITES, EPOCH + revival * DAY, EPOCH + (revival + 1) * DAY)
    assert len(found) == 0
    assert ["decayed before the horizon" in doubt for doubt in found.doubts] == [True]


def test_a_catalogue_s_date_of_decay_ends_the_passes(tmp_path):
    (tmp_path / "omm").write_text(as_json(OMM | {"DECAY_DATE": "2025-03-12"}))
    found = predict_passes(read_elements(tmp_path / "omm"), SITES, EPOCH, EPOCH + 2 * DAY)
    assert EPOCH < found.set.max() < EPOCH + 0.75 * DAY
    assert "decay of 1 satellite: KÄKI 1" in found.doubts[0]


@pytest.mark.parametrize(
    ("orbit", "age", "doubt"),
    [
        ("polar", 13, None),
        ("polar", 14, "too old for the horizon"),
        ("navigation", 29, None),
        ("navigation", 30, "navigation (31 days)"),
        ("polar", -15, "too long after the horizon's start"),
    ],
)
def test_elements_far_from_the_horizon_are_doubted_and_still_used(orbit, age, doubt):
    found = predict_passes([elements_of(orbit)], SITES, EPOCH + age * DAY, EPOCH + (age + 1) * DAY)
    assert len(found) > 0
    assert [doubt in each for each in found.doubts] == ([True] if doubt else [])


def test_many_stale_satellites_make_one_short_sentence_with_the_oldest_first():
    fleet = [elements_of("polar", name=f"S{n}", epoch=EPOCH - (20 + n) * DAY) for n in range(600)]
    (doubt,) = predict_passes(fleet, SITES, EPOCH, EPOCH + 600).doubts
    assert "600 satellites" in doubt and ": S599 (619 days), " in doubt and len(doubt) < 300


def edges(rows):
    return [[datetime.fromisoformat(row[k]).timestamp() for k in ("start", "end")] for row in rows]


def test_passes_are_stk_s_to_the_second(shared):
    folder, begin = shared / "data/orbits", 1_577_836_800
    svalbard = Site("Svalbard", 78.230306, 15.396518)
    found = predict_passes(read_elements(folder / "stk-check.tle"), [svalbard], begin, begin + DAY)
    expected = edges(csv.DictReader((folder / "stk-check.csv").read_text().splitlines()))
    np.testing.assert_allclose(np.c_[found.rise, found.set], expected, rtol=0, atol=1)


@pytest.mark.parametrize("scenario", ["radar-cloud", "navigation-trimmed"])
def test_every_pass_of_a_scenario_s_table_is_predicted(shared, scenario):
    folder = shared / "data/scenarios" / scenario
    stations = csv.DictReader((folder / "stations.csv").read_text().splitlines())
    sites = [
        Site(s["station"], float(s["latitude"]), float(s["longitude"]), 0, 5) for s in stations
    ]
    with lzma.open(folder / "passes.csv.xz", "rt") as file:
        rows = list(csv.DictReader(file))
    times = np.array(edges(rows))
    days = times.min() // DAY, -(-times.max() // DAY)
    found = predict_passes(
        read_elements(folder / "orbits.tle"), sites, *(int(d * DAY) for d in days)
    )
    assert np.sum(found.set - found.rise > 12) <= len(rows)
    for row, (start, end) in zip(rows, times, strict=True):
        near = np.flatnonzero((abs(found.rise - start) < 5) & (abs(found.set - end) < 5))
        pairs = [(found.names[found.satellite[i]], sites[found.site[i]].name) for i in near]
        assert (row["satellite"], row["station"]) in pairs
