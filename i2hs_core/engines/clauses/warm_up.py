"""Calls every kernel once, on toy input, which makes Numba load it or compile it.

Groups are compiled side by side, each in some process, so no two should call the same kernel.
"""

from collections.abc import Callable

import numpy as np

from i2hs_core.engines import run  # noqa: F401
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
from i2hs_core.engines.kernels import Engine
from i2hs_core.engines.packing import merge as packing_merge
from i2hs_core.engines.packing.annealer import moves as packing_moves
from i2hs_core.engines.packing.annealer.lanes import blank_messages, lanes_of, update_lanes
from i2hs_core.engines.packing.bound import bound as packing_bound
from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.layout import Prepared, prepare
from i2hs_core.engines.packing.repair import repaired_state
from i2hs_core.engines.packing.state import empty_state
from i2hs_core.engines.service import merge as service_merge
from i2hs_core.engines.service.annealer import moves as service_moves
from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.repair import losses, timetable_of
from i2hs_core.engines.service.shapes.limits import Occupancy, Quota
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.engines.service.timetable import empty_timetable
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


def _toy_packing() -> Prepared:
    return prepare(Hypergraph(np.ones(3, np.int64), Rows.of(), Packing(_TRIANGLE)))


def _packing_moves() -> None:
    layout = _toy_packing().layout
    state = empty_state(layout)
    packing_moves.propose(layout, state, packing_moves.begin_chain(state, 1), 1, 1.0, 1.0)


def _packing_repair() -> None:
    prepared = _toy_packing()
    state = repaired_state(prepared, np.ones(3, np.bool_))
    packing_merge.merged(prepared, state, empty_state(prepared.layout))


def _belief_propagation() -> None:
    lanes = lanes_of(_TRIANGLE, 3)
    update_lanes(lanes, blank_messages(lanes, 3))


def _packing_bound() -> None:
    packing_bound.warm_up()


def _toy_scenario() -> Service:
    zero, one, no = np.zeros(1, np.int64), np.ones(1, np.int64), np.zeros(1, np.bool_)
    held, quota = Occupancy(zero, zero, one, one), Quota(zero, one, one)
    demand, gaps = Demand(zero, one, one, one), Revisit(zero, zero, one, one, one, zero, 2)
    return Service(held, held, quota, quota, quota, demand, demand, gaps, one, 0, 10, no, no)


def _service_moves() -> None:
    table = empty_timetable(_toy_scenario())
    service_moves.propose(table, service_moves.new_ejections(table, np.ones(1), 1), 1.0, 1)


def _service_repair() -> None:
    service = _toy_scenario()
    losses(timetable_of(service, service.fallback, np.arange(1)))
    service_merge.merged(service, service.fallback, service.fallback)


def _service_bound() -> None:
    service = _toy_scenario()
    ServiceRelaxation(service, service.costs, 1.0, 1.0).solver.advance(2)


# The slowest to compile come first, so that all cores finish at about the same time.
GROUPS: dict[Callable[[], None], tuple[Engine, ...]] = {
    _cdcl: ("clauses",),
    _packing_moves: ("packing", "clauses"),
    _service_moves: ("service",),
    _packing_repair: ("packing", "clauses"),
    _preprocessing: ("clauses",),
    _cover_annealer: ("clauses",),
    _service_repair: ("service",),
    _local_search: ("clauses",),
    _hitting_sets: ("clauses",),
    _packing_bound: ("packing",),
    _branching: ("clauses",),
    _independent_sets: ("clauses",),
    _belief_propagation: ("packing", "clauses"),
    _service_bound: ("service",),
}
"""Each group of kernels, and the engines that call it."""
