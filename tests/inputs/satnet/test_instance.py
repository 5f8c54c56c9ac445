import json
import subprocess
import sys

import numpy as np
import pytest

from i2hs_core.engines.packing.repair import valid_part
from i2hs_core.engines.run import run_search
from i2hs_core.errors import InputError
from i2hs_core.inputs.load import load_schedule
from i2hs_core.inputs.registry import companion_reason
from i2hs_core.inputs.satnet import options as satnet_options
from i2hs_core.inputs.satnet.check import check_tracks
from i2hs_core.inputs.satnet.read import Track, read_week
from i2hs_core.inputs.satnet.write import read_bookings
from i2hs_core.plans.plan import InvalidPlanError
from i2hs_core.plans.summary import quality
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.verify import verify
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.satnet.weeks import at, random_week, request, write_week


def proved(folder, previous=None, fairness=1.0):
    schedule = load_schedule(folder, ScheduleSettings(fairness=fairness), previous)
    result = run_search(schedule.problem, Settings(), Clock(60), start=schedule.start)
    assert result.status == "optimal"
    plan = schedule.plan(result)
    plan.write(folder / "plan.json")
    return plan, sorted(read_bookings(folder / "plan.json"))


def any_plan(schedule, seed):
    """The plan of a random model, with no search."""
    problem = schedule.problem
    wanted = np.random.default_rng(seed).random(problem.num_variables) < 0.03
    model = valid_part(problem, wanted) if schedule.start is None else schedule.start
    cost = verify(problem, model)
    assert cost >= 0
    return schedule.plan(Result(Status.FEASIBLE, cost, 0, model, 0))


def test_a_long_request_is_split_around_maintenance(tmp_path):
    week = write_week(tmp_path, [request("r", {"A": [(1, 12)]}, 8, 6.4)], [("A", 5.25, 7)])
    plan, bookings = proved(week)
    assert [(one.on, one.off) for one in bookings] == [(at(1), at(5)), (at(8), at(12))]
    assert (plan.value, plan.bound, plan.bound_caveat) == (8, 8, "")


def test_half_a_request_is_never_planned(tmp_path):
    plan, bookings = proved(write_week(tmp_path, [request("r", {"A": [(1, 6)]}, 8, 6.4)]))
    assert bookings == []
    assert "free for 5.0 h of the 6.4 h" in plan.left_out[0].reason


def test_an_array_takes_every_antenna_and_why_not_names_what_blocks(tmp_path):
    requests = [
        request("array", {"A_B": [(1, 7)]}, 6),
        request("single", {"B": [(2, 4)], "C": [(2, 4)]}, 2),
        request("blind", {"C": [(9, 9.5)]}),
    ]
    plan, _ = proved(write_week(tmp_path, requests, [("C", 1, 2)]))
    rows = json.loads((tmp_path / "plan.json").read_text())
    times = {"START_TIME": at(0), "TRACKING_ON": at(1), "TRACKING_OFF": at(7), "END_TIME": at(7.25)}
    assert rows == [{"RESOURCE": name, "SC": 1, "TRACK_ID": "array", **times} for name in "AB"]
    single, blind = (out.reason for out in plan.left_out)
    assert "blocked by array (mission 1)" in single
    assert "blocked by maintenance of C from 2018-03-05 01:00:00" in single
    assert blind == "it has no view period of 1 h or more"


def test_tracks_are_stretched_off_the_grid_and_the_bound_says_what_it_holds_for(tmp_path):
    lengths = {"setup": 7, "teardown": 4}
    requests = [request(name, {"A": [(0.05, 7.13)]}, 4, 3, **lengths) for name in "rs"]
    plan, _ = proved(write_week(tmp_path, requests), fairness=0)
    assert plan.value == pytest.approx(7.08 - 11 / 60)
    assert "15-minute grid" in quality(plan)
    assert "15-minute grid" in plan.headline


def test_fairness_trades_hours_for_the_mission_that_would_get_nothing(tmp_path):
    requests = [
        request("big", {"A": [(1, 7)]}, 6),
        request("more", {"B": [(1, 7)]}, 6),
        request("small", {"A": [(3, 5)]}, 2, mission=2),
    ]
    week = write_week(tmp_path, requests)
    assert [one.request for one in proved(week, fairness=0)[1]] == ["big", "more"]
    assert [one.request for one in proved(week)[1]] == ["more", "small"]


