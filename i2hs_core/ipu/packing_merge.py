"""The best of two choices of options, region by region.

Where two valid choices differ, their options fall into regions that do not collide with each
other. Each region can be taken from either choice, so an anneal that gains here and loses there
still leaves its gains.
"""

import numpy as np

from i2hs_core.hitting.packing_layout import Layout
from i2hs_core.hitting.packing_state import (
    BROKEN,
    PROFIT,
    STAMP,
    State,
    enlist,
    flip,
    is_listed,
    list_collisions,
)
from i2hs_core.jit import inline, kernel


@inline
def _list_region(layout: Layout, ours: State, theirs: State, seed: int) -> tuple[int, int]:
    """List the region of one of their options, each side's part on its own list."""
    leaving, coming = 0, enlist(theirs, seed, 0)
    left, come = 0, 0
    while come < coming:
        leaving = list_collisions(layout, ours, np.int64(theirs.listed[come]), leaving)
        come += 1
        while left < leaving:
            coming = list_collisions(layout, theirs, np.int64(ours.listed[left]), coming)
            left += 1
    return leaving, coming


@kernel
def merge(layout: Layout, ours: State, theirs: State) -> None:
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
            flip(layout, ours, np.int64(option))
