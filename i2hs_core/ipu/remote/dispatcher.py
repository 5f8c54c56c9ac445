"""The search's side of a remote machine: answers at once, and the cloud's when they come."""

from __future__ import annotations

import math
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace

import numpy as np

from i2hs_core.ipu.direct import DirectDispatcher, Judged
from i2hs_core.ipu.protocol import Answer, Job
from i2hs_core.ipu.remote.outcomes import REFUSALS, CallError, Obstacle
from i2hs_core.ipu.remote.retry import CallResult, Retrier
from i2hs_core.ipu.remote.throttle import Throttle
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import unscale

# After a failure, a pause or a cap, jobs fall back for this long before the way is tried again.
_BLOCKED_SECONDS = 1.0
_POLL_SECONDS = 0.02


@dataclass(eq=False)
class _PendingCall:
    """A job that is out. Its local row waits too: it is a fallback only if the cloud fails."""

    local: Judged
    local_weight: int
    began: float
    result: Future[CallResult]


class CloudDispatcher:
    """Anneals every job locally, and keeps at most one out at the remote machine as well.

    The observer is called from these methods only, never from the retrier's thread.
    """

    def __init__(self, retrier: Retrier, local: DirectDispatcher) -> None:
        self._retrier, self._local = retrier, local
        self._clock, self._observer = local.clock, local.observer
        self._throttle = Throttle(local.clock)
        self._pending: _PendingCall | None = None
        self._late: list[Answer] = []
        self._block: CallError | None = None
        self._blocked_until = 0.0

    def call(self, job: Job) -> Answer:
        if job.published:
            return self._call_and_wait(job)
        local = self._local.anneal(job)
        best, weight = _best_at_hand(local)
        pending = self._pending
        if pending and pending.local.answer.job.graph.fingerprint == job.graph.fingerprint:
            pending.local_weight = min(pending.local_weight, weight)
        self._collect()
        if self._pending or not self._throttle.allows(job.graph, self._retrier.caller.seconds(job)):
            self._trace(local, None)
        elif obstacle := self._obstacle(job):
            self._trace(local, None if obstacle.cause == Obstacle.NO_TIME else obstacle)
        else:
            self._pending = _PendingCall(
                local, weight, self._clock.elapsed, self._retrier.send(job, best)
            )
        return local.answer

    def late_answers(self) -> list[Answer]:
        self._collect()
        late, self._late = self._late, []
        return late

    def close(self) -> None:
        self._retrier.close()
        self._collect()
        if self._pending:
            if record := self._retrier.caller.in_flight:
                self._observer.ipu_call(record)
            self._trace(self._pending.local, None)
            self._pending = None

    def _call_and_wait(self, job: Job) -> Answer:
        """The published method takes the machine's answer, whatever the local one is."""
        if obstacle := self._obstacle(job):
            local = self._local.anneal(job)
            self._trace(local, obstacle)
            return local.answer
        began = self._clock.elapsed
        base = self._local.engine.repair(job.graph, np.zeros(job.graph.num_vertices, bool))
        result = self._retrier.send(job, base)
        local = self._local.anneal(job)
        self._pending = _PendingCall(local, local.weight, began, result)
        while not (result.done() or self._clock.expired):
            wait([result], _POLL_SECONDS)
            self._trace_failures()
        return next(iter(self.late_answers()), local.answer)

    def _obstacle(self, job: Job) -> CallError | None:
        if self._clock.elapsed < self._blocked_until:
            return self._block
        try:
            self._retrier.caller.look(job)
        except CallError as obstacle:
            if obstacle.cause != Obstacle.NO_TIME:
                self._block_for(obstacle)
            return obstacle
        return None

    def _block_for(self, error: CallError) -> None:
        self._block = error
        refused = error.cause in REFUSALS
        self._blocked_until = math.inf if refused else self._clock.elapsed + _BLOCKED_SECONDS

    def _collect(self) -> None:
        """Trace what the retrier has to tell, and keep its answer for `late_answers`."""
        pending = self._pending if self._pending and self._pending.result.done() else None
        self._trace_failures()
        if pending is None:
            return
        self._pending = None
        result, job = pending.result.result(), pending.local.answer.job
        if result.error is None:
            # Beside a published job the local anneal is a yardstick, and no call of the method.
            if not job.published or result.raw is None:
                self._trace(pending.local, None)
            self._accept(pending, result)
            return
        self._trace(pending.local, result.error if result.fell_back or job.published else None)
        if result.fell_back:
            self._block_for(result.error)

    def _accept(self, pending: _PendingCall, result: CallResult) -> None:
        job, record = pending.local.answer.job, result.record
        if result.raw is None or record is None:
            self._throttle.answered(job.graph, math.inf if result.whole else 0, 0, won=True)
            return
        record = replace(record, local_weight=unscale(pending.local_weight, self._local.decimals))
        remote = self._local.judge(job, result.raw, record)
        self._observer.ipu_call(remote.record)
        self._late.append(remote.answer)
        self._throttle.prepared(pending.began, record.preparation_seconds or 0)
        self._throttle.answered(
            job.graph,
            record.asked_seconds if result.whole else 0,
            record.waited_seconds,
            won=remote.weight < pending.local_weight,
        )

    def _trace_failures(self) -> None:
        while self._retrier.failures:
            self._observer.ipu_call(self._retrier.failures.popleft())

    def _trace(self, local: Judged, cause: CallError | None) -> None:
        record = local.record
        if cause is not None:
            record = replace(record, fallback_cause=cause.cause.value, error=cause.text)
        self._observer.ipu_call(record)


def _best_at_hand(local: Judged) -> tuple[Mask, int]:
    """The local answer, or the set that the search started it from if that is lighter."""
    graph, start = local.answer.job.graph, local.answer.job.start
    if start is not None:
        weight = graph.weight(start)
        if weight < local.weight and graph.is_hit_by(start):
            return start.copy(), weight
    return local.answer.hitting.copy(), local.weight
