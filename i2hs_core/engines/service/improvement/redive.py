"""Diving again, in some hours of the best plan, while the rest of it is held.

Where antennas are scarce, a dive ends with a few needs stranded, which no short chain of moves
reaches. Another strands others, so the best of many in each part beats any one of the whole.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from i2hs_core.engines.service.annealer.annealer import quenched
from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation
from i2hs_core.engines.service.cores.recorder import CorePool
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.improvement.dive import BALANCE, dive
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import reliefs, repair_service, timetable_of
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.problem.rows import Mask
from i2hs_core.search.steps import WAITING, Steps

# Nearer to the bound than this share, the annealer does as well, and improves the objective too.
_LEAST_GAP = 0.02
# The hours hold about so many contacts of each satellite, and at most this share of the options.
_CONTACTS, _MOST_SHARE = (2.0, 5.5), 0.6
# The relaxation gets so many restarts of so many steps, and the dive so many rounds.
_RESTARTS, _STEPS, _ROUNDS = 5, 100, 200
# In what a contact comes to: no price outbids it.
_HOLD = 10.0
_QUENCH_SECONDS_PER_OPTION = 5e-6


def redives(search: ServiceSearch) -> Steps[None]:
    service, bounds = search.service, search.bounds
    while not search.has_least_shortfall:
        avoidable = search.shortfall - bounds.proofs.shortfall
        is_worth_while = avoidable > _LEAST_GAP * (search.shortfall - service.unavoidable)
        if (
            Aim.SHORTFALL not in search.relaxed
            or not is_worth_while
            or search.clock.remaining < search.closing
        ):
            yield WAITING
            continue
        plan = yield from _redive(search, search.best)
        search.offer(plan := merged(service, search.best, plan), "lp")
        # The annealer starts from these.
        bounds.prices[Aim.SHORTFALL] = replace(
            bounds.prices[Aim.SHORTFALL], shares=plan.astype(float)
        )
        yield


def _redive(search: ServiceSearch, best: Mask) -> Steps[Mask]:
    service, bounds = search.service, search.bounds
    free = _hours(search, best)
    held = best & ~free
    for band in service.limits.values():
        free &= ~band.blocked(held)
    options = np.flatnonzero(free | best | service.fallback)
    part, held = service.select(options), held[options]
    relaxation = ServiceRelaxation(
        part, 1.0, bounds.units[Aim.SHORTFALL], CorePool(bounds.pool.cores), priced=False
    )
    relaxation.solver.program.costs[: len(part)][held], relaxation.solver.balance = -_HOLD, BALANCE
    relaxation.shares[held] = 1
    for _ in range(_RESTARTS):
        relaxation.solver.restart(rebalance=False)
        relaxation.solver.advance(_STEPS)
        yield
    yield from dive(relaxation, search.clock.remaining / 4, search.random, _ROUNDS)
    found, plan = repair_service(part, relaxation.shares > 0.5), np.zeros_like(best)
    plan[options] = quenched(
        part, found, _QUENCH_SECONDS_PER_OPTION * len(part), search.seed(), search.clock
    )
    return plan


def _hours(search: ServiceSearch, best: Mask) -> Mask:
    """The options around one that would lessen the shortfall."""
    service, random = search.service, search.random
    helpful = np.flatnonzero(reliefs(timetable_of(service, best, np.flatnonzero(best)), ~best) > 0)
    ranks = np.argsort(np.argsort(service.gaps.start, kind="stable"))
    each = best.sum() / max(1, len(np.unique(service.gaps.classes[best])))
    size = len(service) * min(_MOST_SHARE, random.uniform(*_CONTACTS) / max(each, 1))
    middle = ranks[random.choice(helpful if len(helpful) else len(service))]
    return np.asarray(
        np.abs(ranks - np.clip(middle, size / 4, len(service) - size / 4)) <= size / 2
    )
