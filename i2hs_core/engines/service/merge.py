"""The best of two plans, a satellite's day at a time.

An anneal that gains here and loses there still leaves its gains.
"""

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.flips import fits, flip
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.repair import timetable_of
from i2hs_core.engines.service.timetable import MISSING, OBJECTIVE, SHORTFALL, Timetable
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.runtime.jit import kernel, signed

# A day that is taken may make room for another.
_SWEEPS = 3


def merged(service: Service, old: Mask, new: Mask) -> Mask:
    """The better of two plans, with what is better in the other. A tie goes to the new."""
    both = np.flatnonzero(old | new | service.fallback)
    part = service.select(both)
    ours, theirs = sorted((new[both], old[both]), key=part.cost)
    table = timetable_of(part, ours, np.arange(len(both)))
    scratch = np.zeros(2 * len(both), np.int32)
    new_satellite = np.diff(part.gaps.classes, prepend=-1, append=-1) != 0
    new_day = new_satellite | (np.diff(part.days, prepend=-1, append=-1) != 0)
    for _ in range(_SWEEPS):
        for edges in (new_day, new_satellite):
            _take_spans(table, theirs, np.flatnonzero(edges), scratch)
    best = np.zeros(len(service), np.bool_)
    best[both] = table.chosen
    return best


@kernel
def _take_spans(
    table: Timetable, theirs: Mask, edges: Integers, flipped: NDArray[np.int32]
) -> None:
    """For each span of options, take what fits of their choice in it, if that is better."""
    for span in range(len(edges) - 1):
        shortfall, objective, count = table.totals[SHORTFALL], table.totals[OBJECTIVE], 0
        for taking in (False, True):
            for option in range(edges[span], edges[span + 1]):
                differs = theirs[option] == taking and table.chosen[option] != taking
                if differs and (not taking or fits(table, option)):
                    flip(table, option)
                    flipped[count] = option
                    count += 1
        lead = shortfall - table.totals[SHORTFALL]
        better = lead > 0 or (lead == 0 and table.totals[OBJECTIVE] < objective)
        if table.totals[MISSING] or not better:
            for at in range(count - 1, -1, -1):
                flip(table, signed(flipped[at]))
