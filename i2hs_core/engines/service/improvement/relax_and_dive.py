"""The part of a scenario's search that relaxes each aim, and dives from there to plans."""

from __future__ import annotations

import copy
import time
from dataclasses import replace

from i2hs_core.engines.service.annealer.annealer import quenched
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.improvement.dive import dive
from i2hs_core.engines.service.improvement.recombination import recombine
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.engines.service.state import Dived, ServiceSearch
from i2hs_core.linear.pdhg import Pdhg
from i2hs_core.problem.rows import Mask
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
            yield from _dives(search, aim, min(_DIVE * seconds, clock.remaining / 2))
        search.relaxed.add(aim)


def _dives(search: ServiceSearch, aim: Aim, seconds: float) -> Steps[None]:
    """From the relaxation that has just ended, to a plan for the IPU to start from."""
    relaxed = search.bounds.unsettled
    if relaxed is None or (steps := seconds / search.bounds.step_seconds) <= _LEAST_DIVE_STEPS:
        return
    recombining = aim is Aim.OBJECTIVE and search.uses("neighbourhoods") and search.uses("mip")
    count = min(max(int(steps / _DIVE_STEPS), 1), _MOST_DIVES) if recombining else 1
    for number in range(1, count + 1):
        plan = yield from _plan(search, aim, copy.deepcopy(relaxed), seconds / count)
        search.offer(plan, "lp")
        if recombining and search.is_helper:
            for main in search.peers.links():
                main.send(Dived(plan, last=number == count))
    if recombining and not search.is_helper:
        end = time.monotonic() + _PATIENCE * seconds
        while not search.dived.issuperset(search.peers.links()) and time.monotonic() < end:
            yield WAITING
        yield from recombine(search, max(_PATIENCE * seconds, _LEAST_RECOMBINING_SECONDS))


def _plan(search: ServiceSearch, aim: Aim, solver: Pdhg, seconds: float) -> Steps[Mask]:
    """An anneal would melt a dive's plan, which lacks only a few needs. So a quench mends those."""
    yield from dive(solver, seconds, search.random)
    prices = replace(search.bounds.prices[aim], shares=solver.point.primal)
    search.bounds.prices[aim] = prices
    plan = repair_service(search.service, prices.shares > 0.5, prices.order)
    seconds = min(_QUENCH * seconds, _QUENCH_SECONDS_PER_OPTION * len(plan))
    return quenched(search.service, plan, seconds, search.seed(), search.clock)
