import gzip
from decimal import Decimal

import pytest

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.errors import InputError
from i2hs_core.inputs.load import content_hash, load_schedule
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small import Small, at

MINUTE = 60 * 10**6
PASSES = [
    ("FLOCK 1", "Kiruna", 600, 1200),
    ("FLOCK 2", "Kiruna", 700, 1300),
    ("SKY [A]", "Troll", 80_000, 80_600),
]


@pytest.fixture
def folder(tmp_path):
    return Small(PASSES).write(tmp_path / "fleet")


def loaded(folder, **files):
    for name, text in files.items():
        (folder / ("scenario.toml" if name == "keys" else f"{name}.csv")).write_text(text)
    return load_schedule(folder, ScheduleSettings())


def test_a_later_row_overrides_only_the_cells_that_it_fills(folder):
    table = "satellite,importance,max_gap_minutes,trim\n*,2,90,yes\n"
    table += "flock *,3,,\nFLOCK 2,,30,no\nSKY [A],,,\n"
    schedule = loaded(folder, satellites=table)
    rules = [
        (each.importance, each.max_gap // MINUTE, each.trim)
        for each in schedule.scenario.satellites
    ]
    assert rules == [(3, 90, True), (3, 30, False), (2, 90, True)]
    assert not schedule.doubts


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("max_gap_minutes", "90"),
        ("Max Gap (h)", "1.5"),
        ("max_gap_hours", '"1,5"'),
        ("MaxGapSeconds", "5400"),
        ("max gap [min]", "90.0"),
        ("max_gap", "1h30m"),
        ("max_gap_seconds", "5 400"),
        ("max_gap_seconds", '"5,400.0"'),
        ("max_gap_minutes", "01:30:00"),
    ],
)
def test_a_length_is_read_in_the_unit_that_it_names(folder, title, cell):
    assert (
        loaded(folder, satellites=f"satellite,{title}\n*,{cell}\n").scenario.satellites[0].max_gap
        == 90 * MINUTE
    )


