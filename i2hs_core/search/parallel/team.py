"""The main process's side: it verifies what its helpers find, and tells each what is best."""

from __future__ import annotations

import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection

from i2hs_core.engines.clauses.engine import tuned_parts
from i2hs_core.engines.service.annealer.joint import JointDispatcher
from i2hs_core.engines.service.bound.bound import Divers, ServiceBounds
from i2hs_core.ipu.protocol import Dispatcher
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.runtime.trace import IpuCall
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.search.parallel.helper import Helper
from i2hs_core.search.parallel.memory import MemoryGuard
from i2hs_core.search.parallel.messages import (
    Annealed,
    BetterBound,
    BetterModel,
    Dived,
    Steering,
    Stop,
)
from i2hs_core.search.parallel.process import HelperProcess, fork_helpers
from i2hs_core.search.parallel.roles import (
    anneals_jointly,
    improving,
    is_schedule,
    merged_plans,
    share_at_home,
)
from i2hs_core.search.pursuit import pursue
from i2hs_core.search.state import Search
from i2hs_core.search.time_sharing import Part
from i2hs_core.settings import Settings
from i2hs_core.words import counted

# A helper has this long to hand in its last work, and for an anneal this share of its length too.
_PATIENCE_SECONDS, _PATIENCE_SHARE = 0.25, 0.25
_POLL_SECONDS = 0.001


