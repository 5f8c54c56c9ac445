"""Lower bounds for a schedule, with its groups and capacities whole."""

import contextlib
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.bound.exact import exact_optimum
from i2hs_core.engines.packing.bound.multipliers import improving_prices
from i2hs_core.engines.packing.bound.program import packing_program, split
from i2hs_core.linear.certificate import certify
from i2hs_core.linear.highs import Found, forked_highs, mip_bounds, relax, suits_mip
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Floats, Mask
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps

# Where costs are too large for branch and bound, the simplex method takes parts up to this size.
_SIMPLEX_ITEMS = 20_000
# Branch and bound on more items than this only takes time from the annealer.
_MIP_ITEMS = 150_000
# The first-order method ends at this share of the time.
_PRICING_SHARE = 0.12


def schedule_bound(search: Search) -> Steps[None]:
    bounds = partial(
        packing_bounds, search.problem, search.best, search.cost, search.clock.remaining
    )
    with forked_highs(partial(bounds, branch=search.uses("mip"))) as news:
        for found in news:
            if found and found.model is not None:
                with contextlib.suppress(InvalidModelError):
                    search.offer(found.model, found.source)
            if found and found.lower_bound is not None:
                search.prove(found.lower_bound, found.source)
            yield


def packing_bounds(
    problem: Problem, best: Mask, best_cost: int, seconds: float, *, branch: bool = True
) -> Iterator[Found]:
    """Ever better safe bounds, and the models met on the way, from a valid model and its cost.

    `seconds` is what the whole search has left. The relaxation comes first, and then branch and
    bound, if allowed, on each part that is small enough.
    """
    model, solution = packing_program(problem, best)
    for prices in improving_prices(model, best_cost, _PRICING_SHARE * seconds):
        yield Found("lp", certify(model, prices.multipliers).lower_bound)
    yield from _part_by_part(model, prices.multipliers, solution, len(best), branch)


def _part_by_part(
    model: LinearModel,
    multipliers: Floats,
    solution: NDArray[np.int64],
    num_options: int,
    branch: bool,
) -> Iterator[Found]:
    """The sum of the parts' bounds, each rounded up by itself, as each part is solved in turn."""
    parts = list(split(model))
    bounds = [certify(part.model, multipliers[part.rows]).lower_bound for part in parts]
    costs = [int(part.model.costs @ solution[part.columns]) for part in parts]
    yield Found("lp", model.offset + sum(bounds))

    chosen = solution[:num_options] > 0
    for index, part in enumerate(parts):
        if bounds[index] >= costs[index]:
            continue
        is_option = part.columns < num_options
        for found in _solved(part.model, solution[part.columns], branch):
            if found.model is not None:
                chosen[part.columns[is_option]] = found.model[is_option]
                yield Found(found.source, model=chosen.copy())
            if found.lower_bound is not None and found.lower_bound > bounds[index]:
                bounds[index] = found.lower_bound
                yield Found(found.source, model.offset + sum(bounds))


def _solved(model: LinearModel, start: NDArray[np.int64], branch: bool) -> Iterator[Found]:
    items = len(model.coefficients)
    if branch and suits_mip(model) and items <= _MIP_ITEMS:
        yield from mip_bounds(model, start)
    elif items <= _SIMPLEX_ITEMS:
        certificate, cost = relax(model)[0], int(model.costs @ start)
        yield Found("lp", certificate.lower_bound)
        if exact := exact_optimum(model, ~certificate.zero_below(cost)):
            least, chosen = exact
            yield Found("exact", min(least, cost), chosen if least < cost else None)
