"""Bands, further needs and recorders, as a planner types them and reads of them."""

import numpy as np
import pyarrow as pa
import pytest

import i2hs_core
from i2hs_core.engines.run import run_search
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.pose import service_program
from i2hs_core.errors import InputError
from i2hs_core.inputs.load import load_schedule, scenario_sources
from i2hs_core.inputs.scenario.audit import audit
from i2hs_core.inputs.scenario.encoding import grid
from i2hs_core.plans.summary import figures
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.desk import HOUR, hourly
from tests.inputs.scenario.small import at, planned, read_csv, write_csv
from tests.inputs.scenario.small_data import WithData

GB = 8 * 10**9
# A gigabyte an hour, and six in a pass of ten minutes.
STEADY = {"gb_per_day": 24, "rate_mbps": 80}


def loaded(folder, **tables):
    WithData(hourly(hours=range(24))).write(folder)
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return load_schedule(folder, ScheduleSettings())


@pytest.mark.parametrize(
    ("title", "cell", "field", "value"),
    [
        ("Rate (Gbit/s)", "1.2", "rate", 12 * 10**8),
        ("rate_kbps", "9.6", "rate", 9600),
        ("DataRateMbps", "5", "rate", 5 * 10**6),
        ("RATE_MBPS", "5", "rate", 5 * 10**6),
        ("Downlink rate [MB/s]", "5", "rate", 4 * 10**7),
        ("rate_mbps", "2 Gb/s", "rate", 2 * 10**9),
        ("rate_mbps", "unlimited", "rate", 10**12),
        ("Recorder (TB)", "1.5", "recorder", 1500 * GB),
        ("recorder_gib", "2", "recorder", 2**34),
        ("Recorder_Gb", "2", "recorder", 2 * GB),
        ("Recorder (Gb)", "2", "recorder", 2 * 10**9),
        ("storage", "512 MiB", "recorder", 2**32),
        ("recorder_gb", "unlimited", "recorder", None),
        ("TB/day", "0.1", "per_day", 100 * GB),
        ("GiB per day", "3 GB/day", "per_day", 3 * GB),
        ("Max latency (h)", "2", "max_latency", 7200 * 10**6),
        ("Bands", "S-band and X band", "bands", {"S", "X"}),
        ("band", "S-up/S-down", "bands", {"S-up", "S-down"}),
        ("Licensed sites", "g; H*", "licensed", {0}),
    ],
)
def test_a_title_or_a_cell_may_give_the_unit(tmp_path, title, cell, field, value):
    scenario = loaded(tmp_path, satellites=f"satellite,{title}\nA,{cell}\n").scenario
    assert getattr(scenario.satellites[0], field) == value


@pytest.mark.parametrize(
    ("table", "text", "cause"),
    [
        ("satellites", "satellite,rate_mbps\nA,96 GB", "line 2: rate_mbps '96 GB' is no rate"),
        ("satellites", "satellite,recorder_gb\nA,-1", "line 2: recorder_gb '-1' is not from 0"),
        ("satellites", "satellite,recoder_gb\nA,1", "did you mean recorder_gb"),
        ("needs", "satellite,from,min_contacts\nA,soon,1", "line 2: from 'soon'"),
        ("needs", f"satellite,from,until,min_contacts\nA,{at(9)},{at(1)},1", "line 2: its window"),
        ("collections", f"satellite,time\nA,{at(9)}", "it has no column gb"),
        ("collections", "satellite,time,gb\nA,,1", "line 2: time is empty"),
    ],
)
def test_a_bad_cell_is_refused_by_line(tmp_path, table, text, cause):
    with pytest.raises(InputError, match=cause):
        loaded(tmp_path, **{table: text + "\n"})


