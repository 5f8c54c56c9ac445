"""The loop on a scenario: first for the least shortfall, and then for the best objective."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.guidance import Guidance
from i2hs_core.ipu.protocol import Job
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps

# An anneal of full length gives each contact of the plan some thousands of moves.
_SECONDS_PER_CONTACT = 0.0025
_SHORTEST_SECONDS = 0.01
# Each aim begins with this many runs of this share of the length, which race the annealer's styles.
_TRIALS, _TRIAL_SHARE = 7, 0.1
# The first of them often meet every need, and spare the relaxation of the shortfall.
_UNPRICED = 2
# The trials take no more than this share of the time left each.
_LONGEST_TRIAL = 0.02
# Where setting up would take much of a trial, the search is hurried. It then has no race and no
# closing share, and a run for the objective is long enough to meet every need again.
_SETTING_UP_PER_OPTION, _HURRIED_PER_OPTION = 5e-6, 3e-5
# While the shortfall is not proved, the objective has this last share of the time, and every other
# run once so many in a row have lessened no shortfall.
_CLOSING_SHARE = 0.14
_PATIENCE = 4
# Repair, verification and saving follow the last anneal.
_RESERVE_SECONDS_PER_OPTION = 1.5e-6


def service_loop(search: Search, bounds: ServiceBounds) -> Steps[None]:
    """The IPU chooses the options to leave out; repair and the verifier see to the limits."""
    service, clock = bounds.service, search.clock
    hurried = _LONGEST_TRIAL * clock.limit < _SETTING_UP_PER_OPTION * len(service)
    graph = Hypergraph.of_service(service)
    closing = bounds.closing = 0.0 if hurried else _CLOSING_SHARE * clock.remaining
    bounds.proofs.shortfall = service.unavoidable
    search.incumbent.prove(bounds.lower_bound(), "reductions")
    runs, fruitless = {True: 0, False: 0}, 0
    while True:
        shortfall, least = search.cost // service.scale, bounds.proofs.shortfall
        if not shortfall:
            clock.release()
        left = clock.remaining - _RESERVE_SECONDS_PER_OPTION * len(service)
        if left < _SHORTEST_SECONDS and any(runs.values()):
            yield WAITING
            continue
        resting = fruitless >= _PATIENCE + _TRIALS and fruitless % 2 == 1
        aim = (
            shortfall > least
            and not resting
            and not (left <= closing < np.inf and any(runs.values()))
        )
        priced = aim in bounds.relaxed or not search.uses("core_bound")
        if not priced and (not aim or runs[aim] >= (1 if hurried else _UNPRICED)):
            bounds.awaited = aim
            yield WAITING
            continue
        if aim and closing < np.inf:
            left -= closing
        # The closing share has no time for trials.
        closes = not aim and shortfall > least and left <= closing
        trial = runs[aim] < _TRIALS and not closes and not (hurried and priced)
        least_seconds = _HURRIED_PER_OPTION * len(service) if hurried and not aim else 0.0
        seconds = search.settings.anneal_seconds or _seconds(search, left, trial, least_seconds)
        guidance = Guidance(aim, least, bounds.prices.get(aim), trial=trial)
        job = Job(
            graph,
            min(seconds, clock.remaining),
            search.seed(),
            ~search.best,
            iteration=search.incumbent.iterations,
            guidance=guidance,
        )
        with clock.phase("ipu"):
            answers = [search.ipu.call(job), *search.ipu.late_answers()]
        lightest = min(answers, key=lambda answer: graph.weight(answer.hitting))
        search.offer(~lightest.hitting, "hitting_set", lightest.backend)
        runs[aim] += 1
        fruitless = 0 if search.cost // service.scale < shortfall else fruitless + 1
        search.end_iteration()
        yield


def _seconds(search: Search, left: float, trial: bool, least: float) -> float:
    """Short trials, then runs of full length, and a last one that takes all the time left."""
    contacts = np.count_nonzero(search.best) or len(search.best) / 20
    seconds = max(_SECONDS_PER_CONTACT * contacts, search.clock.elapsed / 20, least)
    if trial:
        seconds = min(_TRIAL_SHARE * seconds, _LONGEST_TRIAL * (left + search.clock.elapsed))
    return max(_SHORTEST_SECONDS, left if left < 1.5 * seconds else seconds)
