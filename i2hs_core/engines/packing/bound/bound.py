"""Lower bounds for a schedule, with its groups and capacities whole."""

import time
from collections.abc import Generator, Iterator

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.bound.exact import exact_optimum
from i2hs_core.engines.packing.bound.multipliers import improving_prices
from i2hs_core.engines.packing.bound.program import packing_program, split
from i2hs_core.engines.packing.form import Packing
from i2hs_core.linear.highs import Found, LinearModel, certify, mip_bounds, relax
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Floats, Mask, Rows

# Where costs are too large for branch and bound, the simplex method takes parts up to this size.
_SIMPLEX_ITEMS = 20_000
# Branch and bound on more items than this only takes time from the annealer.
_MIP_ITEMS = 150_000
# The first-order method ends at this share of the time, or when two restarts close less than this
# share of the gap. The first restarts may close nothing.
_PRICING_SHARE = 0.12
_LEAST_PROGRESS = 0.002
_WARM_UP_RESTARTS = 10
# A certificate costs as much as dozens of steps, so it waits for the time to grow by this factor.
_CERTIFY_EVERY = 1.4


def packing_bounds(
    problem: Problem, best: Mask, best_cost: int, seconds: float, *, branch: bool = True
) -> Iterator[Found]:
    """Ever better safe bounds, and the models met on the way, from a valid model and its cost.

    `seconds` is what the whole search has left. The relaxation comes first, and then branch and
    bound, if allowed, on each part that is small enough.
    """
    model, solution = packing_program(problem, best)
    multipliers = yield from _priced(model, best_cost, _PRICING_SHARE * seconds)
    yield from _part_by_part(model, multipliers, solution, len(best), branch)


def _priced(model: LinearModel, best_cost: int, seconds: float) -> Generator[Found, None, Floats]:
    """Certified bounds of the first-order method. Returns its last multipliers."""
    began, gaps, due = time.process_time(), [], 0.0
    for prices in improving_prices(model):
        gaps.append(best_cost - model.offset - prices.estimate)
        spent = time.process_time() - began
        stalled = len(gaps) > _WARM_UP_RESTARTS and gaps[-3] < (1 + _LEAST_PROGRESS) * gaps[-1]
        if stalled or gaps[-1] < 1 or spent > seconds:
            break
        if spent >= due:
            due = _CERTIFY_EVERY * spent
            yield Found("lp", certify(model, prices.multipliers).lower_bound)
    yield Found("lp", certify(model, prices.multipliers).lower_bound)
    return prices.multipliers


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
    if branch and model.suits_mip and items <= _MIP_ITEMS:
        yield from mip_bounds(model, start)
    elif items <= _SIMPLEX_ITEMS:
        certificate, cost = relax(model)[0], int(model.costs @ start)
        yield Found("lp", certificate.lower_bound)
        if exact := exact_optimum(model, ~certificate.zero_below(cost)):
            least, chosen = exact
            yield Found("exact", min(least, cost), chosen if least < cost else None)


def warm_up() -> None:
    """Call each kernel of the bound once."""
    problem = Problem.of_options(np.ones(2, np.int64), Packing(Rows.of([[0, 1]])))
    model, _ = packing_program(problem, np.zeros(2, np.bool_))
    next(improving_prices(model))
    next(split(model))