def test_columns_that_are_only_like_the_new_rules_are_neither_read_nor_refused(tmp_path):
    stations = "station,brand,azimuth,rate,downlink\nG,Orbit,180,40,yes\n"
    schedule = loaded(
        tmp_path, stations=stations, satellites="satellite,licensee,contacts\nA,Us,3\n"
    )
    doubts = " ".join(schedule.doubts)
    assert schedule.scenario.stations[0].rate is None and "'rate' names no unit" in doubts


def test_what_cannot_have_been_meant_is_a_doubt(tmp_path):
    schedule = loaded(
        tmp_path,
        stations="station,bands\nG,S\n",
        satellites="satellite,gb_per_day,stations\nA,5,G; Trol\n",
        needs=f"satellite,band,from,min_contacts\nA,X,,1\nB,,,1\nA,s,,\nA,,{at(10**6)},1\n",
    )
    for words in (
        "no known station: Trol",
        "No satellite is called B, so not applied: line 3",
        "ask for nothing: line 4",
        "Outside the horizon, and not planned: line 5",
        "in common with no station: X.",
    ):
        assert words in " ".join(schedule.doubts)
    assert "no rate_mbps, and so sending nothing: A" in " ".join(planned(tmp_path)[2].doubts)


@pytest.mark.parametrize(
    ("cause", "hours", "own", "station"),
    [
        ("no band", range(24), {"data_band": "X", "recorder_gb": 9}, {"bands": "S"}),
        ("no licence", range(24), {"stations": "none", "recorder_gb": 9}, {}),
        ("too slow a link", range(24), {"recorder_gb": 9}, {"rate_mbps": 2}),
        ("too small a recorder", (3, 15, 20), {"recorder_gb": 6}, {}),
        ("no pass", (3, 15, 20), {"max_latency_minutes": 360}, {}),
    ],
)
def test_a_loss_has_its_cause(tmp_path, cause, hours, own, station):
    small = WithData(hourly(hours=hours), {"G": station}, {"A": STEADY | own})
    plan = planned(small.write(tmp_path))[2]
    assert {out.reason.partition(":")[0] for out in plan.left_out} == {cause}
    assert all(", unavoidable" in out.request for out in plan.left_out)


def test_a_launch_s_wishes_do_not_hide_another_satellite_s_gap(tmp_path):
    passes = hourly("NEW", hours=(1, 2, 12)) + hourly("OLD", hours=(12,))
    needs = [
        {"satellite": "NEW", "from": 0, "until": 13 * HOUR, "min_contacts": 30, "importance": 20},
        {"satellite": "OLD", "band": "S", "max_gap_minutes": 720},
    ]
    plan = planned(WithData(passes, needs=needs).write(tmp_path))[2]
    said = dict(figures(plan))
    assert said["Unavoidable"].startswith("32,400 min, for NEW")
    assert said["The rest"] == "720 min, for OLD"
    assert [(out.owner, out.reason[:16]) for out in plan.left_out] == [
        ("OLD", "other satellites"),
        ("NEW", "no pass: it has "),
    ]


def test_all_contacts_are_as_many_as_the_satellite_could_fly_alone(tmp_path):
    passes = hourly(hours=range(12)) + hourly(where="H", hours=range(12))
    needs = [{"satellite": "A", "from": HOUR, "until": 9 * HOUR, "min_contacts": "all"}]
    small = WithData(
        passes, {"*": {"price_per_pass": 1}}, {"A": {"min_gap_minutes": 70}}, needs=needs
    )
    plan = planned(small.write(tmp_path))[2]
    assert [(row["wanted"], row["got"]) for row in plan.tables["needs"]] == [(4, 4)]


@pytest.mark.parametrize("options", [6000, 10])
def test_a_satellite_that_may_trim_buys_only_the_minutes_it_needs(tmp_path, monkeypatch, options):
    monkeypatch.setattr(grid, "_SPARE_OPTIONS", options)
    monkeypatch.setattr(grid, "_OPTIONS_PER_WINDOW", 0)
    own = {"trim": "yes", "rate_mbps": 80, "max_latency_minutes": 300}
    small = WithData([("A", "G", HOUR, 3 * HOUR)], {"G": {"price_per_minute": 1}}, {"A": own})
    small.collections = [("A", 0, 13.5)]
    [row] = planned(small.write(tmp_path))[2].tables["contacts"]
    assert (row["price"], row["gb"]) == (23, 13.5)


