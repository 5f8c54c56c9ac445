"""Ephemerides in each frame, written from Skyfield's, give the passes of their elements."""

import re
from datetime import UTC, datetime

import numpy as np
import pytest
from skyfield import framelib
from skyfield.api import EarthSatellite, load
from skyfield.sgp4lib import TEME

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import load_schedule
from i2hs_core.orbits.oem import read_oem
from i2hs_core.orbits.predict import Site, predict_passes
from i2hs_core.orbits.read import read_elements
from i2hs_core.settings.schedule import ScheduleSettings
from tests.orbits.fleet import DAY, EPOCH, tle

SITES = [Site("Svalbard", 78.2, 15.4, 0, 5), Site("Weilheim", 47.9, 11.1, 600, 5)]
FRAMES = {
    "EME2000": framelib.ICRS,
    "ITRF2000": framelib.itrs,
    "TEME": TEME,
    "TOD": framelib.true_equator_and_equinox_of_date,
    "MOD": framelib.mean_equator_and_equinox_of_date,
}


def stamp(time, form="%Y-%m-%dT%H:%M:%S.%f"):
    return f"{datetime.fromtimestamp(time, UTC):{form}}"


def oem(anomaly=0.0, frame="EME2000", first=0, last=DAY, step=120, ahead=0, **keys):
    scale, seconds = load.timescale(builtin=True), np.arange(first, last + 1, step)
    satellite = EarthSatellite(*tle("WREN", 70001, anomaly=anomaly).splitlines()[1:], ts=scale)
    at = satellite.at(scale.utc(2025, 3, 11, 6, 0, seconds))
    position, velocity = at.frame_xyz_and_velocity(FRAMES[frame])
    keys = {"OBJECT_NAME": "WREN", "CENTER_NAME": "Earth", "TIME_SYSTEM": "UTC"} | keys
    keys |= {"REF_FRAME": frame, "STOP_TIME": stamp(EPOCH + last + ahead, "%Y-%jT%H:%M:%S")}
    lines = ["CCSDS_OEM_VERS = 2.0", "META_START", *(f"{k} = {v}" for k, v in keys.items())]
    lines += ["META_STOP", "COMMENT invented = yes"]
    for second, state in zip(seconds, np.vstack((position.km, velocity.km_per_s)).T, strict=True):
        lines.append(" ".join([stamp(EPOCH + second + ahead), *(f"{it:.6f}" for it in state)]))
    return "\n".join(
        [*lines, "COVARIANCE_START", "EPOCH = 2025-03-11", "1e-4", "COVARIANCE_STOP\n"]
    )


def as_xml(text):
    keys = re.findall(r"(?m)^(OBJECT_NAME|CENTER_NAME|TIME_SYSTEM|REF_FRAME) = (.*)", text)
    tags = ["EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"]
    rows = [zip(tags, line.split(), strict=True) for line in re.findall(r"(?m)^2025.*", text)]
    keys, *rows = ("".join(f"<{k}>{v}</{k}>" for k, v in pairs) for pairs in (keys, *rows))
    states = "\n".join(f"<stateVector>{row}</stateVector>" for row in rows)
    return f"<oem><segment><metadata>{keys}</metadata><data>{states}</data></segment></oem>"


@pytest.fixture
def passes(tmp_path):
    def predicted(*texts, anomaly=None):
        (tmp_path / "tle").write_text(tle("WREN", 70001, anomaly=anomaly or 0))
        ephemerides = []
        for text in texts:
            (tmp_path / "a.oem").write_text(text)
            ephemerides += read_oem(tmp_path / "a.oem")
        sets = [] if anomaly is None else read_elements(tmp_path / "tle")
        return predict_passes(sets, SITES, EPOCH, EPOCH + DAY, ephemerides)

    return predicted


