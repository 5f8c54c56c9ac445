"""Calls each of this engine's kernels once, on toy input."""

import numpy as np

from i2hs_core.engines.clauses.annealer.moves import cool, new_cover, weight_rows
from i2hs_core.engines.clauses.bound.branching import Nest
from i2hs_core.engines.clauses.bound.multipliers import Pricing
from i2hs_core.engines.clauses.bound.russian_dolls import descend
from i2hs_core.engines.clauses.cdcl.cardinalities import NO_CARDINALITIES
from i2hs_core.engines.clauses.cdcl.decode import decode
from i2hs_core.engines.clauses.cdcl.simplified import simplify
from i2hs_core.engines.clauses.cdcl.solver import CdclSolver
from i2hs_core.engines.clauses.improvement.crossover import Crossover
from i2hs_core.engines.clauses.improvement.flips import (
    annealing_sweeps,
    new_flip_state,
    new_occurrences,
    tabu_flips,
    weighted_flips,
)
from i2hs_core.engines.clauses.improvement.swaps import new_independent_set, swap
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.engines.packing.warm_up import ANNEALER_KERNELS
from i2hs_core.problem.rows import Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.steps import finish

_TRIANGLE = Rows.of([[0, 1], [1, 2], [0, 2]])


def _cover_annealer() -> None:
    graph, ones = Hypergraph(np.array([1, 2, 3]), _TRIANGLE), np.ones(3)
    cover = new_cover(graph, ones, ones.copy(), np.ones(3, np.bool_), 1)
    cool(cover, 1.0, 1)
    weight_rows(cover, 1)


def _hitting_sets() -> None:
    graph, everything = Hypergraph(np.array([1, 2, 3]), _TRIANGLE), np.ones(3, np.bool_)
    repair(graph, everything)
    pricing = Pricing(graph)
    pricing.improve(3)
    pricing.shortlist(np.random.default_rng(0))


def _local_search() -> None:
    occurrences = new_occurrences(Rows.of([[-1, -2]]), Rows.of([[1], [2, 3]]), 3)
    state = new_flip_state(occurrences, np.ones(3), np.ones(3, np.bool_), 2.0, 1)
    weighted_flips(occurrences, state, 1.0, 1)
    annealing_sweeps(occurrences, state, 1.0, 1)
    tabu_flips(occurrences, state, 1, 1)


def _independent_sets() -> None:
    swap(new_independent_set(_TRIANGLE.flat, np.ones(3, np.int32), 1), False, 0)


def _cdcl() -> None:
    finish(CdclSolver(Rows.of([[0, 2, 4]]), 3).solve(np.zeros(3, np.bool_), conflicts=1))


def _preprocessing() -> None:
    clauses, model = Rows.of([[0, 2, 4]]), np.zeros(3, np.bool_)
    frozen = clauses.items[:2]
    finish(finish(simplify(finish(decode(clauses, 3, frozen)), frozen)).restored(model[:2]))
    Crossover(_TRIANGLE, NO_CARDINALITIES, np.zeros(6, np.int64)).child(model, model)


def _branching() -> None:
    nest = Nest(Rows.of([[-1, -2], [3]]), np.array([1, 1]), np.arange(3))
    nest.open(2, np.ones(3, np.bool_))
    descend(nest.triggers, nest.dolls, 1)


CLAUSE_KERNELS = (
    _cdcl,
    _preprocessing,
    _cover_annealer,
    *ANNEALER_KERNELS,
    _local_search,
    _hitting_sets,
    _branching,
    _independent_sets,
)
