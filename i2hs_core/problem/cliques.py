"""Conflicts as few large cliques, which an LP sees far more in than in the pairs."""

from collections import defaultdict

import numpy as np

from i2hs_core.problem.rows import Integers, Rows, distinct


def interval_cliques(starts: Integers, ends: Integers) -> tuple[Integers, Integers, Integers]:
    """The largest sets of intervals that share a moment. To touch is not to share.

    There is one at the last start before each end, so an interval lies in consecutive ones. Gives
    their moments, and for each interval its first and the one past its last.
    """
    moments = distinct(starts)
    moments = moments[distinct(np.searchsorted(moments, ends) - 1)]
    return moments, np.searchsorted(moments, starts), np.searchsorted(moments, ends)


def clique_cover(pairs: Rows) -> Rows:
    """Sets of literals of which at most one is false. Each pair lies within one of the sets."""
    literals, numbers = np.unique(pairs.items, return_inverse=True)
    # Python's integers serve as bit sets.
    neighbours: dict[int, int] = defaultdict(int)
    for one, other in numbers.reshape(-1, 2).tolist():
        neighbours[one] |= 1 << other
        neighbours[other] |= 1 << one
    uncovered = dict(neighbours)
    cliques = []
    for seed in neighbours:
        while uncovered[seed]:
            clique, members, candidates, wanted = (
                [seed],
                1 << seed,
                neighbours[seed],
                uncovered[seed],
            )
            while candidates:
                member = (candidates & wanted or candidates).bit_length() - 1
                clique.append(member)
                members |= 1 << member
                candidates &= neighbours[member]
                wanted |= uncovered[member]
            for member in clique:
                uncovered[member] &= ~members
            cliques.append(clique)
    cover = Rows.of(cliques)
    return cover.with_items(literals[cover.items])