def test_the_plan_the_check_and_the_python_call_tell_of_the_data(desk):
    passes = [("A", "G", 5 * HOUR, 5 * HOUR + 600, {"Volume (GB)": 2}), *hourly(hours=(11,))]
    own = STEADY | {"bands": "S X Ka", "recorder_gb": 6}
    plan = desk.rolling(
        WithData(passes, {"G": {"bands": "x s"}}, {"A": own}), **{"from": at(0)}
    ).run(0)
    assert [(it["bands"], it["rate_mbps"], it["gb"]) for it in desk.rows()] == [
        ("s x", "26.666667", "2"),
        ("s x", "80", "6"),
    ]
    data = "8 GB sent, 10 GB lost to a full recorder, 0 GB too old, 6 GB aboard at the end"
    checked = audit(scenario_sources(desk.folder, ScheduleSettings()), desk.out)
    assert dict(plan.figures)["Data"] == dict(checked.figures)["Data"] == data
    assert dict(plan.figures)["Age on arrival"] == "median 216 min, worst 360 min"
    taken = pa.table({"satellite": ["A"], "time": [at(0)], "Size (MB)": [500]})
    needs = pa.table({"satellite": ["A"], "band": ["Ka"], "min_contacts": [1]})
    called = i2hs_core.schedule(desk.folder, 20, collections=taken, needs=needs, minutes_per_gb=2)
    assert called.shortfall_minutes == 2 * 10.5 + 60
    assert called.recorders["full_gb"].to_pylist() == [10.5]
    assert called.contacts["gb"].to_pylist() == [2, 6]


def test_the_check_names_a_contact_with_no_band_or_no_licence(tmp_path):
    stations, own = {"G": {"bands": "UHF"}, "H": {}}, {"bands": "S", "stations": "G"}
    WithData(hourly(hours=[1]) + hourly(where="H", hours=[2]), stations, {"A": own}).write(tmp_path)
    plan = write_csv(tmp_path / "mine.csv", read_csv(tmp_path / "passes.csv"))
    band, licence = audit(scenario_sources(tmp_path, ScheduleSettings()), plan).breaches
    assert band.endswith("line 2: A at G has no band: the satellite has S, and the station UHF")
    assert licence.endswith("line 3: A at H is at a station where its satellite has no licence")


def test_the_bound_comes_from_cores_that_the_trace_counts(tmp_path):
    class Trace(Observer):
        cores = 0

        def iteration(self, record):
            self.cores += record.new_cores

    small = WithData(hourly(hours=range(24)), {"G": {"price_per_pass": 1}})
    small.satellites = {"A": STEADY | {"recorder_gb": 7}}
    problem, trace = load_schedule(small.write(tmp_path), ScheduleSettings()).problem, Trace()
    result = run_search(
        problem, Settings.from_flat({"without": ["mip"]}), Clock(60), observer=trace
    )
    assert (result.status, result.model.sum()) == ("optimal", 3) and trace.cores > 0


def test_a_remote_machine_gets_the_rows_of_the_recorder(tmp_path):
    small = WithData(hourly(hours=range(2, 24, 2)), {"G": {"price_per_pass": 1}})
    small.satellites = {"A": STEADY | {"recorder_gb": 7}}
    schedule, result, _ = planned(small.write(tmp_path))
    service, free = schedule.problem.service, np.arange(len(result.model))
    rules = service_program(service, result.model, free, Aim.OBJECTIVE).rules

    def holds(bits):
        given = rules.coefficients * bits[rules.rows.items]
        return (np.bincount(rules.rows.owners, given) + rules.constants >= 0).all()

    assert holds(result.model) and not holds(free < 3)
