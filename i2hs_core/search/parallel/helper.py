"""A helper's life: the same search with another seed, and only the parts that improve models."""

from __future__ import annotations

import time
from collections import deque
from dataclasses import replace
from multiprocessing.connection import Connection

import numpy as np

from i2hs_core.engines.clauses.engine import tuned_parts
from i2hs_core.engines.service.annealer.joint import carry_out
from i2hs_core.engines.service.bound.bound import Divers, ServiceBounds
from i2hs_core.ipu.open import open_local_dispatcher
from i2hs_core.ipu.protocol import Dispatcher
from i2hs_core.runtime.trace import IpuCall, Iteration, Observer
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.parallel.link import Link
from i2hs_core.search.parallel.messages import (
    Annealed,
    AnnealOrder,
    BetterBound,
    BetterModel,
    Dived,
    Steering,
    Stop,
)
from i2hs_core.search.parallel.roles import anneals_jointly, improving, is_schedule, merged_plans
from i2hs_core.search.pursuit import pursue
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps
from i2hs_core.search.time_sharing import Part
from i2hs_core.settings import Settings

_IDLE_SECONDS = 0.001


class Helper(Observer):
    """Goes on from a forked copy of the main search. It calls no remote IPU, so spends nothing."""

    _link: Link

    def __init__(
        self,
        main: Search,
        ipu: Dispatcher,
        settings: Settings,
        bounds: ServiceBounds | None,
        number: int,
    ) -> None:
        seed = int(np.random.default_rng([settings.search.seed % 2**63, number]).integers(2**62))
        self._settings = replace(settings, search=replace(settings.search, seed=seed))
        # The local annealer is kept for what it has learnt so far.
        if settings.search.ipu != "local":
            decimals = main.formula.problem.decimals
            ipu = open_local_dispatcher(self._settings, main.clock, self, decimals)
        self._search = Search(main.formula, self._settings.search, main.clock, main.incumbent, ipu)
        self._bounds = bounds
        self._finder: tuple[str, str | None] | None = None
        self._unsent, self._merging = False, False
        self._orders: deque[AnnealOrder] = deque()

    def run(self, pipe: Connection) -> None:
        search, self._link = self._search, Link(pipe, self._heard)
        search.incumbent.observer, search.exchange = self, self._exchange
        if self._bounds:
            self._bounds.divers = Divers(lambda plan, last: self._link.send(Dived(plan, last)))
        pursue(search, self._parts)
        self._report()
        self._link.flush()

    def found(self, part: str, backend: str | None) -> None:
        self._finder, self._unsent = (part, backend), True

    def iteration(self, record: Iteration) -> None:
        # A scenario's bound comes with its `Proofs`, which only the main process keeps.
        if record.bound_by and self._bounds is None:
            self._link.send(BetterBound(self._search.incumbent.lower_bound, record.bound_by))

    def ipu_call(self, record: IpuCall) -> None:
        self._link.send(record)

    def _parts(self) -> list[Part]:
        search = self._search
        parts, self._merging = tuned_parts(search, self._bounds), is_schedule(search)
        # A dive leaves a plan, and each seed another.
        diving = [part for part in parts if self._bounds and part.name == "core_bound"]
        if anneals_jointly(search, self._settings):
            return [Part("hitting_set", "ipu", self._follow_orders()), *diving]
        return [*improving(search, parts), *diving]

    def _follow_orders(self) -> Steps[None]:
        assert self._bounds is not None
        graph = Hypergraph.of_service(self._bounds.service)
        self._search.clock.release()
        while True:
            if self._orders:
                plan = carry_out(self._orders.popleft(), graph, self._search.ipu.call)
                self._link.send(Annealed(plan))
            time.sleep(_IDLE_SECONDS)
            yield WAITING

    def _heard(self, message: object) -> None:
        if message is None or isinstance(message, Stop):
            self._search.clock.stop()

    def _exchange(self) -> str | None:
        incumbent, bounds, newest = self._search.incumbent, self._bounds, None
        self._report()
        for message in self._link.received():
            match message:
                case BetterModel():
                    newest = message
                case BetterBound(lower_bound):
                    incumbent.lower_bound = max(incumbent.lower_bound, lower_bound)
                case Steering(shortfall, awaited) if bounds:
                    bounds.proofs.shortfall = max(bounds.proofs.shortfall, shortfall)
                    bounds.awaited = awaited
                case AnnealOrder():
                    self._orders.append(message)
        return self._adopt(newest) if newest else None

    def _adopt(self, news: BetterModel) -> str | None:
        """The main process has verified the model."""
        incumbent = self._search.incumbent
        own, better = incumbent.best, incumbent.cost is None or news.cost < incumbent.cost
        if better:
            incumbent.best, incumbent.cost, self._unsent = news.model, news.cost, False
        if self._merging and own is not None and self._finder and (own != news.model).any():
            incumbent.offer(merged_plans(self._search, own, news.model), *self._finder)
        return news.part if better else None

    def _report(self) -> None:
        incumbent = self._search.incumbent
        if self._unsent and self._finder and incumbent.best is not None:
            self._unsent = False
            self._link.send(BetterModel(incumbent.best, self._search.cost, *self._finder))
