"""The kinds of neighbourhood. Each ranks the variables: those that rank highest stay free."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from i2hs_core.engines.integer.form import Milp, Restriction
from i2hs_core.engines.integer.sat.solver import RowSolver
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.engines.integer.vicinity import warmth
from i2hs_core.problem.rows import Floats, Integers
from i2hs_core.search.steps import Steps

Freedom: TypeAlias = Callable[[IntegerSearch, Integers, float], Floats]
"""From the best solution's values, and the share of the variables that will stay free."""

# Of the zeros, up to so many times as many are candidates as will stay free.
_CANDIDATES = 8
# The relaxation differs from a value by more than this, or else its noisy reduced cost counts.
_DIFFERING, _NOISE = 0.05, 0.7


def near(search: IntegerSearch, values: Integers, _share: float) -> Floats:
    return warmth(search.linear, values, search.random)


def near_choices(search: IntegerSearch, values: Integers, share: float) -> Floats:
    """What is above 0 is held first, so the zeros that stay free are real alternatives."""
    heat = _ranks(warmth(search.linear, values, search.random))
    return heat + ((values == 0) & (heat > 1 - _CANDIDATES * share))


def promising(search: IntegerSearch, values: Integers, _share: float) -> Floats:
    """As in RINS, with the wide variables left to follow."""
    return _promise(search, values) + (search.linear.spans > 1)


def near_and_promising(search: IntegerSearch, values: Integers, share: float) -> Floats:
    random = search.random
    kept = _ranks(_promise(search, values)) > 1 - random.uniform(2, _CANDIDATES) * share
    kept |= (values > 0) | (search.linear.spans > 1)
    heat = _ranks(warmth(search.linear, values, random))
    return np.where(kept, 1 + heat + (values == 0) * random.random(), 0.0)


UNGUIDED: tuple[Freedom, ...] = (near, near_choices)
GUIDED: tuple[Freedom, ...] = (promising, near_and_promising)
"""These need the relaxation."""


def held(
    holder: RowSolver, milp: Milp, values: Integers, freedom: Floats, size: int
) -> Steps[Restriction]:
    """Hold the least free variables until, with all that this implies, only `size` are left."""
    holder.retract()
    order, (lower, upper) = np.argsort(freedom), holder.bounds
    while len(order := order[(lower < upper)[order]]) > size:
        kept = order[: max((len(order) - size) // 3, len(order) // 20, 1)]
        yield from holder.hold(kept, values[kept])
        order, (lower, upper) = order[len(kept) :], holder.bounds
    return milp.within(lower, upper)


def _promise(search: IntegerSearch, values: Integers) -> Floats:
    relaxation, random = search.relaxation, search.random
    assert relaxation is not None
    differing = np.abs(relaxation.values - values).clip(max=1)
    dear = np.abs(relaxation.reduced_costs) * random.lognormal(0, _NOISE, len(values))
    by_difference = 1 + differing * random.random(len(values))
    return np.where(differing > _DIFFERING, by_difference, 1 - _ranks(dear))


def _ranks(scores: Floats) -> Floats:
    """From 0 up to 1."""
    ranks = np.empty(len(scores))
    ranks[np.argsort(scores)] = np.arange(len(scores)) / len(scores)
    return ranks
