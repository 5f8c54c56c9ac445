"""A choice of options, with the counts that tell at a glance what another option collides with.

Invariant: no two chosen options are rivals or share a group. A caller may break a core, a limit
or a floor for a while; `totals[BROKEN]` says how many are broken.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.layout import Layout, Tallies
from i2hs_core.problem.rows import Floats, Mask
from i2hs_core.runtime.jit import inline, signed, unsigned

PROFIT, BROKEN, STAMP = range(3)
NOBODY = -1


class State(NamedTuple):
    guide: NDArray[np.int64]
    """The weights that steer the moves, all above 0. The profit counts the true ones."""
    chosen: Mask
    pressure: NDArray[np.int64]
    """For each option, the guide weight of its chosen rivals."""
    holder: NDArray[np.int32]
    """For each group, its chosen option."""
    held_until: NDArray[np.int32]
    """For a group with a holder, the end of the holder's run."""
    room: NDArray[np.int32]
    """For each core, how many more of its options may be chosen."""
    used: NDArray[np.int64]
    slope: Floats
    """For each tally, what one more unit saves in cost."""
    roster: NDArray[np.int32]
    """For each tally, its chosen entries: `enrolled` of them, from its roster's start."""
    enrolled: NDArray[np.int32]
    place: NDArray[np.int64]
    """Where a chosen entry stands in the roster."""
    listed: NDArray[np.int32]
    """Scratch: a list of options. Those on it have `stamps` equal to `totals[STAMP]`."""
    stamps: NDArray[np.int64]
    totals: NDArray[np.int64]


def empty_state(layout: Layout, guide: NDArray[np.int64] | None = None) -> State:
    count, tallies = len(layout.weights), layout.tallies
    first, last = tallies.cost_starts[:-1], tallies.cost_starts[1:] - 1
    return State(
        np.maximum(layout.weights if guide is None else guide, 1),
        np.zeros(count, np.bool_),
        np.zeros(count, np.int64),
        np.full(layout.num_groups, NOBODY, np.int32),
        np.zeros(layout.num_groups, np.int32),
        (np.diff(layout.cores.starts) - 1).astype(np.int32),
        np.zeros(len(tallies.limits), np.int64),
        (tallies.costs[first] - tallies.costs[np.minimum(first + 1, last)]).astype(np.float64),
        np.zeros(len(tallies.amounts), np.int32),
        np.zeros(len(tallies.limits), np.int32),
        np.zeros(len(tallies.amounts), np.int64),
        np.zeros(count, np.int32),
        np.zeros(count, np.int64),
        np.zeros(3, np.int64),
    )


@inline
def cost(tallies: Tallies, tally: int, used: int) -> int:
    return tallies.costs[min(tallies.cost_starts[tally] + used, tallies.cost_starts[tally + 1] - 1)]


@inline
def is_short(tallies: Tallies, tally: int, used: int) -> bool:
    return 0 < used < tallies.floors[tally]


@inline
def _is_broken(tallies: Tallies, tally: int, used: int) -> int:
    return int(used > tallies.limits[tally] or is_short(tallies, tally, used))


@inline
def _count_entry(tallies: Tallies, state: State, entry: int, sign: int) -> None:
    tally = tallies.of.items[entry]
    before = state.used[tally]
    after = before + sign * tallies.amounts[entry]
    state.used[tally] = after
    state.slope[tally] = cost(tallies, tally, after) - cost(tallies, tally, after + 1)
    state.totals[PROFIT] += cost(tallies, tally, before) - cost(tallies, tally, after)
    state.totals[BROKEN] += _is_broken(tallies, tally, after) - _is_broken(tallies, tally, before)
    end = tallies.roster_starts[tally] + state.enrolled[tally]
    state.enrolled[tally] += sign
    if sign > 0:
        state.roster[end], state.place[entry] = entry, end
    else:
        last = state.roster[end - 1]
        state.roster[state.place[entry]], state.place[last] = last, state.place[entry]


@inline
def flip(layout: Layout, state: State, option: int) -> None:
    """Drop a chosen option, or choose one whose rivals and groups are all free."""
    sign = -1 if state.chosen[option] else 1
    state.chosen[option] = sign > 0
    state.totals[PROFIT] += sign * layout.weights[option]
    rivals, runs, cores_of = layout.rivals, layout.runs, layout.cores_of
    change = sign * state.guide[option]
    for at in range(unsigned(rivals.starts[option]), unsigned(rivals.starts[option + 1])):
        state.pressure[unsigned(rivals.items[at])] += change
    holder = option if sign > 0 else NOBODY
    for at in range(runs.starts[option], runs.starts[option + 1], 2):
        end = runs.items[at + 1]
        for group in range(unsigned(runs.items[at]), unsigned(end)):
            state.holder[group], state.held_until[group] = holder, end
    broken = 0
    for at in range(unsigned(cores_of.starts[option]), unsigned(cores_of.starts[option + 1])):
        core = unsigned(cores_of.items[at])
        broken += int(state.room[core] - sign < 0) - int(state.room[core] < 0)
        state.room[core] -= sign
    state.totals[BROKEN] += broken
    for entry in range(layout.tallies.of.starts[option], layout.tallies.of.starts[option + 1]):
        _count_entry(layout.tallies, state, entry, sign)


@inline
def is_listed(state: State, option: int) -> bool:
    return state.stamps[option] == state.totals[STAMP]


@inline
def enlist(state: State, option: int, count: int) -> int:
    """Put an option on a list of `count`, unless it is there, and give the new length."""
    if is_listed(state, option):
        return count
    state.stamps[option] = state.totals[STAMP]
    state.listed[count] = option
    return count + 1


@inline
def list_collisions(layout: Layout, state: State, option: int, count: int) -> int:
    """Add to the list the chosen options that are the option's rivals or hold its groups."""
    pressure, at = state.pressure[option], unsigned(layout.rivals.starts[option])
    while pressure:
        rival = unsigned(layout.rivals.items[at])
        if state.chosen[rival]:
            pressure -= state.guide[rival]
            count = enlist(state, signed(rival), count)
        at += unsigned(1)
    for run in range(layout.runs.starts[option], layout.runs.starts[option + 1], 2):
        group = layout.runs.items[run]
        while group < layout.runs.items[run + 1]:
            if state.holder[group] == NOBODY:
                group += 1
            else:
                count = enlist(state, signed(state.holder[group]), count)
                group = state.held_until[group]
    return count
