"""Binary clauses as few large cliques, which the LP sees far more in than in the pairs."""

from collections import defaultdict

import numpy as np

from i2hs_core.problem.rows import Rows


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
