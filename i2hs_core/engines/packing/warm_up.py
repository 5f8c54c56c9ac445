"""Calls each of this engine's kernels once, on toy input."""

import numpy as np

from i2hs_core.engines.packing.annealer.lanes import blank_messages, lanes_of, update_lanes
from i2hs_core.engines.packing.annealer.moves import begin_chain, propose
from i2hs_core.engines.packing.bound.multipliers import improving_prices
from i2hs_core.engines.packing.bound.program import packing_program, split
from i2hs_core.engines.packing.choice import empty_state
from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.layout import Prepared, prepare
from i2hs_core.engines.packing.merge import merged
from i2hs_core.engines.packing.repair import repaired_state
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows

_TOY = Problem.of_options(np.ones(3, np.int64), Packing(Rows.of([[0, 1], [1, 2], [0, 2]])))


def _toy_packing() -> Prepared:
    return prepare(PackingGraph.of(_TOY))


def _packing_moves() -> None:
    layout = _toy_packing().layout
    state = empty_state(layout)
    propose(layout, state, begin_chain(state, 1), 1, 1.0, 1.0)


def _packing_repair() -> None:
    prepared = _toy_packing()
    state = repaired_state(prepared, np.ones(3, np.bool_))
    merged(prepared, state, empty_state(prepared.layout))


def _belief_propagation() -> None:
    lanes = lanes_of(_TOY.packing.groups, 3)
    update_lanes(lanes, blank_messages(lanes, 3))


def _bound() -> None:
    model, _ = packing_program(_TOY, np.zeros(3, np.bool_))
    next(improving_prices(model))
    next(split(model))


ANNEALER_KERNELS = (_packing_moves, _packing_repair, _belief_propagation)
PACKING_KERNELS = (*ANNEALER_KERNELS, _bound)
