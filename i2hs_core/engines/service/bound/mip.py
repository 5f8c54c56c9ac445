"""Branch and bound on a scenario, over the options that its prices leave."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.bound.bound import ServiceBounds, typical_contact
from i2hs_core.engines.service.bound.program import branch_and_bound, open_rows
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.linear.highs import Found, forked_highs
from i2hs_core.problem.rows import Mask
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps

# Branch and bound on more coefficients than this only takes time from the annealer.
_MIP_ITEMS = 200_000
# A good plan to start from lets it rule out more.
_ITERATIONS_BEFORE_MIP = 5
# With a shortfall in the objective, a contact's relief is worth this many times its cost.
_STRICTNESS = 400.0


def mip_by_aim(search: Search, bounds: ServiceBounds) -> Steps[None]:
    """Branch and bound for the shortfall, and once that is proved, for the objective."""
    for aim in (True, False):
        while search.incumbent.iterations < _ITERATIONS_BEFORE_MIP or aim not in bounds.relaxed:
            if aim and bounds.has_least_shortfall(search.cost):
                break
            yield WAITING
        else:
            yield from _branch(search, bounds, for_shortfall=aim)
        while not bounds.has_least_shortfall(search.cost):
            yield WAITING


def _branch(search: Search, bounds: ServiceBounds, *, for_shortfall: bool) -> Steps[None]:
    """Branch and bound on the options that the relaxation leaves, once they are few enough."""
    service, proofs = bounds.service, bounds.proofs
    while True:
        best, cost = search.best, search.cost
        shortfall = service.shortfall(best)
        free = np.flatnonzero(best | ~_ruled_out(bounds, best, for_shortfall))
        if sum(band.size for band in open_rows(service, free, best)) <= _MIP_ITEMS:
            break
        while search.cost == cost:
            yield WAITING
        if for_shortfall and bounds.has_least_shortfall(search.cost):
            return

    def solving() -> Iterator[Found]:
        priced = not for_shortfall and shortfall > service.unavoidable
        for rate in ([_rate(service, best)] if priced else []) + [0]:
            yield from branch_and_bound(
                service, free, best, for_shortfall=for_shortfall, rate=rate, proving=True
            )

    with forked_highs(solving) as news:
        for found in news:
            if found and found.model is not None:
                # Branching for the shortfall alone leaves out contacts that would earn.
                filled = repair_service(service, found.model)
                search.offer(merged(service, search.best, filled), "mip")
            if found and found.lower_bound is not None:
                if for_shortfall:
                    proofs.shortfall = max(proofs.shortfall, found.lower_bound)
                else:
                    proofs.ceilings.append((shortfall, found.lower_bound))
                search.incumbent.prove(bounds.lower_bound(), "mip")
            if for_shortfall and bounds.has_least_shortfall(search.cost):
                return
            while for_shortfall and search.clock.remaining < bounds.closing:
                yield WAITING
            yield


def _ruled_out(bounds: ServiceBounds, best: Mask, for_shortfall: bool) -> Mask:
    """The options in no plan that is as good as `best` for this aim."""
    service, out = bounds.service, np.zeros(len(best), np.bool_)
    shortfall, costs = service.shortfall(best), service.objective(best) - service.offset
    for aim, duality in bounds.dualities.items():
        if aim or not for_shortfall:
            out |= duality.ruled_out(duality.rate * shortfall + (0 if aim else costs))
    return out


def _rate(service: Service, plan: Mask) -> int:
    relief, cost = typical_contact(service, plan)
    return math.ceil(_STRICTNESS * cost / relief)
