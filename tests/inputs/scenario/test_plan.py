import re
from fractions import Fraction
from unittest.mock import Mock

import pandas as pd
import pyarrow as pa
import pytest

import i2hs_core
from i2hs_core.inputs.load import scenario_sources
from i2hs_core.inputs.scenario.audit import audit
from i2hs_core.inputs.scenario.plan import summary
from i2hs_core.inputs.scenario.plan.summary import Proved
from i2hs_core.plans.outputs import Outputs
from i2hs_core.plans.summary import figures
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small import Small, at, planned, read_csv, seconds_of, write_csv

ONE_A_DAY = {"*": {"min_contacts_per_day": 1}}


def written(small, tmp_path, name="plan.csv", previous=None, **settings):
    plan = planned(small.write(tmp_path / "fleet"), previous, **settings)[2]
    Outputs.beside(tmp_path / name).write(plan)
    return plan, read_csv(tmp_path / name)


def spans(rows):
    return [
        (row["satellite"], row["station"], seconds_of(row["start"]), seconds_of(row["end"]))
        for row in rows
    ]


def test_a_row_has_the_contact_its_antenna_its_price_and_the_other_columns(tmp_path):
    passes = [
        ("A", "Kiruna", 600, 1230, {"band": "X", "price": "x"}),
        ("B", "Kiruna", 700, 1300, {"band": "=S"}),
    ]
    stations = {"Kiruna": {"antennas": 2, "price_per_pass": 2.5, "price_per_minute": 3}}
    _, rows = written(Small(passes, stations, ONE_A_DAY), tmp_path)
    assert [list(row.values()) for row in rows] == [
        ["A", "Kiruna", "2026-03-21T00:10:00Z", "2026-03-21T00:20:30Z", "1", "35.5", "X", "x"],
        ["B", "Kiruna", "2026-03-21T00:11:40Z", "2026-03-21T00:21:40Z", "2", "32.5", "'=S", ""],
    ]
    assert list(rows[0])[4:] == ["antenna", "price", "band", "input price"]


def test_the_summary_names_the_rival_the_core_and_the_next_antenna(tmp_path):
    passes = [("A", "Kiruna", 600, 1200), ("B", "Kiruna", 700, 1300), ("C", "Troll", 700, 1300)]
    satellites = ONE_A_DAY | {"B": {"importance": 2}}
    plan, _ = written(Small(passes, {"*": {"antennas": 1}}, satellites), tmp_path)
    [out] = plan.left_out
    assert out.owner == "A" and "(B at Kiruna)" in out.reason
    assert (
        "No plan has all of: 1 contact for A in the day from 2026-03-21 00:00:00; 1 contact for B"
        in out.reason
    )
    said = dict(figures(plan))
    assert said["Shortfall"].startswith("60 min") and "proved least" in said["Shortfall bound"]
    assert said["Next antenna"] == "would help most at Kiruna"


@pytest.mark.parametrize(
    ("least", "cheapest", "percents"),
    [(30, 8, ["50 %"]), (60, 8, ["20 %"]), (0, 8, []), (60, 0, [])],
)
def test_a_plan_has_one_gap_and_none_against_a_bound_of_nothing(least, cheapest, percents):
    scenario = Mock(objective="cost")
    judgement = Mock(shortfall=Fraction(60), outlay=10, seconds=0)
    said = summary.quality(scenario, judgement, Proved(Fraction(least), Fraction(cheapest), ""))
    assert re.findall(r"[\d.]+ %", " ".join(text for _, text in said)) == percents


def test_required_passes_that_cannot_all_hold_are_named(tmp_path):
    passes = [
        (who, "Kiruna", start, start + 600, {"required": "yes"})
        for who, start in zip("ABCD", (0, 10, 9000, 20), strict=True)
    ]
    schedule, _, plan = planned(Small(passes, {"Kiruna": {"antennas": 2}}).write(tmp_path))
    assert plan is None
    assert [line for line in (2, 3, 4, 5) if f"line {line} " in schedule.conflict] == [2, 3, 5]


def test_required_trimmed_passes_are_placed_where_taking_them_in_turn_would_fail(tmp_path):
    passes = [
        ("A", "Kiruna", 0, 20, {"required": "yes"}),
        ("B", "Kiruna", 1, 11, {"required": "yes"}),
    ]
    rules = {"*": {"trim": "yes", "min_length_seconds": 9}}
    _, rows = written(Small(passes, {}, rules, keys={"objective": "contact-time"}), tmp_path)
    assert [row["satellite"] for row in rows] == ["B", "A"]


