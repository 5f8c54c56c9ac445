"""Station lists as people keep them. The counts and times are those of Skyfield."""

import shutil
from pathlib import Path

import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import load_schedule
from i2hs_core.plans.summary import figures
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small import at, planned

SITES, NIGHTS = (Path(__file__).parent / name for name in ("sites", "nights"))
APRIL_11 = 1_775_865_600


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "scenario.toml").write_text("from = 2026-04-11T00:00:00Z\ndays = 1\n")
    [orbits] = SITES.glob("orbits.*")
    shutil.copy(orbits, tmp_path)
    return tmp_path


def with_case(folder, name):
    shutil.copy(SITES / name, folder / f"stations{Path(name).suffix}")
    return folder


def typed(folder, text, suffix=".csv"):
    (folder / f"stations{suffix}").write_text(text)
    return load_schedule(folder, ScheduleSettings())


@pytest.mark.parametrize(
    ("name", "passes", "first"),
    [
        ("name-loses-to-other-column.csv", 19, 1429),
        ("west-longitude-title.csv", 7, 1429),
        ("hemisphere-columns.csv", 5, 11_840),
        ("radians.csv", 7, 1429),
        ("mask-title-unknown.json", 2, 1661),
        ("elevation-is-height.csv", 6, 1500),
        ("geojson.json", 12, 1429),
        ("coordinates-in-one-cell.json", 12, 1429),
        ("degrees-minutes-seconds.csv", 12, 1429),
        ("yaml.yaml", 12, 1429),
        ("id-is-the-name.csv", 12, 1429),
    ],
)
def test_the_passes_are_those_of_the_real_places(folder, name, passes, first):
    schedule = load_schedule(with_case(folder, name), ScheduleSettings())
    assert len(schedule.scenario.passes) == passes
    assert abs(schedule.scenario.passes.start.min() // 10**6 - APRIL_11 - first) <= 1
    assert not [doubt for doubt in schedule.doubts if "stations." in doubt]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("lat,lon,alt", "-31.25,-64.5,620"),
        ("Lat (S),West longitude,Height [ft]", "31.25,64.5,2034.12"),
        ("latitude,longitude (+W),elevation", "31.25 south,64.5,620"),
        ("latitude (+N/-S),longitude (+E/-W),elev_km", "-31.25,-64.5,0.62"),
        ("lat_rad,lon_rad,alt", "-0.54541539,-1.12573737,620 m"),
        ("lat,lon,alt", "S 31°15.0',W064°30′00″,620"),
        ("lat,lon,alt", "-31:15:00,-64 30 0,620"),
        ("lat,lon,alt", "31d15m00s S,64-30-00W,620"),
        ("lat,lon,alt", '"31,25º S","64,5 deg W",620'),
        ("lat,N or S,lon,lon_ref,alt", "31.25,S,64.5,W,620"),
        ("lat,hemisphere,lon,side,alt", "31.25,South,-64.5,West,620"),
        ("Position,alt", "\"31°15'S 64°30'W\",620"),
        ("lon/lat,alt", "-64.5/-31.25,620"),
        ("geometry", "POINT Z (-64.5 -31.25 620)"),
        ("Location", '"(-31.25, -64.5, 0.62)"'),
    ],
)
def test_one_place_in_many_hands(folder, titles, cells):
    schedule = typed(folder, f"name,{titles}\nSaltmere,{cells}\n")
    [site] = schedule.scenario.stations
    assert (site.latitude, site.longitude) == pytest.approx((-31.25, -64.5))
    assert site.altitude_meters == pytest.approx(620, abs=0.01)
    assert not [doubt for doubt in schedule.doubts if "stations." in doubt]


@pytest.mark.parametrize(("title", "cell"), [("band", "S"), ("Region", "South"), ("wing", "W")])
def test_a_letter_under_another_title_is_no_hemisphere(folder, title, cell):
    [site] = typed(folder, f"name,lon,lat,{title}\nA,20.9,67.8,{cell}\n").scenario.stations
    assert (site.latitude, site.longitude) == (67.8, 20.9)


