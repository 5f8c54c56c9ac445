"""The main process's side: it verifies what its helpers find, and tells each what is best."""

import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any

from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.runtime.trace import IpuCall
from i2hs_core.search.engine import Engine
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.search.parallel.helper import Helper
from i2hs_core.search.parallel.link import Link
from i2hs_core.search.parallel.memory import MemoryGuard
from i2hs_core.search.parallel.messages import BetterBound, BetterModel, Stop
from i2hs_core.search.parallel.process import HelperProcess, fork_helpers
from i2hs_core.search.state import Peers, Search
from i2hs_core.search.time_sharing import Part
from i2hs_core.settings import Settings
from i2hs_core.words import counted

# A helper has this long to hand in work that is due.
_PATIENCE_SECONDS = 0.25
_POLL_SECONDS = 0.001


class Team(Peers):
    """The search's thread calls `lead`. The thread that waits calls `mind_memory` and `close`."""

    _engine: Engine[Any]
    _search: Search

    def __init__(self, settings: Settings, allowance: Callable[[], Allowance]) -> None:
        self._settings, self._allowance = settings, allowance
        self._granted, self._memory = Allowance(), MemoryGuard(None)
        self._helpers: list[HelperProcess] = []
        self._shares: dict[Part, float] = {}
        self._closed = False
        self._listening = threading.Lock()

    def lead(self, engine: Engine[Any], search: Search) -> None:
        """Search until the answer is proved or the time is up. On one core there is no helper."""
        self._engine, self._search, search.peers = engine, search, self
        try:
            engine.pursue(search, self._parts)
            self.listen_until(lambda: search.incumbent.settled or not self._alive(), 0, stop=True)
        finally:
            self.close()

    def mind_memory(self) -> None:
        if (alive := self._alive()) and self._memory.is_tight():
            alive[-1].kill()

    def close(self) -> None:
        """Kill the helpers, and take what they sent even if the search is stuck in native code."""
        self._closed = True
        for helper in self._helpers:
            helper.kill()
        if self._helpers:
            self._listen()

    def links(self) -> list[Link]:
        return [helper.link for helper in self._alive()]

    def exchange(self) -> str | None:
        self._recruit()
        finder, alive = self._listen(), self._alive()
        # What the helpers run too leaves most of this core to cores and bounds.
        for part, share in self._shares.items():
            part.share = share / (1 + 2 * len(alive))
        for helper in alive:
            if not helper.link.congested:
                self._tell(helper)
        return finder

    def listen_until(self, done: Callable[[], bool], seconds: float, stop: bool = False) -> None:
        if stop or self._search.clock.expired:
            for link in self.links():
                link.send(Stop())
        end = time.monotonic() + min(seconds, self._search.clock.remaining) + _PATIENCE_SECONDS
        while not done() and time.monotonic() < end:
            time.sleep(_POLL_SECONDS)
            self._listen()
        self._listen()

    def _alive(self) -> list[HelperProcess]:
        return [helper for helper in self._helpers if helper.alive]

    def _parts(self, search: Search) -> list[Part]:
        parts = self._engine.parts(search)
        self._shares = {part: part.share for part in parts if part.helped}
        return parts

    def _recruit(self) -> None:
        """A helper for each new core. One that has been lost is not replaced."""
        before, self._granted = self._granted, self._allowance()
        if self._granted.cores <= before.cores:
            return
        self._memory, known = MemoryGuard(self._granted.memory), len(self._helpers)
        room = self._memory.room_for(self._granted.cores - 1) - len(self._alive())
        count = min(room, self._granted.cores - before.cores)
        self._helpers += fork_helpers(range(known + 1, known + 1 + count), self._help)
        used, asked = 1 + len(self._helpers), self._settings.search.cores
        if self._granted.cores == asked and used < asked:
            warnings.warn(
                f"memory has room for a search on {counted(used, 'core')} only", stacklevel=1
            )

    def _help(self, number: int, pipe: Connection) -> None:
        Helper(self._engine, self._search, self._settings, number).run(pipe)

    def _tell(self, helper: HelperProcess) -> None:
        incumbent = self._search.incumbent
        if helper.told_bound != incumbent.lower_bound:
            helper.told_bound = incumbent.lower_bound
            helper.link.send(BetterBound(incumbent.lower_bound, ""))
        if incumbent.best is not None and helper.told_cost != incumbent.cost:
            helper.told_cost = incumbent.cost
            helper.link.send(BetterModel(incumbent.best, self._search.cost, incumbent.finder, None))

    def _listen(self) -> str | None:
        """Take in what the helpers have sent. Gives the part that found a better model, if any."""
        incumbent = self._search.incumbent
        with self._listening:
            cost = incumbent.cost
            for helper in self._helpers:
                try:
                    self._hear(helper.link)
                except InvalidModelError as error:
                    helper.kill()
                    warnings.warn(f"the search goes on without a helper: {error!r}", stacklevel=1)
                if incumbent.has_news:
                    self._search.end_iteration()
            return incumbent.finder if incumbent.cost != cost else None

    def _hear(self, link: Link) -> None:
        incumbent, newest = self._search.incumbent, None
        for message in link.received():
            match message:
                case BetterModel():
                    newest = message
                case BetterBound(lower_bound, part):
                    self._search.prove(lower_bound, part)
                case IpuCall():
                    incumbent.ipu_call(replace(message, iteration=incumbent.iterations))
                case _:
                    self._search.hear(message, link)
        if newest:
            self._take(newest)

    def _take(self, news: BetterModel) -> None:
        incumbent = self._search.incumbent
        own = incumbent.best
        if incumbent.cost is None or news.cost < incumbent.cost:
            incumbent.offer(news.model, news.part, news.credit)
        if own is not None and not self._closed:
            merged = self._engine.merged(self._search, own, news.model)
            if merged is not None:
                incumbent.offer(merged, news.part, news.credit)
