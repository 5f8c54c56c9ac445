"""Masks by azimuth, least peaks, bands and daylight. The counts and times are Skyfield's."""

import shutil

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load, wgs84

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import load_schedule, scenario_sources
from i2hs_core.inputs.scenario.check import judge
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.inputs.scenario.tables.prediction import write_passes
from i2hs_core.orbits.sun import sun_elevation
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small import Small, planned, read_csv
from tests.inputs.scenario.test_sites import APRIL_11, SITES

PLACE = "station,latitude,longitude,altitude_meters,mask_degrees{}\nHeathrise,52.35,-7.6,140,5{}\n"


@pytest.fixture
def folder(tmp_path):
    def written(titles="", cells="", **tables):
        (tmp_path / "scenario.toml").write_text("from = 2026-04-11T00:00:00Z\ndays = 1\n")
        shutil.copy(SITES / "orbits.tle", tmp_path)
        for name, text in ({"stations": PLACE.format(titles, cells)} | tables).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return written


def passes_of(folder):
    passes = load_schedule(folder, ScheduleSettings()).scenario.passes
    return passes.start // 10**6 - APRIL_11, passes.end // 10**6 - APRIL_11


def sky(seconds):
    scale = load.timescale(builtin=True)
    satellite = EarthSatellite(*(SITES / "orbits.tle").read_text().splitlines()[1:], ts=scale)
    sight = (satellite - wgs84.latlon(52.35, -7.6, 140)).at(scale.utc(2026, 4, 11, 0, 0, seconds))
    return [angle.degrees for angle in sight.altaz()[1::-1]]


@pytest.mark.parametrize(
    ("titles", "cells", "count", "first"),
    [(",min_azimuth,max_azimuth", ",180,360", 4, 1641), (",min_culmination", ",30", 2, 1500)],
)
def test_a_station_sees_a_part_of_the_sky_or_only_high_passes(folder, titles, cells, count, first):
    starts, _ = passes_of(folder(titles, cells))
    assert len(starts) == count and abs(starts[0] - first) <= 1


def test_a_skyline_cuts_passes_where_skyfield_has_the_satellite_behind_it(folder):
    seconds = np.concatenate(list(map(np.arange, *passes_of(folder()))))
    points = [(0, 8), (100, 8), (100, 80), (130, 80), (130, 0), (250, 25), (340, 12)]
    rows = "".join(f"Heath*,{azimuth},{height}\n" for azimuth, height in points)
    starts, ends = passes_of(folder(masks=f"Station,Az (deg),El (deg)\n{rows}"))
    azimuth, elevation = sky(seconds)
    seen = elevation >= np.interp(azimuth, *np.array([*points, (360, 8)]).T)
    ours = ((starts <= seconds[:, None]) & (seconds[:, None] <= ends)).any(axis=1)
    assert 0.2 < seen.mean() < 0.8 and np.count_nonzero(seen != ours) <= 3


def test_the_table_of_passes_has_their_azimuths(folder):
    settings, out = ScheduleSettings(), folder() / "out.txt"
    tables = ScenarioTables.of(scenario_sources(out.parent, settings, from_orbits=True))
    write_passes(tables.predicted(tables.station_table(), None), out)
    for edge, seconds in zip(("start", "end"), passes_of(out.parent), strict=True):
        ours = [float(row[f"{edge}_azimuth_degrees"]) for row in read_csv(out)]
        assert ours == pytest.approx(sky(seconds)[0], abs=0.1)


def test_a_station_of_another_band_is_not_booked(folder):
    stations = (
        "station,latitude,longitude,band\nHeathrise,52.35,-7.6,S\nSaltmere,-31.25,-64.5,UHF\n"
    )
    plan = planned(folder(stations=stations, satellites="satellite,band\nWREN-1,S\n"))[2]
    assert [contact.lane for contact in plan.contacts] == ["Heathrise"] * 7


def test_contacts_are_booked_and_checked_by_daylight(folder):
    schedule, result, _ = planned(folder())
    at_any_hour = schedule.checked(result).contacts
    schedule, _, plan = planned(folder(satellites="satellite,min_sun_elevation\nWREN-1,5\n"))
    breaches = judge(schedule.scenario, at_any_hour).breaches
    assert (len(plan.contacts), len(breaches)) == (3, len(at_any_hour) - 3)
    assert "has the Sun at -" in breaches[0].text


def test_the_sun_stands_where_the_seasons_have_it():
    solstice, equinox = 1_782_030_240, 1_774_017_960
    assert sun_elevation(90, 0, np.array([solstice, equinox])) == pytest.approx(
        [23.44, 0], abs=0.02
    )
    # On 3 November it is 16.4 minutes early at Greenwich.
    minutes = np.arange(690, 750, 0.1)
    noon = minutes[sun_elevation(0, 0, 1_793_664_000 + 60 * minutes).argmax()]
    assert noon == pytest.approx(720 - 16.4, abs=0.2)


def test_a_table_keeps_a_least_peak_if_it_has_peaks_and_else_says_so(tmp_path):
    stations = {"G": {"min_peak_degrees": 30, "min_azimuth": 10}}
    small = Small(
        [("A", "G", 900 * n, 900 * n + 600, {"Max El": 25 * n}) for n in (1, 2)], stations
    )
    plan = planned(small.write(tmp_path))[2]
    assert len(plan.contacts) == 1 and "only for predicted passes" in " ".join(plan.doubts)
    small.passes = [each[:4] for each in small.passes]
    assert "give no peak elevation" in " ".join(planned(small.write(tmp_path))[2].doubts)
    small.satellites = {"A": {"min_sun_elevation": 5}}
    with pytest.raises(InputError, match="line 2: A needs the Sun, but G has no coordinates"):
        planned(small.write(tmp_path))