def test_a_replan_moves_only_the_track_that_must_move(tmp_path):
    requests = [request(name, {"A": [(1, 12)]}, 1.1) for name in "rst"]
    old = [
        {"RESOURCE": "A", "TRACK_ID": name, "TRACKING_ON": at(on), "TRACKING_OFF": at(on + 1.1)}
        for name, on in (("r", 1.31), ("s", 3.66), ("t", 10), ("gone", 7))
    ]
    (tmp_path / "old.json").write_text(json.dumps(old))
    plan, bookings = proved(write_week(tmp_path, requests, [("A", 10, 11)]), tmp_path / "old.json")
    assert [one.on for one in bookings[:2]] == [at(1.31), at(3.66)]
    assert ("Changes", "2 dropped, 1 added") in plan.figures


@pytest.mark.parametrize("seed", range(15))
def test_every_model_is_a_plan_and_a_plan_survives_being_read_back(tmp_path, seed):
    week = random_week(tmp_path, seed)
    first = any_plan(load_schedule(week, ScheduleSettings()), seed)
    first.write(tmp_path / "plan.json")
    again = any_plan(load_schedule(week, ScheduleSettings(), tmp_path / "plan.json"), seed)
    assert again.value >= first.value > 0
    assert {one.details.split(",")[0] for one in first.contacts} <= {
        one.details.split(",")[0] for one in again.contacts
    }


def test_the_outside_referee_accepts_a_plan_of_a_real_week(tmp_path, shared):
    week = shared / "data/satnet/W10_2018"
    plan = any_plan(load_schedule(week, ScheduleSettings()), 0)
    plan.write(tmp_path / "plan.json")
    command = [sys.executable, shared / "tools/check.py", "satnet", week, tmp_path / "plan.json"]
    verdict = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert plan.headline == (
        f"{verdict['hours']:,.1f} h, {verdict['requests']} of 257 requests, "
        f"U_rms {verdict['u_rms']:.3f}, U_max {verdict['u_max']:.3f}"
    )


def test_too_many_options_coarsen_the_grid_and_then_are_refused(tmp_path, monkeypatch):
    week = read_week(write_week(tmp_path, [request("r", {"A": [(0, 100)]})]))
    monkeypatch.setattr(satnet_options, "_MOST_OPTIONS", 150)
    assert satnet_options.list_options(week, ())[0].grid == 3600
    monkeypatch.setattr(satnet_options, "_MOST_OPTIONS", 10)
    with pytest.raises(InputError, match="too many possible tracks"):
        satnet_options.list_options(week, ())


def test_a_week_with_no_request_has_an_empty_plan(tmp_path):
    plan, bookings = proved(write_week(tmp_path, []))
    assert (plan.value, bookings) == (0, [])


@pytest.mark.parametrize(
    ("tracks", "fault"),
    [
        ([(0, "A", 0.5, 8.5)], "no view period"),
        ([(1, "B", 1, 3)], "no view period"),
        ([(0, "A", 1, 9), (1, "A", 10, 12)], "A is booked twice"),
        ([(1, "A", 21.5, 23.5)], "maintenance"),
        ([(0, "A", 1, 5), (0, "B", 4, 8)], "tracked twice"),
        ([(0, "A", 1, 6), (0, "B", 7, 10)], "cannot be split"),
        ([(1, "A", 1, 2), (1, "A", 5, 6)], "cannot be split"),
        ([(0, "A", 1, 5)], "did not ask for"),
        ([(1, "A", 1, 4)], "did not ask for"),
    ],
)
def test_the_checker_refuses_each_broken_rule(tmp_path, tracks, fault):
    views = {"A": [(1, 30)], "B": [(1, 30)]}
    requests = [request("long", views, 8, 6.4), request("short", {"A": [(1, 30)]}, 2)]
    week = read_week(write_week(tmp_path, requests, [("A", 20, 21)]))
    made = [Track(week.requests[n], (name,), at(on), at(off)) for n, name, on, off in tracks]
    with pytest.raises(InvalidPlanError, match=fault):
        check_tracks(week, made)


def test_a_catalog_says_that_a_weeks_maintenance_is_read(tmp_path):
    for name in ("maintenance.csv", "other.csv"):
        (tmp_path / name).write_text("antenna,starttime,endtime\nDSS-14,1520000000,1520003600\n")
    assert "no satellite column" in companion_reason(tmp_path / "maintenance.csv")
    (tmp_path / "problem.json").write_text("[]")
    assert "read with the week" in companion_reason(tmp_path / "maintenance.csv")
    assert "no satellite column" in companion_reason(tmp_path / "other.csv")
