"""Which options exclude each other, in whichever of two forms anneals faster.

*Rivals* are listed one by one. The annealer keeps the weight of each option's chosen rivals, so a
proposal costs one look and a move costs a pass over the list. Groups that would make the lists
long stay whole, as *runs* of consecutive groups: an antenna's time slots are one run.
"""

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Mask, Rows
from i2hs_core.runtime.jit import kernel

# Listing the pairs of all groups may take this many steps: a few tenths of a second.
_MOST_PAIRS = 150_000_000
# A run costs each proposal about what this many rivals cost it, since few proposals become moves.
_RIVALS_PER_RUN = 40


def conflicts(pairs: Rows, groups: Rows, count: int) -> tuple[Rows, Rows]:
    """The rivals and the runs of each of `count` options."""
    groups_of = groups.transpose(count)
    runs = runs_of(groups_of)
    if len(groups) and np.square(groups.sizes).sum() <= _MOST_PAIRS:
        most = len(pairs.items) + _RIVALS_PER_RUN * len(runs.items) // 2
        rivals = _rivals(pairs + groups, count, most)
        if rivals is not None:
            return rivals, Rows(np.zeros(count + 1, np.int64), runs.items[:0])
    rivals = _rivals(pairs, count, len(pairs.items))
    assert rivals is not None
    return rivals, runs


def runs_of(groups_of: Rows) -> Rows:
    groups = groups_of.items
    breaks: Mask = np.ones(len(groups) + 1, np.bool_)
    breaks[1:-1] = groups[1:] != groups[:-1] + 1
    breaks[groups_of.starts] = True
    edges = np.flatnonzero(breaks)
    bounds = np.column_stack((groups[edges[:-1]], groups[edges[1:] - 1] + 1))
    return Rows(2 * np.searchsorted(edges, groups_of.starts), bounds.ravel())


def _rivals(cliques: Rows, count: int, most: int) -> Rows | None:
    """For each option, those that share a clique with it; None if there are over `most` in all."""
    starts, items = np.zeros(count + 1, np.int64), np.empty(most, np.int32)
    seen = np.full(count, -1, np.int32)
    if not _list_rivals(cliques.flat, cliques.transpose(count).flat, seen, Flat(starts, items)):
        return None
    return Rows(starts, items[: starts[-1]])


@kernel
def _list_rivals(cliques: Flat, cliques_of: Flat, seen: NDArray[np.int32], rivals: Flat) -> bool:
    """Fill `rivals`, each once, and say whether they fitted."""
    filled = 0
    for option in range(len(seen)):
        seen[option] = option
        for index in range(cliques_of.starts[option], cliques_of.starts[option + 1]):
            clique = cliques_of.items[index]
            for at in range(cliques.starts[clique], cliques.starts[clique + 1]):
                rival = cliques.items[at]
                if seen[rival] != option:
                    if filled == len(rivals.items):
                        return False
                    seen[rival] = option
                    rivals.items[filled] = rival
                    filled += 1
        rivals.starts[option + 1] = filled
    return True
