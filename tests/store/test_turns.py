"""Writing turns, and the one result that they make."""

import dataclasses
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

from i2hs_core.inputs.instance import Saved
from i2hs_core.problem.result import Status
from i2hs_core.runtime.trace import IpuCall, Iteration
from i2hs_core.store.answers import SavedAnswer, best_answer
from i2hs_core.store.connection import connect
from i2hs_core.store.layout import StoreError
from i2hs_core.store.records import Outcome, Standing
from i2hs_core.store.run import Run, latest_unfinished
from i2hs_core.store.schemas import SCHEMAS
from i2hs_core.store.turn import Turn
from tests.store.stores import PLAIN, ask, cloud_call, record, step


@pytest.mark.parametrize(
    ("table", "kind"),
    [("iterations", Iteration), ("ipu_calls", IpuCall), ("turns", Outcome), ("turns", Saved)],
)
def test_every_field_that_is_reported_has_a_column(table, kind):
    fields = {field.name for field in dataclasses.fields(kind)} - {
        "seconds",
        "phases",
        "saved",
        "finder",
        "tables",
    }
    assert fields <= set(SCHEMAS[table].names)


def test_several_turns_make_one_result_that_is_never_worse(run):
    turns = {
        "better": [("feasible", 9, 2), ("feasible", 7, 1)],
        "worse": [("feasible", 7, 1), ("feasible", 9, 2)],
        "crash last": [("feasible", 7, 2), ("error", None, None)],
        "crash first": [("error", None, None), ("unknown", None, 2)],
        "closed": [("feasible", 7, 1), ("unknown", None, 7)],
        "twice": [("optimal", 7, 7), ("optimal", 7, 7)],
        "refuted": [("unknown", None, 3), ("infeasible", None, None)],
    }
    for instance, outcomes in turns.items():
        for outcome in outcomes:
            record(run, instance, *outcome, error="crashed" if outcome[0] == "error" else None)
    expected = {
        "better": ("feasible", 7, 2),
        "worse": ("feasible", 7, 2),
        "crash last": ("feasible", 7, 2),
        "crash first": ("unknown", None, 2),
        "closed": ("optimal", 7, 7),
        "twice": ("optimal", 7, 7),
        "refuted": ("infeasible", None, None),
    }
    assert run.standings() == {
        name: Standing(Status(status), cost, bound, name, 2.0, None)
        for name, (status, cost, bound) in expected.items()
    }
    assert ask(run.store, "SELECT count(*), min(turns) FROM results") == [(7, 2)]


def test_an_answer_to_a_files_old_content_does_not_count(run):
    record(run, "a", "optimal", 3, content_hash="old")
    record(run, "a", "feasible", 9, 1, content_hash="new")
    assert run.standings()["a"] == Standing(Status.FEASIBLE, 9, 1, "new", 2.0, None)


@pytest.mark.slow
def test_the_trace_runs_on_across_turns_and_a_resume(store):
    trace = {"steps": [step(0), step(1)], "calls": [cloud_call(1, 1)], "seconds": 2.5}
    with Run.start(store, PLAIN, "catalog", 2) as run:
        record(run, "a", "feasible", 9, 0, **trace)
        killed = Turn.begin(store, run.id, "a")
        killed.iteration(step(0))
        killed.ipu_call(cloud_call(1, 1))
        Turn.begin(store, run.id, "b").iteration(step(0))
    with Run.resume(store, run.id) as run:
        assert list(run.standings()) == ["a"]
        record(run, "a", "optimal", 8, **trace)
        run.finish()
    steps = ask(
        store, "SELECT turn, iteration, elapsed FROM iterations WHERE instance = 'a' ORDER BY ALL"
    )
    assert steps == [(1, 0, 1), (1, 1, 2), (2, 2, 3.5), (3, 3, 4.5), (3, 4, 5.5)]
    totals = ask(
        store, "SELECT cost, turns, iterations, ipu_calls, price, resumes FROM results, runs"
    )
    assert totals == [(8, 3, 5, 3, Decimal("0.75"), 1)]


def test_a_turn_given_up_for_dead_can_still_hand_in_its_result(run):
    late = Turn.begin(run.store, run.id, "a")
    late.ipu_call(cloud_call(1, 1))
    run._publisher.compact()
    late.ipu_call(cloud_call(1, 1))
    late.finish(Outcome(status=Status.OPTIMAL, cost=1, lower_bound=1))
    run.publish()
    assert ask(run.store, "SELECT cost, turns, ipu_calls FROM results") == [(1, 2, 2)]


def test_a_line_cut_short_costs_only_itself(run):
    turn = Turn.begin(run.store, run.id, "a")
    turn.iteration(step(0))
    turn.iteration(step(1))
    journal = turn._path("open")
    journal.write_bytes(journal.read_bytes()[:-20])
    turn.finish(Outcome(status=Status.UNKNOWN))
    run.publish()
    assert ask(run.store, "SELECT status, iterations FROM results") == [("unknown", 1)]


