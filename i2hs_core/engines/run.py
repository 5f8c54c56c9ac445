"""One search, from a problem to a result, within the clock's time."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from i2hs_core.engines.registry import engine_for, engine_named
from i2hs_core.ipu.open import open_cloud_dispatcher, open_local_dispatcher, remote_machine
from i2hs_core.ipu.protocol import Asker, Dispatcher
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.runtime.clock import SEARCH_THREAD, Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.search.engine import Engine
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.search.parallel.team import Team
from i2hs_core.search.remote import idleness
from i2hs_core.search.state import Search
from i2hs_core.settings import Settings

if TYPE_CHECKING:
    from i2hs_core.ipu.remote.dispatcher import CloudDispatcher
    from i2hs_core.search.remote.loop import RemoteLoop

Errand: TypeAlias = Callable[[Engine[Any], Search], Callable[[], None]]
"""Gives what is to be done between the time slices of a search."""

_POLL_SECONDS = 0.05
# Once the time is up, the search has this long to hand in its last work before it is left behind.
_GRACE_SECONDS = 0.6


def run_search(
    problem: Problem,
    settings: Settings,
    clock: Clock,
    *,
    observer: Observer | None = None,
    start: Mask | None = None,
    scope: CallScope | None = None,
    allowance: Callable[[], Allowance] | None = None,
    errand: Errand | None = None,
) -> Result:
    """Search until the answer is proved or the clock expires, from `start` if that is a model.

    The search has a thread of its own. This one only waits, so it hears signals at once and can
    give the best model on time even while native code is slow to return. Ctrl-C stops the clock.
    `allowance` takes the place of the setting `cores`, and is asked between time slices.
    """
    incumbent = Incumbent(problem, clock, observer or Observer())
    if start is not None:
        with contextlib.suppress(InvalidModelError):
            incumbent.offer(start, "warm_start")
    if settings.search.method == "paper":
        allowance = Allowance
    team = Team(settings, allowance or partial(Allowance, settings.search.cores))
    engine = engine_named(engine_for(problem, settings.search.method))(clock)
    with clock.phase("improve"):
        engine.greedy(incumbent)
    thread = ThreadPoolExecutor(1, SEARCH_THREAD)
    searcher = _Searcher(engine, settings, clock, incumbent, scope)
    work = thread.submit(searcher.search, team, errand)
    thread.shutdown(wait=False)
    with contextlib.closing(team):
        _wait(work, clock, team)
    # Should the search be stuck in native code, what its machine has found still counts.
    searcher.close()
    # Running out of memory ends the search, but takes nothing from a model that is verified.
    spent = work.done() and isinstance(work.exception(), MemoryError)
    if work.done() and not (spent and incumbent.best is not None):
        work.result()
    return incumbent.take_result()


def _wait(work: Future[None], clock: Clock, team: Team) -> None:
    try:
        while not (work.done() or clock.expired):
            wait([work], min(_POLL_SECONDS, clock.remaining))
            team.mind_memory()
    except BaseException as interruption:
        clock.stop()
        if not isinstance(interruption, KeyboardInterrupt):
            raise
    wait([work], _GRACE_SECONDS)


@dataclass(eq=False)
class _Searcher:
    """The published method waits for a remote machine. The tuned one has it work on the side."""

    engine: Engine[Any]
    settings: Settings
    clock: Clock
    incumbent: Incumbent
    scope: CallScope | None
    remote: RemoteLoop | None = None

    def search(self, team: Team, errand: Errand | None) -> None:
        engine, settings, clock, incumbent = self.engine, self.settings, self.clock, self.incumbent
        machine, waits = remote_machine(settings), settings.search.method == "paper"
        ipu: Dispatcher
        if machine and waits:
            ipu = self._open_cloud(engine, clock)
        else:
            ipu = open_local_dispatcher(
                engine, settings, clock, incumbent, incumbent.problem.decimals
            )
        began = clock.elapsed
        with contextlib.closing(self), contextlib.closing(ipu):
            search = engine.search_type(settings.search, clock, incumbent, ipu)
            search.errands += [errand(engine, search)] if errand else []
            if machine and not waits:
                from i2hs_core.search.remote.loop import RemoteLoop

                self.remote = RemoteLoop(engine, search, self._open_cloud, machine.shape.variables)
            team.lead(engine, search)
        if self.remote is None:
            self._tell_if_idle(clock.elapsed - began)

    def close(self) -> None:
        if self.remote:
            self.remote.close()

    def _open_cloud(self, asker: Asker, clock: Clock) -> CloudDispatcher:
        decimals = self.incumbent.problem.decimals
        return open_cloud_dispatcher(
            asker, self.settings, clock, self.incumbent, decimals, self.scope
        )

    def _tell_if_idle(self, seconds: float) -> None:
        name = self.settings.search.ipu
        if name not in ("local", "none") and self.clock.spent["ipu"] < idleness.HARDLY * seconds:
            reason = idleness.PROVED if self.incumbent.settled else idleness.OUTRUN
            self.incumbent.ipu_idle(f"{name} {reason}")
