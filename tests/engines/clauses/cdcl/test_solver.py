"""Our CDCL solver, against exhaustive search and against PySAT."""

import itertools

import numpy as np
import pytest
from pysat.solvers import Solver

from i2hs_core.engines.clauses.cdcl import solver as solver_module
from i2hs_core.engines.clauses.cdcl.cardinalities import Cardinalities
from i2hs_core.engines.clauses.cdcl.decode import undecoded
from i2hs_core.engines.clauses.cdcl.simplified import simplify
from i2hs_core.engines.clauses.cdcl.solver import CdclSolver
from i2hs_core.engines.clauses.improvement.crossover import Crossover
from i2hs_core.problem.rows import Rows
from i2hs_core.search.steps import finish

SIZE = 10
EVERY_ASSIGNMENT = np.array(list(itertools.product([False, True], repeat=SIZE)))
PLENTY = 10**6


def random_literals(dice, size, count):
    return (2 * dice.permutation(size)[:count] + dice.integers(2, size=count)).astype(np.int32)


def random_rows(dice, size, count, sizes):
    return Rows.of(random_literals(dice, size, dice.choice(sizes)) for _ in range(count))


def holds(assignments, literals):
    return assignments[..., literals >> 1] != literals & 1


def are_models(assignments, clauses):
    return np.all([holds(assignments, np.array(row)).any(axis=-1) for row in clauses], axis=0)


def small_formula(seed):
    dice = np.random.default_rng(seed)
    clauses = random_rows(dice, SIZE, 8 + seed % 28, [1, *[2] * 6, *[3] * 12, 4, 5])
    return dice, clauses, EVERY_ASSIGNMENT[are_models(EVERY_ASSIGNMENT, clauses)]


def small_counted_formula(seed):
    """With up to three cardinality constraints too."""
    dice, clauses, models = small_formula(seed)
    rows = random_rows(dice, SIZE, seed % 4, [3, 5, 8])
    cardinalities = Cardinalities(rows, dice.integers(1, rows.sizes))
    return dice, clauses, cardinalities, models[count_enough(models, cardinalities)]


def count_enough(assignments, cardinalities):
    enough = np.ones(assignments.shape[:-1], np.bool_)
    for row, least in zip(*cardinalities, strict=True):
        enough &= holds(assignments, np.array(row)).sum(axis=-1) >= least
    return enough


def test_falling_limits_end_at_the_optimum():
    for seed in range(250):
        dice, clauses, cardinalities, models = small_counted_formula(seed)
        soft, weights = random_literals(dice, SIZE, 8), dice.integers(1, 2 + seed % 9, 8)
        solver, costs = CdclSolver(clauses, SIZE, soft, weights, cardinalities), [weights.sum() + 1]
        while not solver.exhausted:
            phases = dice.random(SIZE) < 0.5
            model = finish(solver.solve(phases, conflicts=PLENTY, limit=int(costs[-1]) - 1))
            if model is not None:
                assert are_models(model, clauses)
                assert count_enough(model, cardinalities)
                costs.append(~holds(model, soft) @ weights)
                assert costs[-1] < costs[-2]
        assert costs[-1] == (~holds(models, soft) @ weights).min(initial=costs[0])


def test_each_wish_holds_that_the_earlier_ones_allow():
    for seed in range(200):
        dice, clauses, cardinalities, models = small_counted_formula(seed)
        solver = CdclSolver(clauses, SIZE, cardinalities=cardinalities)
        for demands in (0, 1, 3):
            wishes, phases = random_literals(dice, SIZE, 7), dice.random(SIZE) < 0.5
            model = finish(solver.solve(phases, wishes, demands=demands, conflicts=PLENTY))
            best = max(holds(models, wishes).tolist(), default=None)
            expected = best if best and all(best[:demands]) else None
            assert (None if model is None else holds(model, wishes).tolist()) == expected


def test_phases_that_are_a_model_are_the_answer():
    for seed in range(30):
        _, clauses, models = small_formula(seed)
        solver = CdclSolver(clauses, SIZE)
        for model in models[:5]:
            assert (finish(solver.solve(model, conflicts=1)) == model).all()


@pytest.mark.parametrize("room", [5000, 100_000])
def test_hard_formulas_agree_with_pysat_while_clauses_are_forgotten(monkeypatch, room):
    monkeypatch.setattr(solver_module, "_LEARNT_ROOM", room)
    monkeypatch.setattr(solver_module, "_FIRST_LEARNT", 50)
    size, answers = 90, set()
    for seed in range(12):
        dice = np.random.default_rng(seed)
        clauses, wishes = random_rows(dice, size, 375, [3]), random_literals(dice, size, 20)
        signed = [[(code // 2 + 1) * (-1) ** code for code in row] for row in clauses]
        with Solver(bootstrap_with=signed) as peer:
            satisfiable = peer.solve()
        solver, phases = CdclSolver(clauses, size), np.zeros(size, np.bool_)
        model = finish(solver.solve(phases, wishes, conflicts=PLENTY, save_phases=seed % 2 == 0))
        assert solver.exhausted != satisfiable
        assert are_models(model, clauses) if satisfiable else model is None
        answers.add(satisfiable)
    assert answers == {False, True}


def test_preprocessing_keeps_what_the_frozen_variables_can_do():
    eliminated = 0
    for seed in range(150):
        dice, clauses, models = small_formula(seed)
        frozen = random_literals(dice, SIZE, 3)
        simplified = finish(simplify(undecoded(clauses, SIZE), frozen))
        size = len(simplified.kept)
        smaller = np.array(list(itertools.product([False, True], repeat=size)))
        if len(simplified.clauses):
            smaller = smaller[are_models(smaller, simplified.clauses)]
        assert {*map(tuple, smaller)} == {*map(tuple, models[:, simplified.kept])}
        for model in smaller:
            restored = finish(simplified.restored(model))
            assert are_models(restored, clauses)
            assert (holds(restored, frozen) == holds(model, simplified.codes(frozen))).all()
        eliminated += SIZE - size
    assert eliminated > 500


def test_the_child_of_two_models_is_a_model_and_at_times_better_than_both():
    better = 0
    for seed in range(200):
        dice, clauses, cardinalities, models = small_counted_formula(seed)
        weights, literals = dice.integers(0, 5, 2 * SIZE), np.arange(2 * SIZE)
        crossover = Crossover(clauses, cardinalities, weights)
        for parents in dice.choice(models, (10, 2)) if len(models) else ():
            child = crossover.child(*parents)
            lead = (~holds(parents, literals) @ weights).min() - ~holds(child, literals) @ weights
            assert are_models(child, clauses)
            assert count_enough(child, cardinalities)
            assert lead >= 0
            better += lead > 0
    assert better > 20
