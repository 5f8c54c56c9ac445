"""The SAT solver on bounds and rows."""

import random

import numpy as np
import pytest

from i2hs_core.engines.integer.form import milp_of
from i2hs_core.engines.integer.sat.solver import RowSolver, at_least
from i2hs_core.search.steps import finish
from tests.engines.integer.programs import assignment, program_of, solutions


def tangled(seed):
    draw = random.Random(seed)
    spans, rows = [draw.choice([1, 1, 3, 6]) for _ in range(7)], []
    for _ in range(6):
        terms = {at: draw.choice([-5, -3, -1, 1, 2, 4]) for at in draw.sample(range(7), 4)}
        middle = sum(each * spans[at] for at, each in terms.items()) // 2
        rows.append((terms, middle - draw.choice([1, 4, 99]), middle + draw.choice([2, 99])))
    return spans, rows, [0] * 7


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.slow
def test_excluding_each_solution_in_turn_lists_them_all(seed):
    model, found = tangled(seed), []
    solver, draw = RowSolver(milp_of(program_of(*model), 0)), np.random.default_rng(seed)
    while True:
        wishes = at_least(draw.permutation(7)[:3], draw.integers(0, 7, 3))
        if (values := finish(solver.solve(wishes))) is None:
            break
        found.append(tuple(values.tolist()))
        solver.exclude(values)
    assert sorted(found) == [values for values, _ in solutions(*model)]


def test_an_earlier_assumption_holds_and_a_later_one_gives_way():
    solver = RowSolver(milp_of(program_of(*assignment(3, 0)), 0))
    values = finish(solver.solve(at_least(np.array([4, 3, 2]), np.ones(3))))
    assert np.flatnonzero(values).tolist() == [2, 4, 6]


def test_wide_variables_that_push_each_other_along_fill_no_trail():
    rows = [({0: 1, 1: -1}, 1, 10**9), ({1: 1, 0: -1}, 1, 10**9)]
    solver = RowSolver(milp_of(program_of([10**5] * 2, rows, [0, 0]), 0))
    assert finish(solver.solve()) is None
    assert solver.exhausted


def test_a_proof_outlasts_the_forgetting_of_clauses():
    cell = np.arange(8 * 7).reshape(8, 7)
    rows = [(dict.fromkeys(line.tolist(), 1), 1, 7) for line in cell]
    rows += [(dict.fromkeys(line.tolist(), 1), 0, 1) for line in cell.T]
    solver = RowSolver(milp_of(program_of([1] * 56, rows, [0] * 56), 0))
    assert finish(solver.solve(conflicts=300)) is None
    solver.forget()
    assert finish(solver.solve()) is None
    assert solver.exhausted
