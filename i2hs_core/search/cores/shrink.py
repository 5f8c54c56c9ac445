"""Smaller cores say more."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from i2hs_core.search.sat import Sat
from i2hs_core.search.steps import Steps

# Shrinking asks once a literal, so its cost grows with the square of a core's size.
_LARGEST_CORE = 400
_PER_CORE, _PER_DROP, _MOST_CREDIT = 0.1, 1.0, 100.0
_PER_MODEL, _PER_TIME_OUT = 1.0, 10.0


@dataclass
class Credit:
    """What may still be asked in vain. On many formulas, cores are minimal as they come.

    Each core and each dropped literal adds to it. A question that drops nothing takes from it.
    """

    left: float = 10.0
    most: float = _MOST_CREDIT

    @classmethod
    def unlimited(cls) -> "Credit":
        return cls(math.inf, math.inf)


def shrink(
    sat: Sat,
    core: list[int],
    weight: Callable[[int], int],
    conflicts: int,
    credit: Credit,
) -> Steps[list[int]]:
    """Drop each literal that so many conflicts show the core can do without, lightest first."""
    if len(core) > _LARGEST_CORE:
        return core
    credit.left = min(credit.left + _PER_CORE, credit.most)
    needed: list[int] = []
    untried = sorted(core, key=weight, reverse=True)
    while credit.left > 0 and untried and len(needed) + len(untried) > 1:
        before, literal = len(untried), untried.pop()
        answer = yield from sat.decide(needed + untried, conflicts)
        if answer is False:
            smaller = set(sat.core())
            untried = [other for other in untried if other in smaller]
            credit.left += _PER_DROP * (before - len(untried))
        else:
            needed.append(literal)
            credit.left -= _PER_MODEL if answer else _PER_TIME_OUT
        yield
    return needed + untried