@pytest.mark.parametrize(
    ("text", "masks"),
    [
        ('{"A": [67.8, 20.9], "B": [-29, 115.3, 250]}', [None, None]),
        ("A: 67.8, 20.9\nB: -29, 115.3\nmask: 5\n", [5, 5]),
        ("name: Ours\ndefaults: {mask: 5}\nstations: {A: [67.8, 20.9], B: [-29, 115.3]}", [5, 5]),
        (
            "A: {lat: 67.8, lon: 20.9}\nB: {lat: -29, lon: 115.3, mask: 9}\ndefault: {mask: 5}",
            [5, 9],
        ),
    ],
)
def test_names_may_map_to_places_and_defaults_hold_for_all(folder, text, masks):
    schedule = typed(folder, text, ".yaml")
    sites = schedule.scenario.stations
    places = [(it.name, it.latitude, it.longitude) for it in sites]
    assert places == [("A", 67.8, 20.9), ("B", -29, 115.3)]
    assert [vars(it).get("mask_degrees") for it in sites] == masks
    assert not [doubt for doubt in schedule.doubts if "stations." in doubt]


def test_a_pair_that_could_be_either_way_round_is_a_doubt(folder):
    assert "latitude first" in " ".join(typed(folder, '{"A": [67.8, 20.9]}', ".json").doubts)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("0,Heathrise,52.35,-7.6,140\n", 1, "no header.*station,latitude,longitude"),
        ("name,lat,lon\nA,7.6 W,52 N\n", 2, "swapped"),
        ("name,lat,lon (W)\nA,52,-7.6\n", 2, "minus sign"),
        ("name,lat,lon\nA,52,7\nB,52°71',7\n", 3, "over 60"),
        ('name,coordinates\nA,"52,7"\nB,52\n', 3, "not a latitude and a longitude"),
        ("name,lat,lon\nA,52,7\nB,1,1\na,53,7\n", 4, "another lat in line 2"),
    ],
)
def test_a_place_that_is_in_doubt_is_refused_by_line(folder, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        typed(folder, text)
    assert caught.value.line == line


def test_a_station_that_is_out_of_service_is_not_booked_and_the_summary_says_how_it_was_read(
    folder,
):
    plan = planned(with_case(folder, "station-out-of-service.csv"))[2]
    assert [contact.lane for contact in plan.contacts] == ["Heathrise"] * 7
    assert "Out of service, and not booked: Saltmere." in plan.notes
    said = dict(figures(plan))["Stations"]
    assert said == "stations.csv: 2 rows; station, latitude, longitude, in_service = 'active'"


@pytest.mark.parametrize(
    ("title", "cell", "serves"),
    [("Status", "Offline", False), ("offline", "no", True), ("disabled", "TRUE", False)],
)
def test_a_state_is_read_with_its_title(folder, title, cell, serves):
    assert (
        typed(folder, f"name,lat,lon,{title}\nA,1,1,{cell}\n").scenario.stations[0].in_service
        is serves
    )


def test_what_may_be_a_rule_and_is_not_read_is_a_doubt(folder):
    text = "name,lat,lon,Country,Licensed sites,status\nA,1,1,Peru,B;C,amber\nA,1,1,,,\n"
    doubts = " ".join(typed(folder, text).doubts)
    assert "no rule of this plan: Licensed sites." in doubts
    assert "in service: 'amber'" in doubts and "counted as one station: A" in doubts


def test_a_total_is_no_station_and_two_needs_in_one_cell_are_an_error():
    assert len(load_schedule(NIGHTS / "total-row", ScheduleSettings()).scenario.stations) == 3
    with pytest.raises(InputError, match=r"A has another band in line 2.*needs"):
        load_schedule(NIGHTS / "two-rows", ScheduleSettings())


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("budget = 1e-999999999", "up to 30 decimals"),
        ("days = 1e-999999999", "up to 30 decimals"),
        ("from = 9999-12-31T00:00:00Z", "its year must be"),
    ],
)
def test_a_key_of_no_sensible_size_is_refused_at_once(folder, keys, cause):
    (folder / "scenario.toml").write_text(keys)
    with pytest.raises(InputError, match=cause):
        typed(folder, "name,lat,lon\nA,1,1\n")


def test_a_pattern_of_many_stars_does_not_hang(folder):
    (folder / "passes.csv").write_text(f"sat,station,start,end\nS,{'a' * 60},{at(0)},{at(9)}\n")
    assert "match no station" in " ".join(typed(folder, f"name\n{'*a' * 15}*b\n").doubts)
