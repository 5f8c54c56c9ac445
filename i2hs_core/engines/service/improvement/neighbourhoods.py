"""Large neighbourhood search on a scenario: a day of some satellites, by branch and bound.

It finds the exchanges among many contacts that the annealer's chains are too short for.
"""

from __future__ import annotations

import contextlib
from functools import partial
from itertools import islice

import numpy as np

from i2hs_core.engines.service.bound.program import branch_and_bound
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.linear.highs import forked_highs
from i2hs_core.problem.rows import Indices
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.search.steps import WAITING, Steps

# On a larger scenario, annealing still pays better for all of a usual time limit.
_MOST_OPTIONS = 12_000
# Only the most promising options are freed: about this many for each contact of the plan.
_WIDTHS = (2.5, 5.0)
# A neighbourhood grows if it is solved in so many slices, and is given up after so many.
_FIRST_SIZE, _GROWTH = 250.0, 1.1
_QUICK_SLICES, _MOST_SLICES = 15, 60
# The annealer's trials come first.
_FIRST_ITERATION = 12


def neighbourhoods(search: ServiceSearch) -> Steps[None]:
    service, size = search.service, _FIRST_SIZE
    while len(service) <= _MOST_OPTIONS and search.uses("mip") and size < len(service):
        priced = search.has_least_shortfall and Aim.OBJECTIVE in search.relaxed
        if not priced or search.incumbent.iterations < _FIRST_ITERATION:
            yield WAITING
            continue
        free, slices = _free_options(search, int(size)), 0
        solving = partial(
            branch_and_bound, service, free, search.best, Aim.OBJECTIVE, search.bounds.pool
        )
        with forked_highs(solving) as news:
            for found in islice(news, _MOST_SLICES):
                slices += found is None
                if found and found.model is not None:
                    _offer_change(search, free, found.model)
                yield
        size = size * _GROWTH if slices <= _QUICK_SLICES else size / _GROWTH


def _free_options(search: ServiceSearch, size: int) -> Indices:
    service, random, promising = search.service, search.random, search.best.copy()
    order = search.bounds.prices[Aim.OBJECTIVE].order
    promising[order[: int(random.uniform(*_WIDTHS) * promising.sum())]] = True
    options, satellites = np.flatnonzero(promising), len(service.gaps.longest)
    satellite, day = service.gaps.classes[options], service.days[options]
    away = (
        np.abs(day - random.choice(service.days)) * satellites
        + random.permutation(satellites)[satellite]
    )
    return np.sort(options[np.argsort(away, kind="stable")[:size]])


def _offer_change(search: ServiceSearch, free: Indices, model: np.ndarray) -> None:
    """The annealer may have moved on meanwhile, and then the change may no longer fit."""
    changed = search.best.copy()
    changed[free] = model[free]
    with contextlib.suppress(InvalidModelError):
        search.offer(changed, "neighbourhoods")
