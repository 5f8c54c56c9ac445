"""Any set of vertices at all becomes a hitting set whose packing holds and has no room left."""

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.choice import (
    BROKEN,
    STAMP,
    State,
    empty_state,
    flip,
    is_short,
    list_collisions,
)
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.layout import Layout, Prepared, prepare
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.runtime.jit import inline, kernel, signed


def repair_packing(graph: PackingGraph, raw: Mask) -> Mask:
    """Keep what fits of the options outside `raw`, heaviest first, then add all else that fits.

    A valid set only gains options, so it never gets heavier.
    """
    prepared = prepare(graph)
    return prepared.hitting(repaired_state(prepared, prepared.chosen(raw)).chosen)


def valid_part(problem: Problem, wanted: Mask) -> Mask:
    """A model of a schedule's problem that keeps what it can of the wanted options."""
    return ~repair_packing(PackingGraph.of(problem), ~wanted)


def repaired_state(
    prepared: Prepared, wanted: Mask, guide: NDArray[np.int64] | None = None
) -> State:
    """`repair_packing` in the layout's own numbers."""
    layout, order = prepared.layout, prepared.filling_order
    state = empty_state(layout, guide)
    _choose_what_fits(layout, state, order[wanted[order]], False)
    _clear_short_capacities(layout, state)
    _choose_what_fits(layout, state, order, True)
    return state


@inline
def _fits(layout: Layout, state: State, option: int, mind_floors: bool) -> bool:
    if state.chosen[option] or state.pressure[option]:
        return False
    for at in range(layout.cores_of.starts[option], layout.cores_of.starts[option + 1]):
        if state.room[layout.cores_of.items[at]] == 0:
            return False
    tallies = layout.tallies
    for entry in range(tallies.of.starts[option], tallies.of.starts[option + 1]):
        tally = tallies.of.items[entry]
        used = state.used[tally] + tallies.amounts[entry]
        if used > tallies.limits[tally] or (mind_floors and is_short(tallies, tally, used)):
            return False
    state.totals[STAMP] += 1
    return list_collisions(layout, state, option, 0) == 0


@kernel
def _choose_what_fits(layout: Layout, state: State, options: Indices, mind_floors: bool) -> None:
    for option in options:
        if _fits(layout, state, option, mind_floors):
            flip(layout, state, option)


@kernel
def _clear_short_capacities(layout: Layout, state: State) -> None:
    """Empty each capacity that is under its floor, which may put others under theirs."""
    tallies = layout.tallies
    while state.totals[BROKEN]:
        for tally in range(len(tallies.floors)):
            while is_short(tallies, tally, state.used[tally]):
                entry = state.roster[tallies.roster_starts[tally]]
                flip(layout, state, signed(tallies.options[entry]))