def test_trimmed_contacts_are_stretched_off_the_grid_and_the_bound_says_that_it_is_of_one(tmp_path):
    passes = [("A", "Kiruna", 7, 30_011), ("B", "Kiruna", 20_003, 70_001)]
    rules = {
        "A": {"trim": "yes", "max_length_seconds": 20_333},
        "B": {"trim": "yes", "max_length_seconds": 49_777},
    }
    small = Small(
        passes, {"Kiruna": {"setup_seconds": 37}}, rules, keys={"objective": "contact-time"}
    )
    plan, rows = written(small, tmp_path, seconds=3)
    assert sum(end - start for *_, start, end in spans(rows)) == 70_001 - 7 - 37
    assert "grid" in dict(figures(plan))["Quality"]


def test_times_with_fractions_of_a_second_stay_exact(tmp_path):
    passes = [
        ("A", "Kiruna", 600.25, 1200.5),
        ("B", "Kiruna", 1200.499, 1300),
        ("C", "Kiruna", 1200.5, 1250),
    ]
    small = Small(
        passes, {}, {"A": {"min_minutes_per_day": 11}}, keys={"objective": "contact-time"}
    )
    schedule, result, plan = planned(small.write(tmp_path), seconds=5)
    assert [contact.owner for contact in plan.contacts] == ["A", "C"]
    assert schedule.checked(result).judgement.shortfall == Fraction(5975, 6000)


def test_a_scenario_with_no_usable_pass_still_has_a_plan(tmp_path):
    plan, rows = written(Small([("A", "Kiruna", -900, -300)], {}, ONE_A_DAY), tmp_path)
    assert (rows, plan.shortfall) == ([], (60, 60))
    assert plan.left_out[0].reason.startswith("no pass")


@pytest.mark.slow
@pytest.mark.parametrize("ipu", ["local", "neal"])
def test_any_ipu_gives_a_valid_plan_without_the_bounds(tmp_path, ipu):
    passes = [
        (who, "Kiruna", start + 100 * n, start + 600)
        for n, who in enumerate("ABC")
        for start in (0, 9000, 20_000)
    ]
    small = Small(passes, {"Kiruna": {"price_per_minute": 1}}, ONE_A_DAY)
    plan, _ = written(small, tmp_path, seconds=2, ipu=ipu, without="core_bound")
    assert (plan.shortfall[0], plan.value) == (0, 10 + 9 + 7)


def test_an_audit_names_each_broken_limit_by_line(tmp_path):
    passes = [("A", "Kiruna", 600, 1200), ("B", "Kiruna", 1230, 1800), ("B", "Troll", 5000, 5600)]
    stations = {"*": {"setup_seconds": 60, "price_per_pass": 10}}
    small = Small(
        passes,
        stations,
        {"*": {"min_contacts_per_day": 2}},
        [("Troll", 4900, 4950)],
        {"budget": 25},
    )
    contacts = [*passes, ("A", "Troll", 9000, 9100), ("Z", "Troll", 0, 5)]
    rows = [{"satellite": a, "station": b, "start": at(c), "end": at(d)} for a, b, c, d in contacts]
    found = audit(
        scenario_sources(small.write(tmp_path / "fleet"), ScheduleSettings()),
        write_csv(tmp_path / "p.csv", rows),
    )
    expected = [
        "line 3: B at Kiruna finds no free antenna: Kiruna has 1 (see line 2)",
        "line 4: B at Troll holds its antenna in the outage",
        "line 5: A at Troll lies in no pass",
        "line 6: Z at Troll names a satellite",
        "the price, 40, is over the budget of 25",
    ]
    assert all(text in breach for text, breach in zip(expected, found.breaches, strict=True))


def test_our_own_plan_passes_its_audit_with_the_same_totals(tmp_path):
    passes = [(who, "Kiruna", 600 + n, 1200) for n, who in enumerate("ABC")]
    plan, _ = written(
        Small(passes, {"Kiruna": {"antennas": 2, "price_per_pass": 3}}, ONE_A_DAY), tmp_path
    )
    found = audit(scenario_sources(tmp_path / "fleet", ScheduleSettings()), tmp_path / "plan.csv")
    assert (found.breaches, len(found.shortfalls), found.figures[:4]) == ([], 1, plan.figures[:4])


