"""A thread that keeps a remote machine busy with jobs cut from the best model of the moment."""

from __future__ import annotations

import contextlib
import math
import threading
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from i2hs_core.ipu.protocol import Answer, Asker, Credit, Job
from i2hs_core.ipu.remote.dispatcher import Asked, CloudDispatcher
from i2hs_core.ipu.remote.outcomes import CallError
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.engine import Engine
from i2hs_core.search.remote import idleness
from i2hs_core.search.remote.cutting import Best, Cut, Cutter
from i2hs_core.search.remote.finds import Find, Finds
from i2hs_core.search.remote.pacing import Pacing, Showing
from i2hs_core.search.state import Search

# An instance that is proved within this time, and needs no IPU for it, pays for no call.
_FREE_SECONDS = 0.25
_POLL_SECONDS, _BLOCKED_POLL_SECONDS = 0.02, 0.1
# No call is so long that the search could not build on its answer.
_SHARE_OF_REMAINING = 0.25
# Time for the last call's row to be traced, once the time is up.
_PARTING_SECONDS = 0.5


class RemoteLoop:
    """It goes on from its own finds, so the machine never waits for a long step of the search."""

    def __init__(
        self,
        engine: Engine[Any],
        search: Search,
        open_cloud: Callable[[Asker, Clock], CloudDispatcher],
        room: int,
    ) -> None:
        """The machine has `room` for so many bits. With no model yet, only the whole is of use."""
        self._needs_model = not engine.asks_for_first_model or search.problem.num_variables > room
        self._engine, self._search, self._open_cloud = engine, search, open_cloud
        self._incumbent, self._clock = search.incumbent, search.clock.follower()
        self._random = np.random.default_rng([search.settings.seed % 2**63, 1])
        self._cloud: CloudDispatcher | None = None
        self._best: Best | None = None
        self._finds, self._idle = Finds(engine, search), idleness.Idleness(self._clock)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="i2hs-remote")
        search.errands.append(self._finds.hand_in)
        self._thread.start()

    def close(self) -> None:
        """Wait a short while for the call that is being paid for. Any thread may call this."""
        self._closing.set()
        while self._thread.is_alive() and not self._clock.expired:
            if self._cloud:
                self._cloud.retrier.wind_down()
            self._thread.join(_POLL_SECONDS)
        self._thread.join(_PARTING_SECONDS)
        self._finds.hand_in()

    def _run(self) -> None:
        try:
            if cutter := self._await_cutter():
                self._cloud = self._open_cloud(cutter.asker, self._clock)
                with contextlib.closing(self._cloud):
                    self._work(cutter, self._cloud)
            reason = self._idle.reason()
            reason = reason and (idleness.PROVED if self._incumbent.settled else reason)
        except Exception as error:
            warnings.warn(f"the search goes on without its machine: {error!r}", stacklevel=1)
            reason = f"could not be given jobs ({error!r})"
        if reason:
            self._incumbent.ipu_idle(f"{self._search.settings.ipu} {reason}")

    def _await_cutter(self) -> Cutter | None:
        """Once due, a first job goes even if the search ends, so that a bad token shows early."""
        incumbent, free_until = self._incumbent, self._clock.elapsed + _FREE_SECONDS
        with self._idle.because(idleness.NO_MODEL):
            while not (self._clock.expired or incumbent.infeasible):
                over = self._closing.wait(_POLL_SECONDS)
                due = incumbent.calls or (not over and self._clock.elapsed > free_until)
                if due and (incumbent.best is not None or not self._needs_model):
                    return self._engine.cutter(self._search, self._clock)
                if over:
                    break
        return None

    def _work(self, cutter: Cutter, cloud: CloudDispatcher) -> None:
        pacing, told = Pacing(cloud.retrier.caller.shortest, len(cutter.cuttings)), None
        while True:
            began, computed, best = self._clock.elapsed, time.thread_time(), self._best_at_hand()
            cut = cutter.cuttings[pacing.way](best, int(pacing.vertices), self._random)
            job = self._job(cut, pacing, best)
            asked = cloud.ask(job)
            took = self._account(cloud, asked, began)
            if error := asked.result.error:
                # The search has its own annealer anyway, so one job stands in for each cause.
                if asked.result.fell_back and error.cause != told:
                    told, answer = error.cause, cloud.fall_back(job, error)
                    self._keep(best, cut, answer, cloud.credit(answer))
                self._await_way(cloud, job, error)
            else:
                told, showing = None, Showing.LEVEL
                if asked.answer:
                    showing = self._keep(best, cut, asked.answer, asked.credit)
                pacing.learn(asked, showing, time.thread_time() - computed, whole=cut.whole)
                with self._idle.because(idleness.RESTING):
                    self._closing.wait(took * pacing.rest)
            if self._closing.is_set() or not self._search.open:
                return

    def _best_at_hand(self) -> Best | None:
        """Its own on a tie, so that it can cross a plateau."""
        model, cost = self._incumbent.standing()
        if model is not None and cost is not None and not (self._best and self._best.cost <= cost):
            self._best = Best(model, cost)
        return self._best

    def _job(self, cut: Cut, pacing: Pacing, best: Best | None) -> Job:
        seconds = min(pacing.seconds, _SHARE_OF_REMAINING * self._clock.remaining)
        return Job(
            cut.graph,
            self._search.settings.anneal_seconds or seconds,
            int(self._random.integers(2**31)),
            cut.start,
            iteration=self._incumbent.iterations,
            room=pacing.vertices if best and not cut.sized else math.inf,
        )

    def _keep(self, best: Best | None, cut: Cut, answer: Answer, credit: Credit | None) -> Showing:
        model = cut.model_of(answer.hitting)
        try:
            found = Best(model, verify(self._incumbent.problem, model))
        except InvalidModelError:
            return Showing.WORSE
        if best and found.cost > best.cost:
            return Showing.WORSE
        self._best = found
        if best and found.cost == best.cost:
            return Showing.LEVEL if cut.graph.is_hit_by(answer.raw) else Showing.WORSE
        self._finds.add(Find(best, found, credit))
        return Showing.BETTER

    def _await_way(self, cloud: CloudDispatcher, job: Job, error: CallError | None) -> None:
        while error:
            with self._idle.because(idleness.reason_of(error)):
                if self._closing.wait(_BLOCKED_POLL_SECONDS):
                    return
            error = cloud.obstacle(job)

    def _account(self, cloud: CloudDispatcher, asked: Asked, began: float) -> float:
        """Gives how long the job took, apart from starting the machine's worker."""
        idle, result = self._idle, asked.result
        starting = cloud.retrier.caller.starting - idle.seconds[idleness.STARTING]
        took = self._clock.elapsed - began - starting
        idle.seconds[idleness.STARTING] += starting
        idle.busy += result.away
        reason = idleness.reason_of(result.error) if result.error else idleness.PREPARING
        idle.seconds[reason] += took - result.away
        return took
