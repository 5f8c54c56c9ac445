import os
import signal
import threading

import numpy as np
import pytest

from i2hs_core.engines.clauses import engine as tuned
from i2hs_core.engines.clauses import first_model
from i2hs_core.errors import SettingsError
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.incumbent import Incumbent
from tests.engines.running import Recorder, search
from tests.formulas import pigeons, random_clauses


@pytest.mark.slow
def test_at_the_limit_the_best_model_is_given_and_not_called_optimal():
    problem = pigeons(30)
    result = search(problem, 4, only=("local_search", "linear_search", "counting"))
    assert result.status == "feasible"
    assert result.lower_bound < result.cost == verify(problem, result.model)


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_ctrl_c_gives_the_best_model(method):
    class Interrupt(Recorder):
        def iteration(self, record):
            if record.iteration == 0:
                os.kill(os.getpid(), signal.SIGINT)

    problem = pigeons(30)
    result = search(problem, None, method=method, observer=Interrupt())
    assert (result.status, result.cost) == ("feasible", verify(problem, result.model))


def test_a_part_that_never_returns_is_left_behind(monkeypatch):
    release, clock, heard = threading.Event(), Clock(60), Recorder()

    def stuck(*_):
        clock.stop()
        release.wait(60)
        return []

    monkeypatch.setattr(tuned.ClauseEngine, "parts", stuck)
    try:
        assert search(pigeons(5), clock=clock, observer=heard).cost == heard.costs[-1]
    finally:
        release.set()


def test_running_out_of_memory_keeps_the_model(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(tuned.ClauseEngine, "parts", exhausted)
    assert search(pigeons(5)).status == "feasible"


def test_a_faulty_part_is_dropped_with_a_warning(monkeypatch):
    monkeypatch.setattr(tuned, "counting", lambda state: (1 / zero for zero in [0]))
    with pytest.warns(UserWarning, match="without counting: ZeroDivisionError"):
        assert search(pigeons(3)).status == "optimal"


def test_no_model_in_time_is_unknown_and_not_infeasible():
    soft = pigeons(14)
    hard = Problem(soft.num_variables, soft.hard + soft.soft, soft.soft, soft.weights)
    assert search(hard, 0.5).status == "unknown"


@pytest.mark.parametrize(("clauses", "status"), [(330, "optimal"), (600, "infeasible")])
def test_the_solvers_for_a_hard_first_model_give_the_right_verdict(monkeypatch, clauses, status):
    monkeypatch.setattr(first_model, "_EASY_CONFLICTS", 0)
    dice = np.random.default_rng(1)
    hard = [(dice.permutation(100)[:3] + 1) * dice.choice([-1, 1], 3) for _ in range(clauses)]
    assert search(Problem.from_clauses(hard, [])).status == status


def test_the_trace_names_the_source_of_every_improvement():
    heard = Recorder()
    result = search(Problem.from_clauses(*random_clauses(2, 45, 60, 150)), observer=heard)
    assert [turn.iteration for turn in heard.iterations] == list(range(len(heard.iterations)))
    assert heard.iterations[0].cost_by == "first_model"
    for before, turn in zip(heard.iterations, heard.iterations[1:], strict=False):
        assert (turn.cost < before.cost) == (turn.cost_by is not None)
        assert (turn.lower_bound > before.lower_bound) == (turn.bound_by is not None)
    assert heard.costs[-1] == heard.bounds[-1] == heard.iterations[-1].cost == result.cost


def test_a_start_is_used_if_it_is_a_model_and_ignored_if_not():
    problem = Problem.from_clauses([[-1, -2]], [(3, [1]), (4, [2])])
    for start, first in (([False, False], {7}), ([True, True], {3, 4}), ([True], {3, 4})):
        heard = Recorder()
        assert search(problem, start=np.array(start), observer=heard).cost == 3
        assert heard.costs[0] in first


def test_far_apart_variables_keep_their_numbers():
    result = search(Problem.from_clauses([[5, 3_000_000]], [(2, [-5]), (1, [-3_000_000])]))
    assert np.flatnonzero(result.model).tolist() == [2_999_999]


def test_a_formula_that_counts_as_large_gets_the_same_answer(monkeypatch):
    problem = Problem.from_clauses(*random_clauses(7, 30, 12, 120, messy=True))
    expected = search(problem)
    monkeypatch.setattr("i2hs_core.engines.clauses.state._LARGE_LITERALS", 0)
    monkeypatch.setattr("i2hs_core.engines.clauses.form._TIDY_AT_ONCE", 5)
    result = search(problem, without=("branching",))
    assert (result.status, result.cost) == ("optimal", expected.cost)


def test_an_unknown_refinement_is_refused():
    with pytest.raises(SettingsError, match="counting"):
        search(pigeons(2), without=("countng",))


def test_a_retired_refinement_is_still_accepted():
    assert search(pigeons(2), without=("reductions", "shrinking", "hardening")).status == "optimal"


def test_the_incumbent_takes_no_broken_model_and_no_refuted_bound():
    problem = Problem(2, Rows.of([[-1, -2]]), Rows.of([[1], [2]]), np.array([3, 4]))
    incumbent = Incumbent(problem, Clock(), Recorder())
    with pytest.raises(InvalidModelError):
        incumbent.offer(np.array([True, True]), "test")
    incumbent.offer(np.array([False, False]), "test")
    with pytest.warns(UserWarning, match="ignored"):
        incumbent.prove(8, "test")
    incumbent.prove(5, "test")
    with pytest.warns(UserWarning, match="withdrawn"):
        incumbent.offer(np.array([True, False]), "test")
    result = incumbent.take_result()
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 4, 0)
