"""Small weeks against exhaustive search on the score as the manual gives it."""

import json
import random
from collections import Counter
from itertools import combinations, pairwise, product

import numpy as np
import pytest

from i2hs_core.engines.packing.repair import valid_part
from i2hs_core.engines.run import run_search
from i2hs_core.inputs.load import load_schedule
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.verify import verify
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.satnet.weeks import HOUR, random_week, request, write_week

QUARTER = HOUR // 4
AT_ONCE = {"setup": 0, "teardown": 0}


def forgone(requests, given, fairness):
    """Seconds by which the score falls short of serving everything. `given` is by request."""
    asked, got = Counter(), Counter()
    for each in requests:
        asked[each["subject"]] += each["duration"]
        got[each["subject"]] += given[each["track_id"]] / HOUR
    unserved = sum(not given[each["track_id"]] for each in requests)
    shares = sum((1 - got[mission] / hours) ** 4 for mission, hours in asked.items())
    charge = 7 * asked.total() / len(asked) * shares
    return HOUR * (asked.total() - got.total() + fairness * (unserved + charge))


def ways_to_serve(each):
    """Every set of tracks on the grid, as its seconds and the antennas' quarter hours taken."""
    least, most = each["duration_min"] * HOUR, each["duration"] * HOUR
    tracks = [
        (on, off, antenna)
        for antenna, views in each["resource_vp_dict"].items()
        for view in views
        for on, off in combinations(range(view["TRX ON"], view["TRX OFF"] + 1, QUARTER), 2)
    ]
    pieces = sorted(track for track in tracks if track[1] - track[0] >= 4 * HOUR)
    splits = [*combinations(pieces, 2), *combinations(pieces, 3)] if most >= 8 * HOUR else []
    yield 0, set()
    for way in [*([track] for track in tracks), *splits]:
        seconds = sum(off - on for on, off, _ in way)
        if least <= seconds <= most and all(a[1] <= b[0] for a, b in pairwise(way)):
            before, after = each["setup_time"] * 60, each["teardown_time"] * 60
            taken = [
                (antenna, slot)
                for on, off, antenna in way
                for slot in range(on - before, off + after, QUARTER)
            ]
            if len(set(taken)) == len(taken):
                yield seconds, set(taken)


def least_forgone(requests, fairness):
    names = [each["track_id"] for each in requests]
    return min(
        forgone(requests, dict(zip(names, (way[0] for way in ways), strict=True)), fairness)
        for ways in product(*map(ways_to_serve, requests))
        if all(a[1].isdisjoint(b[1]) for a, b in combinations(ways, 2))
    )


def small_week(seed):
    """A long request with one to three views, and rivals that want parts of them."""
    rng = random.Random(seed)
    hours, least = rng.choice([(12, 12), (12, 8), (12.5, 8.5), (8, 8), (9, 8), (9, 4.5), (16, 12)])
    starts = rng.sample([0, 10, 20], rng.choice([2, 3]))
    longest = 4.5 if len(starts) == 3 else max(4.5, least / 2 + 0.25)
    views = [(start, start + longest - rng.choice([0, 0.25])) for start in starts]
    requests = [request("long", {"A": views}, hours, least, **AT_ONCE)]
    for name in "rs":
        start, hours = rng.choice(starts) + rng.choice([0, 3.75, 4]), rng.choice([1, 4, 7.5])
        views = {rng.choice("AAB"): [(start, start + hours + 0.25)]}
        least, setup = hours - rng.choice([0, 0.25]), rng.choice([0, 15])
        requests.append(request(name, views, hours, least, rng.randrange(1, 4), setup, 0))
    return requests


def saved(schedule, result, folder):
    """The seconds that the plan's file gives each request."""
    schedule.plan(result).write(folder / "plan.json")
    rows = json.loads((folder / "plan.json").read_text())
    given = Counter()
    for name, on, off in {(r["TRACK_ID"], r["TRACKING_ON"], r["TRACKING_OFF"]) for r in rows}:
        given[name] += off - on
    return given


def solved(folder, requests, fairness=1.0):
    schedule = load_schedule(write_week(folder, requests), ScheduleSettings(fairness=fairness))
    result = run_search(schedule.problem, Settings(), Clock(60))
    return schedule.rescored(result), saved(schedule, result, folder)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_the_proved_plan_is_the_best_by_exhaustive_search(tmp_path, seed):
    requests, fairness = small_week(seed), (1.0, 0.0, 2.5, 1.0, 0.3125)[seed % 5]
    result, given = solved(tmp_path, requests, fairness)
    assert result.status == "optimal"
    assert result.cost == pytest.approx(forgone(requests, given, fairness), abs=0.501)
    assert result.lower_bound == pytest.approx(least_forgone(requests, fairness), abs=0.501)


@pytest.mark.slow
def test_a_request_in_two_tracks_earns_its_whole_bonus(tmp_path):
    requests = [
        request("split", {"A": [(0, 6), (24, 30)]}, 12, **AT_ONCE),
        request("rival", {"A": [(0, 11.75)]}, 11.75, **AT_ONCE),
        *(request(name, {name: [(0, 7)]}, 7, **AT_ONCE) for name in "BCDEFG"),
    ]
    result, given = solved(tmp_path, requests)
    assert (result.status, given.total()) == ("optimal", 54 * HOUR)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hours", "views"),
    [(12, [(0, 6), (24, 30)]), (12, [(0, 4), (9, 13), (20, 24)]), (10.1, [(0, 5.1), (9.07, 14.2)])],
)
def test_a_week_served_in_full_costs_nothing(tmp_path, hours, views):
    requests = [request("r", {"A": views}, hours, 9), request("s", {"B": [(1.01, 3)]}, 1.11)]
    result, _ = solved(tmp_path, requests)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", 0, 0)


def test_a_mission_with_no_possible_track_is_charged_wherever_it_stands(tmp_path):
    requests = [request("r", {"A": [(0, 2)]}), request("blind", {"A": [(5, 5.5)]}, mission=2)]
    for order in (requests, requests[::-1]):
        result, _ = solved(tmp_path, order)
        assert (result.status, result.cost) == ("optimal", (1 + 1 + 7) * HOUR)


@pytest.mark.parametrize("seed", range(10))
def test_the_cost_is_the_stretched_plan_s_and_no_model_is_overcharged(tmp_path, seed):
    schedule = load_schedule(random_week(tmp_path, seed), ScheduleSettings())
    requests, problem = json.loads((tmp_path / "problem.json").read_text()), schedule.problem
    model = valid_part(problem, np.random.default_rng(seed).random(problem.num_variables) < 0.03)
    result = Result(Status.FEASIBLE, verify(problem, model), 0, model, 0)
    stretched = forgone(requests, saved(schedule, result, tmp_path), 1)
    assert schedule.rescored(result).cost == pytest.approx(stretched, abs=0.501)

    on_grid = Counter()
    for track in map(schedule._options.track, np.flatnonzero(model)):
        on_grid[track.request.name] += track.off - track.on
    assert 0.99 * forgone(requests, on_grid, 1) < result.cost <= forgone(requests, on_grid, 1)
