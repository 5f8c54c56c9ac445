"""Smaller cores say more."""

from i2hs_core.search.sat import Sat
from i2hs_core.search.steps import Steps

# Shrinking asks once a literal, so its cost grows with the square of a core's size.
_LARGEST_CORE = 400


def shrink(sat: Sat, core: list[int], conflicts: int) -> Steps[list[int]]:
    """Drop each literal that so many conflicts show the core can do without."""
    if len(core) > _LARGEST_CORE:
        return core
    needed: list[int] = []
    untried = list(core)
    while untried and len(needed) + len(untried) > 1:
        literal = untried.pop()
        if (yield from sat.decide(needed + untried, conflicts)) is False:
            smaller = set(sat.core())
            untried = [other for other in untried if other in smaller]
        else:
            needed.append(literal)
        yield
    return needed + untried