def test_prices_and_daily_time_are_read_as_people_type_them(folder):
    stations = "Name;Antennas;Price per pass;Cost per minute\nKIRUNA;2;€ 12,50;0,3\nTroll;1,0;$7;\n"
    scenario = loaded(
        folder, stations=stations, satellites="sat,min hours per day\n*,0.5\n"
    ).scenario
    assert [(it.antennas, it.price_per_pass, it.price_per_minute) for it in scenario.stations] == [
        (2, Decimal("12.5"), Decimal("0.3")),
        (1, 7, 0),
    ]
    assert scenario.satellites[0].min_time_per_day == 30 * MINUTE
    assert scenario.objective == "cost"


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("satellites", "satellite,max_gap_minuets\n*,5\n", 1, "did you mean max_gap_minutes"),
        (
            "satellites",
            "satellite,min_contact_per_day\n*,5\n",
            1,
            "did you mean min_contacts_per_day",
        ),
        ("satellites", "satellite,max_gap_minutes,max_gap_hours\n*,5,1\n", 1, "both give"),
        ("satellites", "satellite,max_gap\n*,5\n", 2, "may be seconds or minutes"),
        ("satellites", "satellite,max_gap_minutes\n*,5\nFLOCK 1,-5\n", 3, "below 0"),
        ("satellites", "satellite,trim\n*,perhaps\n", 2, "neither yes nor no"),
        (
            "satellites",
            "satellite,min_length_minutes,max_length_minutes\n*,5,4\n",
            2,
            "can have no contact",
        ),
        ("satellites", 'satellite,max_gap_minutes\n*,"1,200"\n', 2, "may mean 1.200 or 1200"),
        ("satellites", "satellite;max_gap_minutes\n*;1.200\n", 2, "may mean 1.200 or 1200"),
        ("stations", "station;altitude_meters\nTroll;1.270\n", 2, "may mean"),
        ("stations", "station,antennas\nKiruna,unlimited\n", 2, "not a number"),
        ("stations", "station,price_per_pass\nKiruna,inf\n", 2, "not a number"),
        ("stations", "station,antenas\nKiruna,2\n", 1, "did you mean antennas"),
        ("stations", "station,antennas\nKiruna,1.5\n", 2, "no whole number"),
        ("stations", "station,price_per_pass\nKiruna,cheap\n", 2, "not a number"),
        ("keys", "days = 1\nbudgit = 5\n", 2, "did you mean budget"),
        ("keys", "objective = cost\n", 1, "write days = 3"),
        ("keys", 'objective = "money"\n', 1, "choose one of"),
        ("keys", "\ndays = 0\n", 2, "above 0"),
        ("keys", 'from = "tomorrow"\n', 1, "write it like"),
    ],
)
def test_a_slip_is_an_error_with_its_line(folder, name, text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        loaded(folder, **{name: text})
    assert caught.value.line == line


def test_whatever_matches_nothing_is_a_doubt(folder):
    (folder / "outage.csv").write_text("station,start,end\n")
    schedule = loaded(
        folder,
        satellites="satellite,min_contacts_per_day,revisit\nFLOK 1,1,5\nDOVE *,1,5\n",
        stations="station,antennas,country\nKiruna,2,Sweden\n",
    )
    doubts = " ".join(schedule.doubts)
    for said in (
        "FLOK 1 (did you mean FLOCK",
        "DOVE * (line 3)",
        "revisit",
        "free antenna: Troll",
        "outage.csv",
    ):
        assert said in doubts
    assert "country" not in doubts
    assert schedule.scenario.satellites[-1].name == "FLOK 1"


@pytest.mark.parametrize(("now", "begin"), [(at(-5000), 600), (at(3000), 3000), (at(90_000), 600)])
def test_with_no_from_a_table_is_planned_from_now_if_that_lies_within_it(folder, now, begin):
    (folder / "scenario.toml").write_text("")
    scenario = load_schedule(folder, ScheduleSettings(now=now)).scenario
    assert (scenario.end - scenario.begin) // 10**6 == 80_600 - begin


def test_a_plain_table_takes_its_rules_by_flag_or_from_beside_it(folder, tmp_path):
    table = tmp_path / "day.csv.gz"
    table.write_bytes(gzip.compress((folder / "passes.csv").read_bytes()))
    assert load_schedule(table, ScheduleSettings()).kind == "passes"
    (rules := tmp_path / "network.csv").write_text("station,antennas\n*,2\n")
    by_flag = load_schedule(table, ScheduleSettings(stations=rules))
    rules.rename(tmp_path / "day.stations.csv")
    for schedule in (by_flag, load_schedule(table, ScheduleSettings())):
        assert [station.antennas for station in schedule.scenario.stations] == [2, 2]


def test_in_a_catalog_the_folder_is_one_instance_and_nothing_in_it_is_lost(folder, tmp_path):
    loaded(folder, stations="station,antennas\n*,2\n")
    (folder / "extra.wcnf").write_text("1 1 0\n")
    plain = Small(PASSES).write(tmp_path / "plain")
    (plain / "scenario.toml").unlink()
    catalog = read_catalog(tmp_path)
    assert [entry.name for entry in catalog.entries] == [
        "fleet",
        "fleet/extra.wcnf",
        "plain/passes.csv",
    ]
    assert not catalog.skipped
    assert [entry.name for entry in read_catalog(folder).entries] == ["fleet", "extra.wcnf"]


def test_every_file_of_a_scenario_counts_in_its_hash(folder):
    hashes = [content_hash(folder, Settings())]
    for name, text in (
        ("stations.csv", "station\n"),
        ("satellites.csv", "satellite\n"),
        ("scenario.toml", f"from = {at(0)}"),
    ):
        (folder / name).write_text(text)
        hashes.append(content_hash(folder, Settings()))
    assert len(set(hashes)) == 4
