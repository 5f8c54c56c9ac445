import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

from i2hs_core.batch.lease import hold_lease
from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.occasions import Occasions
from i2hs_core.batch.reuse import verified, with_earlier_bound
from i2hs_core.batch.supervisor import SOLVERS, Batch, take_turn
from i2hs_core.batch.watch import CancelledError
from i2hs_core.engines.kernels import ensure_compiled
from i2hs_core.inputs.load import load_schedule
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.settings import Settings
from i2hs_core.store.answers import SavedAnswer, read_answer, write_answer
from i2hs_core.store.newest import last_plan
from i2hs_core.store.run import Run
from tests.batch.rig import (
    CUT_SHORT,
    EASY,
    PAIRS,
    PATIENCE,
    alive,
    checkpoints,
    cost_of,
    eventually,
    hard,
    results,
    rows,
    solvers,
)
from tests.inputs.model.texts import KNAPSACK, OVERBOOKED
from tests.inputs.satnet.weeks import request
from tests.inputs.scenario.desk import HOUR, Desk, hourly
from tests.inputs.scenario.small import Small, at
from tests.ipu.standin.client import running

IMPORTABLE = {"PYTHONPATH": str(Path(__file__).parents[2])}


@pytest.fixture(scope="module", autouse=True)
def warm():
    ensure_compiled()
    SOLVERS.start()
    yield
    SOLVERS.stop()


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@contextmanager
def night(store, **chosen):
    """A run, as a function that gives a text one turn."""
    settings = Settings.from_flat({"store": store, **chosen})
    with Run.start(store, settings, "catalog", 1) as run, ExitStack() as leased:
        occasions = Occasions(store, run.started_at, settings.batch.reuse)
        batch = Batch(run.id, settings, leased.enter_context(hold_lease(store)), occasions)

        def turn(text, seconds=PATIENCE):
            (path := store.parent / "a.wcnf").write_text(text)
            return take_turn(batch, Entry(path.name, path), seconds, print, IMPORTABLE)

        turn.run_id, turn.cancel, turn.batch = run.id, leased.close, batch
        yield turn
        run.finish()


def meddle(store, turn, seconds, action):
    """Do something to the child once it has saved a model and traced an iteration."""
    with ThreadPoolExecutor() as threads:
        ending = threads.submit(turn, hard(), seconds)
        eventually(lambda: checkpoints(store) and list(store.glob("live/*/open/*")))
        [child] = solvers()
        action(child)
        try:
            return ending.result()
        finally:
            eventually(lambda: not alive([child]))


def test_an_answer_is_a_row_and_a_file(store):
    with night(store) as turn:
        assert not turn(EASY).crashed
    row = results(store)["a.wcnf"]
    assert (row["status"], row["cost"], row["error"]) == ("optimal", 5, None)
    assert cost_of(store / row["solution"], EASY) == 5
    assert row["peak_memory"] > 10 << 20


def test_a_turn_with_no_time_to_search_says_so_and_cancels_nothing(store):
    desk = Desk(store.parent)
    desk.out, topics = last_plan(store, "fleet"), "FROM attention WHERE topic = 'unsearched'"
    passes = [each for who in "ABC" for each in hourly(who, hours=range(72))]

    def plan(hour, seconds, most_minutes):
        needs = {"*": {"max_gap_minutes": most_minutes}}
        desk.rolling(Small(passes, {"G": {"price_per_pass": 10}}, needs), days=2)
        with night(store, now=at(hour * HOUR)) as turn:
            take_turn(turn.batch, Entry("fleet", desk.folder), seconds, print, IMPORTABLE)
        return [row for row in rows(store, topics) if row["run_id"] == turn.run_id]

    assert plan(0, 0.001, 240)
    booked = [hour for hour in desk.hours if hour >= 12]
    # A search would now cancel half of them.
    [said] = plan(12, 0.001, 480)
    assert "no time to search" in said["detail"]
    assert set(booked) < set(desk.hours) and {action for action, _ in desk.changes} == {"book"}


def test_a_bad_file_is_a_row_that_names_the_line_and_is_no_crash(store):
    with night(store) as turn:
        assert not turn(CUT_SHORT).crashed
    row = results(store)["a.wcnf"]
    assert row["status"] == "error"
    assert "a.wcnf, line 2" in row["error"]


@pytest.mark.parametrize(
    ("number", "seconds", "why", "crashed"),
    [
        (signal.SIGSEGV, PATIENCE, "crashed with signal 11", True),
        (signal.SIGKILL, PATIENCE, "was killed", True),
        (signal.SIGSTOP, 4, "overran its time limit of 4 s", False),
    ],
)
def test_a_lost_child_yields_its_model_and_trace(store, number, seconds, why, crashed):
    with night(store) as turn:
        ending = meddle(store, turn, seconds, lambda child: child.send_signal(number))
    row = results(store)["a.wcnf"]
    assert (row["status"], ending.crashed) == ("feasible", crashed)
    assert why in row["error"]
    assert cost_of(store / row["solution"], hard()) == row["cost"]
    assert rows(store, "FROM iterations")


