"""The loop on a scenario: first for the least shortfall, and then for the best objective."""

from __future__ import annotations

import math
from enum import Enum, auto

import numpy as np

from i2hs_core.engines.service.hypergraph import Aim, Guidance, ServiceGraph
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.search.steps import WAITING, Steps

# An anneal of full length gives each contact of the plan some thousands of moves.
_SECONDS_PER_CONTACT = 0.0025
_SHORTEST_SECONDS = 0.01
# The search begins with this many trials, of this share of that length and at most this share of
# the time. They often meet every need, and so spare the relaxation of the shortfall.
_TRIALS, _TRIAL_SHARE, _LONGEST_TRIAL = 2, 0.1, 0.02
# Where setting up would take much of a trial, the search is hurried. It then has one trial and no
# closing share, and a run for the objective is long enough to meet every need again.
_SETTING_UP_PER_OPTION, _HURRIED_PER_OPTION = 5e-6, 3e-5
# While the shortfall is not proved, the objective has this last share of the time.
_CLOSING_SHARE = 0.14
# Repair, verification and saving follow the last anneal.
_RESERVE_SECONDS_PER_OPTION = 1.5e-6


class Stage(Enum):
    """After the trials, each aim awaits its prices and then has full runs."""

    TRIAL = auto()
    AWAITING_PRICES = auto()
    FULL_RUN = auto()
    OUT_OF_TIME = auto()


def service_loop(search: ServiceSearch) -> Steps[None]:
    """The IPU chooses the options to leave out; repair and the verifier see to the limits."""
    bounds, pacing = search.bounds, _Pacing(search)
    search.prove(bounds.lower_bound(), "reductions")
    while True:
        if not search.shortfall:
            search.clock.release()
        aim = pacing.aim()
        stage = pacing.stage(aim)
        if stage is Stage.AWAITING_PRICES:
            search.await_prices(aim)
        if stage in (Stage.AWAITING_PRICES, Stage.OUT_OF_TIME):
            yield WAITING
            continue
        prices, trial = bounds.prices.get(aim), stage is Stage.TRIAL
        guidance = Guidance(aim, bounds.proofs.shortfall, prices, trial)
        graph = ServiceGraph(search.service, guidance, len(bounds.pool.cores))
        seconds = search.settings.anneal_seconds or pacing.seconds(aim, stage)
        search.offer_rest(search.joint.call, search.job(graph, seconds, ~search.best))
        pacing.runs += 1
        yield


class _Pacing:
    """What the next run is for, and how long it takes."""

    def __init__(self, search: ServiceSearch) -> None:
        self._search, self._clock, self._size = search, search.clock, len(search.service)
        self.runs = 0
        self._hurried = _LONGEST_TRIAL * self._clock.limit < _SETTING_UP_PER_OPTION * self._size
        if not self._hurried and math.isfinite(self._clock.remaining):
            search.closing = _CLOSING_SHARE * self._clock.remaining

    def aim(self) -> Aim:
        if self._search.has_least_shortfall or self._is_closing:
            return Aim.OBJECTIVE
        return Aim.SHORTFALL

    def stage(self, aim: Aim) -> Stage:
        if self.runs and self._left < _SHORTEST_SECONDS:
            return Stage.OUT_OF_TIME
        if self.runs < (_TRIALS if aim is Aim.SHORTFALL and not self._hurried else 1):
            return Stage.TRIAL
        if aim not in self._search.relaxed and self._search.uses("core_bound"):
            return Stage.AWAITING_PRICES
        return Stage.FULL_RUN

    def seconds(self, aim: Aim, stage: Stage) -> float:
        """A run that would leave only a scrap of its aim's time takes that too."""
        left = self._left - (self._search.closing if aim is Aim.SHORTFALL else 0)
        contacts = np.count_nonzero(self._search.best) or self._size / 20
        seconds = max(_SECONDS_PER_CONTACT * contacts, self._clock.elapsed / 20)
        if self._hurried and aim is Aim.OBJECTIVE:
            seconds = max(seconds, _HURRIED_PER_OPTION * self._size)
        if stage is Stage.TRIAL:
            seconds = min(_TRIAL_SHARE * seconds, _LONGEST_TRIAL * (left + self._clock.elapsed))
        return max(_SHORTEST_SECONDS, left if left < 1.5 * seconds else seconds)

    @property
    def _left(self) -> float:
        return self._clock.remaining - _RESERVE_SECONDS_PER_OPTION * self._size

    @property
    def _is_closing(self) -> bool:
        unproved = not self._search.has_least_shortfall
        return unproved and self.runs > 0 and self._left <= self._search.closing
