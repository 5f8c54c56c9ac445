"""After re-planning: taking back the changes that gain nothing."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from i2hs_core.linear.highs import relax
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.problem.weights import unscale


def steadied(problem: Problem, start: Mask, result: Result) -> Result:
    """The best mix of the result's plan and the one that the search started from.

    An annealer that improves a plan in one place also stirs it everywhere else. No two options
    of one plan collide, so the collisions between two plans form a bipartite graph, and on such a
    graph the linear relaxation has a whole solution.
    """
    if result.status is not Status.FEASIBLE or result.model is None or problem.packing is None:
        return result
    differs = start != result.model
    if not differs.any():
        return result
    groups = problem.packing.groups
    pairs = groups.filter(differs[groups.items])
    pairs = pairs.select(pairs.sizes == 2)
    choice = LinearModel(-problem.weights[differs])
    choice.require(pairs.with_items(np.cumsum(differs)[pairs.items] - 1), -1, -1)
    mixed = result.model.copy()
    mixed[differs] = relax(choice)[1] > 0.5
    # The mix knows only the groups, so capacities, charges and clauses may speak against it.
    with suppress(InvalidModelError):
        if (cost := verify(problem, mixed)) < verify(problem, result.model):
            return replace(result, model=mixed, cost=unscale(cost, problem.decimals))
    return result