@pytest.mark.parametrize(
    "how",
    [
        *({"frame": frame} for frame in FRAMES),
        {"step": 10, "first": -600},
        {"step": 480},
        {"ahead": 18, "TIME_SYSTEM": "GPS"},
        {"ahead": 37, "TIME_SYSTEM": "TAI"},
    ],
    ids=str,
)
def test_an_ephemeris_gives_the_passes_of_its_elements(passes, how):
    ours, theirs = passes(oem(**how)), passes(anomaly=0)
    assert len(ours) == len(theirs) > 15 and not ours.doubts
    assert np.abs(np.r_[ours.rise - theirs.rise, ours.set - theirs.set]).max() < 0.3
    assert np.abs(ours.azimuths(SITES) - theirs.azimuths(SITES)).max() < 0.1


def test_xml_is_read_as_the_lines_are(passes):
    assert passes(as_xml(oem())).rise.tolist() == passes(oem()).rise.tolist()


def test_after_a_manoeuvre_the_ephemeris_counts_and_before_it_the_elements(passes):
    before, after, noon = passes(anomaly=0), passes(anomaly=20), EPOCH + DAY / 2
    both = passes(oem(anomaly=20, first=DAY // 2, OBJECT_NAME="70001"), anomaly=0)
    wanted = np.r_[before.rise[before.rise < noon], after.rise[after.rise > noon]]
    assert both.names == ["WREN"] and both.rise == pytest.approx(wanted, abs=0.3)
    assert "horizon to the elements: WREN (from 2025-03-11 06:00 UTC)" in both.doubts[0]
    assert "with no passes: WREN (from 2025-03-11 18:00" in passes(oem(last=DAY // 2)).doubts[0]


def test_segments_join_in_a_pass_and_the_later_one_counts(passes):
    whole = passes(anomaly=0)
    cut = int(whole.rise[3] + 200 - EPOCH)
    parts = oem(anomaly=50, first=cut), oem(last=cut + 120), oem(first=cut, last=cut + DAY)
    assert passes("".join(parts)).set == pytest.approx(whole.set, abs=0.3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("= Earth", "= MARS", "line 4: CENTER_NAME is 'MARS', and must be EARTH"),
        ("= EME2000", "= RTN", "line 6: REF_FRAME is 'RTN'"),
        ("= UTC", "= MET", "line 5: TIME_SYSTEM is 'MET'"),
        ("OBJECT_NAME", "NAME", "line 2: this segment has no OBJECT_NAME"),
        (r"(06:02:00.000000 \S+)\.", r"\1", "line 11: this is no position near the Earth"),
        (r"(06:02:00.000000) \S+", r"\1", "line 11: expected a time, a position and a velocity"),
        ("T06:02", "T25:02", "line 11: '2025-03-11T25:02:00.000000' is no time"),
        ("T06:02", "T05:02", "line 11: its time comes before"),
        (r"2025-03-11T07.*\n", "", "too long after the last state"),
        (r"(?s)2025-03-12.*", "", "is it cut short"),
    ],
)
def test_a_bad_ephemeris_is_refused_by_line(passes, old, new, cause):
    with pytest.raises(InputError, match=cause):
        passes(re.sub(old, new, oem(step=120)))


def test_a_scenario_takes_any_number_of_them_and_says_when_a_table_replaces_them(tmp_path):
    (tmp_path / "stations.csv").write_text("station,latitude,longitude\nSvalbard,78.2,15.4\n")
    (tmp_path / "orbits").mkdir()
    (tmp_path / "orbits/b.txt").write_text(oem(anomaly=90, OBJECT_NAME="LARK"))
    (tmp_path / "wren.oem").write_text(oem())
    settings = ScheduleSettings(now=stamp(EPOCH, "%FT%TZ"))
    schedule = load_schedule(tmp_path, settings)
    assert {each.name for each in schedule.scenario.satellites} == {"WREN", "LARK"}
    assert not schedule.doubts
    span = f"{stamp(EPOCH)},{stamp(EPOCH + DAY)}"
    (tmp_path / "passes.csv").write_text(f"satellite,station,start,end\nWREN,Svalbard,{span}\n")
    assert (
        "passes.csv replaces the orbits of wren.oem" in load_schedule(tmp_path, settings).doubts[0]
    )
