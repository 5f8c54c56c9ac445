"""Branch and bound on a scenario, over the options that its prices leave."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from i2hs_core.engines.service.bound.bound import ServiceBounds, typical_contact
from i2hs_core.engines.service.bound.program import branch_and_bound
from i2hs_core.engines.service.cores.recorder import CoreRows
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.linear.highs import Found, forked_highs
from i2hs_core.problem.rows import Mask
from i2hs_core.search.steps import WAITING, Steps

# Branch and bound on more coefficients than this only takes time from the annealer.
_MIP_ITEMS = 200_000
# A good plan to start from lets it rule out more.
_ITERATIONS_BEFORE_MIP = 5
# With a shortfall in the objective, a contact's relief is worth this many times its cost.
_STRICTNESS = 400.0


def mip_by_aim(search: ServiceSearch) -> Steps[None]:
    """Branch and bound for the shortfall, and once that is proved, for the objective."""
    with closing(_branch(search, Aim.SHORTFALL)) as steps:
        while not search.has_least_shortfall:
            yield WAITING if search.clock.remaining < search.closing else next(steps, WAITING)
    yield from _branch(search, Aim.OBJECTIVE)


def _branch(search: ServiceSearch, aim: Aim) -> Steps[None]:
    """On the options that the relaxation leaves, once they are few enough."""
    service, bounds = search.service, search.bounds
    while search.incumbent.iterations < _ITERATIONS_BEFORE_MIP or aim not in search.relaxed:
        yield WAITING
    while True:
        best, cost, shortfall = search.best, search.cost, search.shortfall
        free = np.flatnonzero(best | ~_ruled_out(bounds, best, aim))
        items = sum(band.size for band in service.among(free, best).values())
        if service.recorder:
            items += len(CoreRows.of(service.recorder.select(free), bounds.pool.cores).amounts)
        if items <= _MIP_ITEMS:
            break
        while search.cost == cost:
            yield WAITING

    def solving() -> Iterator[Found]:
        if aim is Aim.OBJECTIVE and shortfall > service.unavoidable:
            yield from branch_and_bound(
                service, free, best, aim, bounds.pool, _rate(service, best), proving=True
            )
        yield from branch_and_bound(service, free, best, aim, bounds.pool, proving=True)

    with forked_highs(solving) as news:
        for found in news:
            if found and found.model is not None:
                # Branching for the shortfall alone leaves out contacts that would earn.
                filled = repair_service(service, found.model)
                search.offer(merged(service, search.best, filled), "mip")
            if found and found.lower_bound is not None:
                if aim is Aim.SHORTFALL:
                    bounds.proofs.shortfall = max(bounds.proofs.shortfall, found.lower_bound)
                else:
                    bounds.proofs.ceilings.append((shortfall, found.lower_bound))
                search.prove(bounds.lower_bound(), "mip")
            yield


def _ruled_out(bounds: ServiceBounds, best: Mask, aim: Aim) -> Mask:
    """The options in no plan that is as good as `best` for this aim."""
    service, out = bounds.service, np.zeros(len(best), np.bool_)
    shortfall, costs = service.shortfall(best), service.objective(best) - service.offset
    if certificate := bounds.certificates.get(Aim.SHORTFALL):
        out |= certificate.ruled_out(certificate.rate * shortfall)
    if aim is Aim.OBJECTIVE and (certificate := bounds.certificates.get(aim)):
        out |= certificate.ruled_out(certificate.rate * shortfall + costs)
    return out


def _rate(service: Service, plan: Mask) -> int:
    relief, cost = typical_contact(service, plan)
    return math.ceil(_STRICTNESS * cost / relief)