class TestPlanningAgain:
    STATIONS = {"Kiruna": {"price_per_pass": 100}, "Troll": {"price_per_pass": 101}}  # noqa: RUF012

    def again(self, tmp_path, passes, satellites=ONE_A_DAY, stations=None, outages=(), **keys):
        booked = [{"satellite": "A", "station": "Troll", "start": at(5000), "end": at(5600)}]
        previous = write_csv(
            tmp_path / "old.csv", [*booked, booked[0] | {"start": at(-900), "end": at(-300)}]
        )
        small = Small(passes, stations or self.STATIONS, satellites, list(outages), keys)
        plan, rows = written(small, tmp_path, previous=previous)
        return plan, spans(rows), [row["action"] for row in read_csv(tmp_path / "plan.changes.csv")]

    @pytest.mark.parametrize(
        ("cost", "station", "actions"),
        [(None, "Troll", []), (0.6, "Troll", []), (0.4, "Kiruna", ["book", "cancel"])],
    )
    def test_a_change_must_gain_its_cost(self, tmp_path, cost, station, actions):
        passes = [("A", "Troll", 5000, 5600), ("A", "Kiruna", 3000, 3600)]
        _, contacts, changes = self.again(tmp_path, passes, change_cost=cost)
        assert ([contact[1] for contact in contacts], changes) == ([station], actions)

    def test_a_frozen_contact_follows_its_pass_whatever_it_costs(self, tmp_path):
        passes = [("A", "Troll", 5004, 5603), ("A", "Kiruna", 3000, 3600)]
        _, contacts, changes = self.again(tmp_path, passes, change_cost=0, freeze_hours=2)
        assert (contacts, changes) == ([passes[0]], ["move"])

    def test_a_frozen_trimmed_contact_slides_only_as_far_as_it_must(self, tmp_path):
        rules = {"A": {"trim": "yes"}}
        _, contacts, _ = self.again(
            tmp_path, [("A", "Troll", 5007, 9000)], rules, freeze_hours=2, objective="contact-time"
        )
        assert contacts == [("A", "Troll", 5007, 5607)]

    def test_a_frozen_contact_that_is_impossible_is_dropped_and_reported(self, tmp_path):
        passes = [("A", "Troll", 5000, 5600), ("A", "Kiruna", 3000, 3600)]
        plan, contacts, changes = self.again(
            tmp_path, passes, outages=[("Troll", 5100, 5200)], freeze_hours=2
        )
        assert (contacts, changes) == ([passes[1]], ["book", "cancel"])
        assert "Frozen, but no longer possible" in plan.doubts[0]
        assert plan.urgent == [dict(figures(plan))["Urgent"]]

    def test_a_contact_before_the_horizon_holds_its_antenna_and_counts_for_gaps(self, tmp_path):
        passes = [("B", "Troll", 50, 600), ("A", "Kiruna", 3600, 86_400)]
        rules = {"A": {"max_gap_minutes": 60}, "B": {"min_contacts_per_day": 1}}
        plan, contacts, _ = self.again(tmp_path, passes, rules, {"*": {"teardown_seconds": 400}})
        assert (contacts, plan.shortfall[0]) == ([passes[1]], 60 + 5)


@pytest.mark.parametrize("table", [pd.DataFrame, pa.table])
def test_python_takes_tables_and_gives_tables(table):
    times = pd.to_datetime([at(600), at(700), at(9000)])
    passes = {
        "satellite": ["A", "B", "B"],
        "station": ["Kiruna", "Kiruna", "Troll"],
        "start": times,
        "end": times + pd.Timedelta(minutes=10),
        "band": ["X", "S", "Ka"],
    }
    plan = i2hs_core.schedule(
        table(passes),
        stations=table({"station": ["Kiruna", "Troll"], "price_per_pass": [5, 7.5]}),
        satellites=table({"satellite": ["*", "C"], "min_contacts_per_day": [1, None]}),
        begin=at(0),
        days=1,
    )
    assert plan.contacts.to_pandas()[["satellite", "price", "band"]].values.tolist() == [
        ["A", 5, "X"],
        ["B", 7.5, "Ka"],
    ]
    assert plan.shortfalls.select(["satellite", "shortfall_minutes", "cause"]).to_pylist() == [
        {"satellite": "C", "shortfall_minutes": 60, "cause": "no pass"}
    ]
    assert (plan.status, plan.objective, plan.objective_bound) == ("optimal", 12.5, 12.5)


def test_python_takes_a_path_and_its_arguments_go_before_the_files(tmp_path):
    folder = Small(
        [("A", "Kiruna", 600, 1200)], {"Kiruna": {"price_per_pass": 5}}, ONE_A_DAY
    ).write(tmp_path)
    assert len(i2hs_core.schedule(folder).contacts) == 1
    assert i2hs_core.schedule(str(folder), budget=4).shortfalls["cause"].to_pylist() == [
        "the budget"
    ]


def test_a_pass_of_just_the_least_length_that_starts_on_the_grid_can_be_taken(tmp_path):
    passes = [("A", "Kiruna", 3600, 3780), ("B", "Troll", 0, 7200)]
    rules = {"*": {"trim": "yes", "min_length_minutes": 3, "min_contacts_per_day": 1}}
    _, rows = written(Small(passes, {}, rules), tmp_path)
    assert ("A", "Kiruna", 3600, 3780) in spans(rows)
