"""The exact optimum of a narrow program of groups, in integers of any size.

It proves what branch and bound in floats may not, such as priorities with fifteen decimals or the
tie-break of a re-plan. Columns are decided in breadth-first order, and partial choices that block
the same later columns compete: dynamic programming, quick while few conflicts cross the frontier.
"""

from typing import TypeAlias

import numpy as np

from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Mask

# The search gives up after this many states in all: a second or two.
_MOST_STATES = 2_000_000

_Chain: TypeAlias = "tuple[int, _Chain] | None"


def exact_optimum(model: LinearModel, allowed: Mask) -> tuple[int, Mask] | None:
    """The least cost with only the allowed columns, and its choice.

    None if the program has a row that is no group, or is too wide.
    """
    if (model.coefficients != -1).any() or (model.at_least != -1).any() or (model.upper > 1).any():
        return None
    rivals: dict[int, set[int]] = {int(column): set() for column in np.flatnonzero(allowed)}
    for group in model.rows.filter(allowed[model.rows.items]):
        for column in group:
            rivals[column].update(group)
    order = _breadth_first(rivals)
    place = {column: index for index, column in enumerate(order)}

    # Bit `k` of a key says that the column `k` places ahead is blocked.
    states: dict[int, tuple[int, _Chain]] = {0: (model.offset, None)}
    seen = 0
    for index, column in enumerate(order):
        blocks = sum(1 << place[rival] - index for rival in rivals[column] if place[rival] > index)
        states = _decided(states, column, int(model.costs[column]), blocks)
        seen += len(states)
        if seen > _MOST_STATES:
            return None
    cost, chain = states[0]
    chosen = np.zeros(len(allowed), np.bool_)
    while chain is not None:
        column, chain = chain
        chosen[column] = True
    return cost, chosen


def _decided(
    states: dict[int, tuple[int, _Chain]], column: int, price: int, blocks: int
) -> dict[int, tuple[int, _Chain]]:
    following: dict[int, tuple[int, _Chain]] = {}
    for blocked, (cost, chain) in states.items():
        ways = [(blocked >> 1, cost, chain)]
        if not blocked & 1:
            ways.append(((blocked | blocks) >> 1, cost + price, (column, chain)))
        for key, total, choice in ways:
            if key not in following or total < following[key][0]:
                following[key] = total, choice
    return following


def _breadth_first(rivals: dict[int, set[int]]) -> list[int]:
    reached: set[int] = set()
    order: list[int] = []
    for seed in rivals:
        queue = [] if seed in reached else [seed]
        reached.add(seed)
        for column in queue:
            queue += sorted(rivals[column] - reached)
            reached |= rivals[column]
        order += queue
    return order