def test_a_saved_model_that_fails_the_verifier_is_no_solution(store):
    def spoil(child):
        child.suspend()
        eventually(lambda: child.status() == "stopped")
        [path] = checkpoints(store)
        write_answer(path, replace(read_answer(path), cost=0))
        child.kill()

    with night(store) as turn:
        meddle(store, turn, PATIENCE, spoil)
    row = results(store)["a.wcnf"]
    assert (row["status"], row["cost"], row["solution"]) == ("error", None, None)


def test_a_child_whose_helper_runs_out_of_memory_yields_its_model_and_is_not_retried(store):
    with night(
        store,
        memory_limit="500M",
        ipu="tests.batch.unruly:Glutton",
        method="paper",
        call_timeout=PATIENCE,
    ) as turn:
        outcome, crashed = turn(PAIRS)
    assert "ran out of memory (limit 500 MB)" in outcome.error
    assert (outcome.status, crashed) == ("feasible", False)
    assert cost_of(outcome.saved.solution, PAIRS) == outcome.cost


def test_a_cancelled_turn_ends_its_child_and_leaves_no_result(store):
    with night(store) as turn, pytest.raises(CancelledError):
        meddle(store, turn, 10 * PATIENCE, lambda _: turn.cancel())
    assert results(store) == {}


def test_a_proved_answer_is_reused_until_the_file_changes_or_reuse_is_off(store):
    with night(store) as first:
        first(EASY)
    with night(store) as turn:
        turn(EASY)
    row = results(store)["a.wcnf"]
    assert (row["status"], row["reused_from"], row["iterations"]) == ("optimal", first.run_id, 0)
    assert cost_of(store / row["solution"], EASY) == 5
    with night(store, reuse=False) as turn:
        assert turn(EASY).outcome.reused_from is None
    with night(store) as turn:
        outcome = turn(EASY.replace("5 -1", "7 -1")).outcome
    assert (outcome.cost, outcome.reused_from) == (7, None)


def test_a_table_whose_reading_took_all_its_time_still_gets_a_full_plan(store):
    with night(store) as turn:
        outcome = turn(
            "satellite,station,slot\nA,Kiruna,1\nB,Kiruna,1\nC,Malindi,1\n", 1e-6
        ).outcome
    assert outcome.saved.value == 2


def test_an_unproved_instance_starts_from_its_best_model(store):
    with night(store) as first:
        best = meddle(store, first, PATIENCE, lambda child: child.terminate()).outcome
    with night(store) as turn:
        again = turn(hard(), 0.01).outcome
    assert again.started_from == first.run_id
    assert again.cost <= best.cost
    with night(store, reuse=False) as turn:
        fresh = meddle(store, turn, PATIENCE, lambda child: child.terminate()).outcome
        further = turn(hard(), 0.01).outcome
    assert (fresh.started_from, further.started_from) == (None, None)
    assert further.cost <= fresh.cost


@pytest.mark.parametrize(
    ("model", "cost", "bound", "status"),
    [
        ([0, 1], 3, 3, Status.OPTIMAL),
        ([1, 0], 4, 3, Status.FEASIBLE),
        ([1, 1], 0, 0, None),
        ([1, 0], 3, 3, None),
        ([0, 1], 3, 4, None),
        ([0, 1, 0], 3, 3, None),
    ],
)
def test_a_saved_answer_is_believed_only_as_far_as_it_verifies(model, cost, bound, status):
    problem = Problem.from_clauses([[-1, -2]], [(3, [1]), (4, [2])])
    answer = SavedAnswer.of("hash", "run", Status.OPTIMAL, cost, bound, np.array(model, bool))
    assert getattr(verified(answer, problem), "status", None) is status


@pytest.mark.parametrize(
    ("earlier", "bound", "status"),
    [(1, 2, "feasible"), (4, 4, "feasible"), (5, 5, "optimal"), (6, 2, "feasible")],
)
def test_an_earlier_bound_counts_if_it_is_better_and_possible(earlier, bound, status):
    result = Result(Status.FEASIBLE, 5, 2, None, 0.0)
    merged = with_earlier_bound(result, replace(result, cost=9, lower_bound=earlier))
    assert (merged.lower_bound, merged.status) == (bound, status)


def test_a_model_is_found_under_the_hash_that_the_first_release_gave_it(store):
    table = "satellite,station,start,end\nA,Kiruna,2026-01-01T10:00,2026-01-01T10:10\n"
    rules = {
        "objective": "priority",
        "turnaround": 0.0,
        "date_order": None,
        "fairness": 2.0,
        "week": None,
    }
    described = json.dumps([[sha256(table.encode()).hexdigest()], rules], sort_keys=True)
    former = sha256(described.encode()).hexdigest()
    name = sha256(former.encode()).hexdigest()
    saved = SavedAnswer.of(former, "old", Status.OPTIMAL, 0, 0, np.array([True]))
    write_answer(store / "answers" / name[:2] / name, saved)
    with night(store, fairness=2.0) as turn:
        outcome = turn(table).outcome
    assert outcome.content_hash != former
    assert "old" in (outcome.started_from, outcome.reused_from)