@pytest.mark.slow
def test_costs_are_exact_or_say_that_they_are_not(run):
    costs = [0, -3, 2**63, 10**27 - 1, Decimal("0.000000001"), Decimal(f"{2**80}.25")]
    long, vast = Decimal("0.30000000000000004"), 10**40 + 1
    for cost in [*costs, long, vast]:
        record(run, str(cost), "optimal", cost)
    assert [run.standings()[str(cost)].cost for cost in (long, vast)] == [long, vast]
    assert ask(run.store, "SELECT cost FROM results WHERE NOT rounded ORDER BY cost") == [
        (cost,) for cost in sorted(costs)
    ]
    assert ask(
        run.store, "SELECT cost, lower_bound, gap FROM results WHERE rounded ORDER BY 1"
    ) == [
        (Decimal("0.300000001"), Decimal("0.3"), 0),
        (None, None, 0),
    ]


def test_numpy_numbers_and_undecodable_names_are_stored(run):
    record(run, "caf\udce9", "optimal", np.int64(4), error="\udcff", peak_memory=np.int64(1))
    assert run.standings() == {
        "caf\\udce9": Standing(Status.OPTIMAL, 4, 4, "caf\\udce9", 1, "\\udcff")
    }


def test_solutions_stay_in_the_store_and_apart(run):
    names = ["a/b", "a/b", "../a/b", "/a/b", "x" * 300, "x" * 301, "é" * 200]
    stems = [Turn.begin(run.store, run.id, name).stem for name in names]
    assert stems[0] == run.store / "solutions" / run.id / "a/b"
    assert len(set(stems)) == len(names)
    for stem in stems:
        assert stem.resolve().is_relative_to(run.store / "solutions")
        assert len(stem.name.encode()) < 230


def test_the_best_answer_of_any_turn_is_kept_for_later_nights(store):
    mask = np.array([True, False, True] * 3)
    with Run.start(store, PLAIN, "catalog", 1) as run:
        for cost in (Decimal("7.5"), 9):
            turn = Turn.begin(store, run.id, "a")
            turn.save_answer(SavedAnswer.of("hash", run.id, Status.FEASIBLE, cost, 2, mask))
            assert turn.saved_answer().cost == cost
            turn.finish(Outcome(status=Status.FEASIBLE))
        assert best_answer(store, "hash").cost == Decimal("7.5")
        killed = Turn.begin(store, run.id, "a")
        killed.save_answer(SavedAnswer.of("hash", run.id, Status.OPTIMAL, 3, 3, ~mask))
    best = best_answer(store, "hash")
    assert (best.status, best.cost, best.mask().tolist()) == ("optimal", 3, (~mask).tolist())
    (path,) = store.glob("answers/*/*")
    path.write_bytes(path.read_bytes()[:-1])
    assert best_answer(store, "hash") is None


def leave(store, status, cost, bound, mask):
    with Run.start(store, PLAIN, "catalog", 1) as run:
        turn = Turn.begin(store, run.id, "a")
        turn.save_answer(SavedAnswer.of("hash", run.id, status, cost, bound, mask))
        turn.finish(Outcome(status=status))


def test_a_higher_bound_at_the_same_cost_is_kept(store):
    for bound in (2, 5, 3):
        leave(store, Status.FEASIBLE, 9, bound, np.ones(3, bool))
    assert best_answer(store, "hash").lower_bound == 5


def test_a_new_release_takes_up_a_model_but_no_proof(store, monkeypatch):
    leave(store, Status.INFEASIBLE, None, None, None)
    assert best_answer(store, "hash").status == "infeasible"
    monkeypatch.setattr("i2hs_core.store.answers._RELEASE", "next")
    assert best_answer(store, "hash") is None
    leave(store, Status.OPTIMAL, 9, 9, np.ones(3, bool))
    assert best_answer(store, "hash").status == "optimal"
    monkeypatch.setattr("i2hs_core.store.answers._RELEASE", "the one after")
    best = best_answer(store, "hash")
    assert (best.status, best.cost, best.lower_bound) == ("feasible", 9, None)
    assert best.mask().all()


def test_only_an_unfinished_run_that_nobody_holds_can_be_resumed(store, monkeypatch):
    monkeypatch.setattr("i2hs_core.store.run._LOCK_WAIT_SECONDS", 0)
    with Run.start(store, PLAIN, "catalog", 1) as run:
        assert latest_unfinished(store, "catalog") is None
        with pytest.raises(StoreError, match="still under way"):
            Run.resume(store, run.id)
    assert latest_unfinished(store, "another") is None
    assert latest_unfinished(store, "catalog") == run.id
    with Run.resume(store, run.id) as run:
        run.finish()
    with pytest.raises(StoreError, match="no unfinished run"):
        Run.resume(store, run.id)
    with pytest.raises(StoreError, match="not under way"):
        Turn.begin(store, run.id, "late")


@pytest.mark.slow
def test_a_finished_run_is_one_file_a_table(run):
    database = connect(run.store)
    for number in range(20):
        record(run, str(number), cost=1, steps=[step(0)], calls=[cloud_call()])
        run.publish()
    assert len(list(run.store.glob("live/*/turns/*"))) <= 4
    assert database.sql("SELECT count(*) FROM results").fetchall() == [(20,)]
    run.finish()
    assert database.sql("SELECT count(*), bool_and(finished) FROM results, runs").fetchall() == [
        (20, True)
    ]
    tables = sorted(path.parent.name for path in run.store.rglob(f"{run.id}*"))
    assert tables == ["ipu_calls", "iterations", "runs", "runs", "turns"]


def test_writing_a_turn_needs_no_heavy_import():
    check = "import sys, i2hs_core.store.turn; print({'pyarrow', 'duckdb'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"