class Team:
    """The search's thread calls `lead`. The thread that waits calls `mind_memory` and `close`."""

    _search: Search
    _ipu: Dispatcher

    def __init__(self, settings: Settings, allowance: Callable[[], Allowance]) -> None:
        self._settings, self._allowance = settings, allowance
        self._granted, self._memory = Allowance(), MemoryGuard(None)
        self._helpers: list[HelperProcess] = []
        self._bounds: ServiceBounds | None = None
        self._shares: dict[Part, float] = {}
        self._joint = self._merging = False
        self._listening = threading.Lock()

    def lead(self, search: Search) -> None:
        """Search until the answer is proved or the time is up. On one core there is no helper."""
        self._search, self._joint = search, anneals_jointly(search, self._settings)
        if (service := search.formula.problem.service) is not None:
            assert search.incumbent.proofs is not None
            divers = Divers(busy=lambda: not all(helper.dived for helper in self._alive()))
            self._bounds = ServiceBounds(service, search.incumbent.proofs, divers=divers)

        self._ipu, search.exchange = search.ipu, self._exchange
        if service is not None and self._joint:
            search.ipu = JointDispatcher(service, search.ipu, self)
        try:
            pursue(search, self._parts)
            for helper in self._helpers:
                helper.link.send(Stop())
            self._listen_until(
                lambda: search.incumbent.settled or not self._alive(), _PATIENCE_SECONDS
            )
        finally:
            self.close()

    def mind_memory(self) -> None:
        if (alive := self._alive()) and self._memory.is_tight():
            alive[-1].kill()

    def close(self) -> None:
        """Kill the helpers, and take what they sent even if the search is stuck in native code."""
        self._merging = False
        for helper in self._helpers:
            helper.kill()
        if self._helpers:
            self._listen()

    def idle_helpers(self) -> list[HelperProcess]:
        return [helper for helper in self._alive() if not helper.busy]

    def annealed(self, helpers: list[HelperProcess], seconds: float) -> list[Mask | None]:
        """Their answers to orders of so many seconds, which should be up by now."""
        patience = min(_PATIENCE_SHARE * seconds, self._search.clock.remaining)
        if self._search.clock.expired:
            for helper in helpers:
                helper.link.send(Stop())
        self._listen_until(
            lambda: not any(helper.busy and helper.alive for helper in helpers),
            _PATIENCE_SECONDS + patience,
        )
        return [helper.annealed for helper in helpers]

    def _alive(self) -> list[HelperProcess]:
        return [helper for helper in self._helpers if helper.alive]

    def _parts(self) -> list[Part]:
        parts = tuned_parts(self._search, self._bounds)
        if not self._joint:
            self._shares = {part: part.share for part in improving(self._search, parts)}
        self._merging = is_schedule(self._search)
        return parts

    def _recruit(self) -> None:
        """A helper for each new core. One that has been lost is not replaced."""
        before, self._granted = self._granted, self._allowance()
        if self._granted.cores > before.cores:
            self._memory, known = MemoryGuard(self._granted.memory), len(self._helpers)
            room = self._memory.room_for(self._granted.cores - 1) - len(self._alive())
            count = min(room, self._granted.cores - before.cores)
            self._helpers += fork_helpers(range(known + 1, known + 1 + count), self._help)
            if (
                (used := 1 + len(self._helpers))
                < self._granted.cores
                == self._settings.search.cores
            ):
                warnings.warn(
                    f"memory has room for a search on {counted(used, 'core')} only", stacklevel=1
                )

    def _help(self, number: int, pipe: Connection) -> None:
        Helper(self._search, self._ipu, self._settings, self._bounds, number).run(pipe)

    def _exchange(self) -> str | None:
        self._recruit()
        finder, alive = self._listen(), self._alive()
        for part, share in self._shares.items():
            part.share = share * share_at_home(len(alive))
        for helper in alive:
            if not helper.link.congested:
                self._tell(helper)
        return finder

    def _tell(self, helper: HelperProcess) -> None:
        incumbent, bounds = self._search.incumbent, self._bounds
        news: list[tuple[object, object]] = [
            (incumbent.lower_bound, BetterBound(incumbent.lower_bound, ""))
        ]
        if incumbent.best is not None and incumbent.cost is not None:
            best = BetterModel(incumbent.best, incumbent.cost, incumbent.finder, None)
            news.append((incumbent.cost, best))
        if bounds:
            steering = Steering(bounds.proofs.shortfall, bounds.awaited)
            news.append((steering, steering))
        for about, message in news:
            if helper.told.get(type(message)) != about:
                helper.told[type(message)] = about
                helper.link.send(message)

    def _listen_until(self, done: Callable[[], bool], seconds: float) -> None:
        end = time.monotonic() + seconds
        while not done() and time.monotonic() < end:
            time.sleep(_POLL_SECONDS)
            self._listen()
        self._listen()

    def _listen(self) -> str | None:
        """Take in what the helpers have sent. Gives the part that found a better model, if any."""
        incumbent = self._search.incumbent
        with self._listening:
            cost = incumbent.cost
            for helper in self._helpers:
                self._hear(helper)
                if incumbent.has_news:
                    self._search.end_iteration()
            return incumbent.finder if incumbent.cost != cost else None

    def _hear(self, helper: HelperProcess) -> None:
        incumbent, newest, dived = self._search.incumbent, None, []
        for message in helper.link.received():
            match message:
                case BetterModel():
                    newest = message
                case BetterBound(lower_bound, part):
                    incumbent.prove(lower_bound, part)
                case IpuCall():
                    incumbent.ipu_call(replace(message, iteration=incumbent.iterations))
                case Dived(plan, last):
                    helper.dived = last
                    dived.append(plan)
                case Annealed(plan):
                    helper.busy, helper.annealed = False, plan
        try:
            for plan in dived:
                incumbent.offer(plan, "lp")
            if newest:
                self._take(newest)
        except InvalidModelError as error:
            helper.kill()
            warnings.warn(f"the search goes on without a helper: {error!r}", stacklevel=1)

    def _take(self, news: BetterModel) -> None:
        incumbent = self._search.incumbent
        own = incumbent.best
        if self._merging or incumbent.cost is None or news.cost < incumbent.cost:
            incumbent.offer(news.model, news.part, news.backend)
        if self._merging and own is not None:
            incumbent.offer(merged_plans(self._search, own, news.model), news.part, news.backend)
