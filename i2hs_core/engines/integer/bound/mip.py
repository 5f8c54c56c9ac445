"""Branch and bound by HiGHS on a whole model, for its bound."""

from __future__ import annotations

import mmap
from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import replace

import numpy as np

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.linear.highs import Found, coarsened, forked_highs, mip_bounds
from i2hs_core.problem.rows import Floats, Integers
from i2hs_core.search.steps import WAITING, Steps

# With more coefficients than this, HiGHS would hold much memory and not leave its root.
_MOST_COEFFICIENTS = 1_000_000
# With larger numbers in a row, its tolerances could cut off a solution, so its proofs do not count.
_TRUSTED_COEFFICIENT, _TRUSTED_SUM = 2**20, 2**32
# The other parts settle most small models sooner than it starts.
_HEAD_START_SECONDS = 0.1


def mip(search: IntegerSearch) -> Steps[None]:
    """HiGHS sees the best solution in memory that the two processes share."""
    milp, start = search.linear, search.clock.elapsed + _HEAD_START_SECONDS
    if len(milp.rows.items) > _MOST_COEFFICIENTS:
        return
    while search.clock.elapsed < start:
        yield WAITING
    largest = np.abs(milp.rows.coefficients).max(initial=0)
    trusted = largest <= _TRUSTED_COEFFICIENT and np.abs(milp.reach).max(initial=0) <= _TRUSTED_SUM
    best, cost = np.frombuffer(mmap.mmap(-1, 8 * len(milp.spans))), None
    best[:] = np.nan if search.values is None else search.values
    with branch_and_bound(milp, best) as news:
        for found in news:
            if cost != search.incumbent.cost:
                best[:], cost = search.values, search.incumbent.cost
            if found and found.values is not None:
                search.offer_values(found.values, "mip")
            if found and trusted and found.lower_bound is not None:
                search.prove_objective(found.lower_bound, "mip")
            if found and trusted and found.infeasible:
                search.refute()
            yield


def branch_and_bound(
    milp: Milp, start: Integers | Floats
) -> AbstractContextManager[Iterator[Found | None]]:
    """Bounds come in the units of the program's costs."""

    def solving() -> Iterator[Found]:
        model, unit = coarsened(milp.linear_model())
        for found in mip_bounds(model, start):
            bound = None if found.lower_bound is None else found.lower_bound * unit
            yield replace(found, lower_bound=bound, model=None)

    return forked_highs(solving)
