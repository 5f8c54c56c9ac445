"""A helper's life: the same search with another seed, and only the parts that improve models."""

from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

import numpy as np

from i2hs_core.ipu.open import open_local_dispatcher
from i2hs_core.ipu.protocol import Credit
from i2hs_core.problem.weights import Cost
from i2hs_core.runtime.trace import IpuCall, Iteration, Observer
from i2hs_core.search.engine import Engine
from i2hs_core.search.parallel.link import Link
from i2hs_core.search.parallel.messages import BetterBound, BetterModel, Stop
from i2hs_core.search.state import Peers, Search
from i2hs_core.settings import Settings


class Helper(Observer, Peers):
    """Goes on from a forked copy of the main search. It calls no remote IPU, so spends nothing."""

    _link: Link

    def __init__(self, engine: Engine[Any], main: Search, settings: Settings, number: int) -> None:
        seed = int(np.random.default_rng([settings.search.seed % 2**63, number]).integers(2**62))
        settings = replace(settings, search=replace(settings.search, seed=seed))
        ipu = open_local_dispatcher(engine, settings, main.clock, self, main.problem.decimals)
        self._engine, self._search = engine, main.for_helper(settings.search, ipu, self)
        self._finder: tuple[str, Credit | None] | None = None
        self._unsent = False

    def run(self, pipe: Connection) -> None:
        self._link, self._search.incumbent.observer = Link(pipe, self._heard), self
        self._engine.pursue(self._search, self._engine.helper_parts)
        self._report()
        self._link.flush()

    def found(self, part: str, backend: str | None, bar: Cost | None = None) -> None:
        self._finder, self._unsent = (part, self._search.incumbent.credit), True

    def iteration(self, record: Iteration) -> None:
        if record.bound_by:
            self._link.send(BetterBound(self._search.incumbent.lower_bound, record.bound_by))

    def ipu_call(self, record: IpuCall) -> None:
        self._link.send(record)

    def links(self) -> list[Link]:
        return [self._link]

    def exchange(self) -> str | None:
        newest = None
        self._report()
        for message in self._link.received():
            match message:
                case BetterModel():
                    newest = message
                case BetterBound(lower_bound, part):
                    self._search.prove(lower_bound, part)
                case _:
                    self._search.hear(message, self._link)
        return self._adopt(newest) if newest else None

    def _heard(self, message: object) -> None:
        if message is None or isinstance(message, Stop):
            self._search.clock.stop()

    def _adopt(self, news: BetterModel) -> str | None:
        """The main process has verified the model."""
        incumbent = self._search.incumbent
        own, better = incumbent.best, incumbent.cost is None or news.cost < incumbent.cost
        if better:
            incumbent.best, incumbent.cost, self._unsent = news.model, news.cost, False
        if own is not None and self._finder and (own != news.model).any():
            merged = self._engine.merged(self._search, own, news.model)
            if merged is not None:
                incumbent.offer(merged, *self._finder)
        return news.part if better else None

    def _report(self) -> None:
        incumbent = self._search.incumbent
        if self._unsent and self._finder and incumbent.best is not None:
            self._unsent = False
            self._link.send(BetterModel(incumbent.best, self._search.cost, *self._finder))
