"""The part of a scenario's search that relaxes each aim, and dives from there to plans."""

from __future__ import annotations

from dataclasses import replace

from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.improvement.dive import BALANCE, dive
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.search.steps import WAITING, Steps

# A relaxation ends at this share of the time.
_SHARE, _SHARE_OF_REST, _LONGEST_SECONDS = 0.1, 0.2, 60.0
# Its dive takes up to this many times as long, and half the time left. The objective only breaks
# ties while the shortfall is not proved, and then has this much of the time, and no dive.
_DIVE, _TIE_BREAK = 4.0, 0.4
# With time for fewer steps than this, a dive leaves a worse start than the relaxation itself.
_LEAST_DIVE_STEPS = 1200


def relaxations(search: ServiceSearch) -> Steps[None]:
    """Relax each aim when the loop first turns to it."""
    bounds, clock = search.bounds, search.clock
    while len(search.relaxed) < len(Aim):
        aim = search.awaited
        if aim is None or aim in search.relaxed:
            yield WAITING
            continue
        seconds = min(_SHARE * clock.limit, _LONGEST_SECONDS, _SHARE_OF_REST * clock.remaining)
        foremost = aim is Aim.SHORTFALL or search.has_least_shortfall
        for _ in bounds.relax(search.best, seconds * (1 if foremost else _TIE_BREAK), aim):
            search.prove(bounds.lower_bound(), "lp")
            yield
        search.prove(bounds.lower_bound(), "lp")
        if foremost:
            yield from _dive(search, aim, min(_DIVE * seconds, clock.remaining / 2))
        search.relaxed.add(aim)


def _dive(search: ServiceSearch, aim: Aim, seconds: float) -> Steps[None]:
    """From the relaxation that has just ended, to a plan for the IPU to start from."""
    bounds, relaxation = search.bounds, search.bounds.unsettled
    if relaxation is None or seconds / bounds.step_seconds <= _LEAST_DIVE_STEPS:
        return
    if aim is Aim.SHORTFALL:
        relaxation.solver.balance = BALANCE
    yield from dive(relaxation, seconds, search.random)
    bounds.prices[aim] = prices = replace(bounds.prices[aim], shares=relaxation.shares)
    search.offer(repair_service(search.service, prices.shares > 0.5, prices.order), "lp")
