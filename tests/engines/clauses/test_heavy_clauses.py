"""Heavy soft clauses are made hard only where that leaves the optimum as it is."""

import random

import numpy as np
import pytest

from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.problem import Problem
from tests.engines.running import search
from tests.formulas import brute_force, random_clauses


@pytest.fixture
def restated(monkeypatch):
    """The formulas that searches have worked on."""
    formulas, restate = [], ClauseSearch.restate

    def watched(self, formula):
        formulas.append(formula)
        restate(self, formula)

    monkeypatch.setattr(ClauseSearch, "restate", watched)
    return formulas


@pytest.mark.slow
@pytest.mark.parametrize("heavy", [50, 150, 10**4, 2**70])
def test_the_optimum_is_that_of_exhaustive_search(restated, heavy):
    hardened = set()
    for seed in range(25):
        dice = random.Random(seed)
        rules, _ = random_clauses(seed, 7, 4 + 2 * seed, 0)
        _, wishes = random_clauses(seed + 100, 7, 0, 10 if heavy > 150 else 120, "equal")
        hard, soft = rules[:2], [(heavy * dice.choice([1, 1, 200]), rule) for rule in rules[2:]]
        restated.clear()
        result = search(Problem.from_clauses(hard, soft + wishes))
        assert (result.status, result.cost) == ("optimal", brute_force(hard, soft + wishes, 7))
        hardened.add(restated[-1].weights.max(initial=0) < heavy)
    assert hardened == {False, True}


def test_a_heavy_clause_that_is_worth_breaking_stays_soft():
    soft = [(50, [1, 2])] + [
        (1, [-variable, other]) for variable in (1, 2) for other in range(3, 63)
    ]
    result = search(Problem.from_clauses([[-other] for other in range(3, 63)], soft))
    assert (result.status, result.cost) == ("optimal", 50)


def test_heavy_clauses_that_contradict_each_other_are_no_infeasibility():
    soft = [(100, [a, b]) for a in (1, -1) for b in (2, -2)] + [(1, [1])]
    result = search(Problem.from_clauses([], soft))
    assert (result.status, result.cost) == ("optimal", 100)


def test_a_start_that_breaks_a_heavy_clause_at_no_loss_is_kept():
    problem = Problem.from_clauses([[-1, 2], [1, -2]], [(2, [1, 2]), (1, [-1]), (1, [-2])])
    result = search(problem, start=np.zeros(2, np.bool_))
    assert (result.status, result.cost) == ("optimal", 2)
