"""The part of a scenario's search that relaxes each aim, and dives from there to plans."""

from __future__ import annotations

import copy
import time
from dataclasses import replace

from i2hs_core.engines.service.annealer.annealer import quenched
from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.improvement.dive import dive
from i2hs_core.engines.service.improvement.recombination import recombine
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.linear.pdhg import Pdhg
from i2hs_core.problem.rows import Mask
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps

# A relaxation ends at this share of the time.
_SHARE, _SHARE_OF_REST, _LONGEST_SECONDS = 0.1, 0.2, 60.0
# Its dives take up to this many times as long, and half the time left. The objective only breaks
# ties while the shortfall is not proved, and then has this much of the time, and no dive.
_DIVE, _TIE_BREAK = 4.0, 0.4
# With time for fewer steps than this, a dive leaves a worse start than the relaxation itself.
_LEAST_DIVE_STEPS = 1200
# Past this many steps a dive gains less than one more plan to recombine. Not so for the
# shortfall, whose plans have too little in common.
_DIVE_STEPS, _MOST_DIVES = 12_000, 6
# The quench takes this share of the dive's time, up to so much for each option.
_QUENCH, _QUENCH_SECONDS_PER_OPTION = 0.06, 1e-5
# Waiting for the helpers' plans may take this share of the dives' time, and so may recombining.
_PATIENCE, _LEAST_RECOMBINING_SECONDS = 0.2, 0.6


def relaxations(search: Search, bounds: ServiceBounds) -> Steps[None]:
    """Relax each aim when the loop first turns to it."""
    while len(bounds.relaxed) < 2:
        aim = bounds.awaited
        if aim is None or aim in bounds.relaxed:
            yield WAITING
            continue
        plan, seconds = search.best, min(_SHARE * search.clock.limit, _LONGEST_SECONDS)
        seconds = min(seconds, _SHARE_OF_REST * search.clock.remaining)
        foremost = aim or bounds.has_least_shortfall(search.cost)
        for _ in bounds.relax(plan, seconds * (1 if foremost else _TIE_BREAK), for_shortfall=aim):
            search.incumbent.prove(bounds.lower_bound(), "lp")
            yield
        search.incumbent.prove(bounds.lower_bound(), "lp")
        if foremost:
            yield from _dives(search, bounds, aim, min(_DIVE * seconds, search.clock.remaining / 2))
        bounds.relaxed.add(aim)


def _dives(search: Search, bounds: ServiceBounds, aim: bool, seconds: float) -> Steps[None]:
    """From the relaxation that has just ended, to a plan for the IPU to start from."""
    relaxed, divers = bounds.unsettled, bounds.divers
    if relaxed is None or (steps := seconds / bounds.step_seconds) <= _LEAST_DIVE_STEPS:
        return
    recombining = not aim and search.uses("neighbourhoods") and search.uses("mip")
    count = min(max(int(steps / _DIVE_STEPS), 1), _MOST_DIVES) if recombining else 1
    for left in reversed(range(count)):
        plan = yield from _plan(search, bounds, aim, copy.deepcopy(relaxed), seconds / count)
        search.offer(plan, "lp")
        if recombining and divers.hand_in:
            divers.hand_in(plan, not left)
    if recombining and not divers.hand_in:
        end = time.monotonic() + _PATIENCE * seconds
        while divers.busy() and time.monotonic() < end:
            yield WAITING
        yield from recombine(search, max(_PATIENCE * seconds, _LEAST_RECOMBINING_SECONDS))


def _plan(
    search: Search, bounds: ServiceBounds, aim: bool, solver: Pdhg, seconds: float
) -> Steps[Mask]:
    """An anneal would melt a dive's plan, which lacks only a few needs. So a quench mends those."""
    yield from dive(solver, seconds, search.random)
    bounds.prices[aim] = prices = replace(bounds.prices[aim], shares=solver.point.primal)
    plan = repair_service(bounds.service, prices.shares > 0.5, prices.order)
    seconds = min(_QUENCH * seconds, _QUENCH_SECONDS_PER_OPTION * len(plan))
    return quenched(bounds.service, plan, seconds, search.seed(), search.clock)