def test_a_week_s_row_has_the_cost_of_its_stretched_plan_also_when_it_is_reused(store):
    week = [request(name, {"A": [(0.05, 7.13)]}, 4, 3, setup=7, teardown=4) for name in "rs"]
    for reused in (False, True):
        with night(store, fairness=0) as turn:
            turn(json.dumps(week))
        row = results(store)["a.wcnf"]
        tracks = json.loads((store / row["solution"]).read_text())
        forgone = 8 * 3600 - sum(track["TRACKING_OFF"] - track["TRACKING_ON"] for track in tracks)
        assert (row["status"], row["reused"]) == ("optimal", reused)
        assert row["cost"] == row["lower_bound"] == forgone


def test_a_week_starts_from_the_first_release_s_model_whatever_it_cost_then(store):
    week = json.dumps([request("r", {"A": [(0, 6), (24, 30)]}, 12)])
    (path := store.parent / "week.json").write_text(week)
    schedule = load_schedule(path, Settings().schedule)
    former = schedule.sources.former_hashes(Settings().schedule)[0]
    model = np.zeros(schedule.problem.num_variables, bool)
    name = sha256(former.encode()).hexdigest()
    saved = SavedAnswer.of(former, "old", Status.OPTIMAL, 1200, 1200, model)
    write_answer(store / "answers" / name[:2] / name, saved)
    with night(store) as turn:
        outcome = turn(week).outcome
    assert (outcome.started_from, outcome.status, outcome.cost) == ("old", "optimal", 0)


@pytest.mark.parametrize("ipu", ["amplify", "tests.ipu.pretenders:Zeros"])
def test_the_cloud_is_credited_only_with_what_no_answer_would_not_have_gained(
    store, monkeypatch, ipu
):
    monkeypatch.setitem(IMPORTABLE, "AMPLIFY_TOKEN", "AE/stand-in")
    # With no answer, IsingHS gives up the first of each pair, which is the dear one.
    pairs = "".join(f"h -{n} -{n + 1} 0\n9 {n} 0\n2 {n + 1} 0\n" for n in range(1, 72, 2))
    with (
        running() as cloud,
        night(
            store,
            ipu=ipu,
            amplify_url=cloud.url,
            method="paper",
            anneal_seconds=0.01,
            cloud_min_seconds=0.01,
        ) as turn,
    ):
        outcome = turn(pairs).outcome
    [worth] = rows(store, "FROM ipu_worth JOIN ipu_costs USING (backend) WHERE ipu_worth.remote")
    [whole] = rows(store, "SELECT sum(gain) AS gain FROM improvements")
    [first] = rows(store, "SELECT max(cost) AS cost FROM iterations")
    assert whole["gain"] == first["cost"] - outcome.cost
    if ipu == "amplify":
        assert outcome.finder == ("hitting_set", "amplify")
        assert (worth["gain"], worth["final"]) == (min(first["cost"], 36 * 9) - outcome.cost, True)
    else:
        assert (outcome.finder, worth["gain"]) == (("repair", None), 0)
        assert (worth["wins"], worth["ties"], worth["losses"]) == (0, 0, worth["calls"])


def test_a_machine_that_was_hardly_used_needs_a_look(store):
    with night(store, ipu="neal") as turn:
        turn("h 1 0\n2 1 0\n")
    [item] = rows(store, "SELECT detail FROM attention WHERE topic = 'idle'")
    assert item["detail"] == (
        "On 1 instance, such as a.wcnf, neal was not needed, since the answer was proved first."
    )


def test_a_model_s_answer_is_a_file_and_rows_by_name_and_is_reused(store):
    for reused in (False, True):
        with night(store) as turn:
            turn(KNAPSACK)
        row = results(store)["a.wcnf"]
        assert (row["kind"], row["status"], row["reused"]) == ("model", "optimal", reused)
        assert (row["sense"], row["objective"], row["cost"]) == ("max", 15.5, -15.5)
        assert (store / row["solution"]).read_text() == "x[0] 1\nx[<b>] 1\n"
        values = rows(store, "FROM assignments WHERE run_id = latest_run() ORDER BY position")
        assert [(each["variable"], each["value"]) for each in values] == [
            ("x[0]", 1),
            ("x[<b>]", 1),
        ]


def test_an_infeasible_model_s_row_names_its_conflict(store):
    with night(store) as turn:
        turn(OVERBOOKED)
    row = results(store)["a.wcnf"]
    assert (row["status"], row["summary"]) == ("infeasible", "In conflict: demand, few_x, few_y.")
    assert (store / row["solution"]).read_text() == "demand\nfew_x\nfew_y\n"


def test_an_earlier_bound_below_0_stays_proved():
    earlier, later = (Result(Status.FEASIBLE, -3, bound, None, 0.0) for bound in (-5, -9))
    assert with_earlier_bound(later, earlier).lower_bound == -5
    assert with_earlier_bound(earlier, later).lower_bound == -5
