"""The best of two choices of options, region by region.

Where two valid choices differ, their options fall into regions that do not collide with each
other. Each region can be taken from either choice, so an anneal that gains here and loses there
still leaves its gains.
"""

from i2hs_core.engines.packing.choice import (
    BROKEN,
    PROFIT,
    STAMP,
    State,
    enlist,
    flip,
    is_listed,
    list_collisions,
)
from i2hs_core.engines.packing.layout import Layout, Prepared
from i2hs_core.runtime.jit import inline, kernel, signed


def merged(prepared: Prepared, old: State, new: State) -> State:
    """The better of two valid states, with what is better in the other. A tie goes to the new.

    One of the two is changed, and given back.
    """
    better, other = (new, old) if new.totals[PROFIT] >= old.totals[PROFIT] else (old, new)
    _take_regions(prepared.layout, better, other)
    return better


@inline
def _list_opponents(layout: Layout, own: State, other: State, option: int, count: int) -> int:
    """List the other side's options that collide with one of ours, or would fill a core with it."""
    cores, cores_of = layout.cores, layout.cores_of
    for index in range(cores_of.starts[option], cores_of.starts[option + 1]):
        first, end = cores.starts[cores_of.items[index]], cores.starts[cores_of.items[index] + 1]
        at = first
        while at < end and (own.chosen[cores.items[at]] or other.chosen[cores.items[at]]):
            at += 1
        for place in range(first, end if at == end else first):
            if not own.chosen[cores.items[place]]:
                count = enlist(other, signed(cores.items[place]), count)
    return list_collisions(layout, other, option, count)


@inline
def _list_region(layout: Layout, ours: State, theirs: State, seed: int) -> tuple[int, int]:
    """List the region of one of their options, each side's part on its own list."""
    leaving, coming = 0, enlist(theirs, seed, 0)
    left, come = 0, 0
    while come < coming:
        leaving = _list_opponents(layout, theirs, ours, signed(theirs.listed[come]), leaving)
        come += 1
        while left < leaving:
            coming = _list_opponents(layout, ours, theirs, signed(ours.listed[left]), coming)
            left += 1
    return leaving, coming


@kernel
def _take_regions(layout: Layout, ours: State, theirs: State) -> None:
    """Take into `ours` each region of `theirs` that raises its profit and keeps it valid."""
    ours.totals[STAMP] += 1
    theirs.totals[STAMP] += 1
    for seed in range(len(ours.chosen)):
        if ours.chosen[seed] or not theirs.chosen[seed] or is_listed(theirs, seed):
            continue
        leaving, coming = _list_region(layout, ours, theirs, seed)
        before, size = ours.totals[PROFIT], leaving + coming
        # The flips are made in order, and if they do not pay, made again in reverse.
        for step in range(2 * size):
            if step == size and ours.totals[PROFIT] > before and not ours.totals[BROKEN]:
                break
            index = min(step, 2 * size - 1 - step)
            option = ours.listed[index] if index < leaving else theirs.listed[index - leaving]
            flip(layout, ours, signed(option))
