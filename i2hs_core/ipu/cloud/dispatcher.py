"""The search's side of a remote machine: answers at once, and the cloud's when they come."""

from __future__ import annotations

import math
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace

import numpy as np

from i2hs_core.clock import Clock
from i2hs_core.hitting.repair import repair
from i2hs_core.ipu.cloud.courier import Courier, Delivery
from i2hs_core.ipu.cloud.thrift import Thrift, fingerprint
from i2hs_core.ipu.direct import DirectDispatcher, Judged, judge
from i2hs_core.ipu.outcomes import REFUSALS, CallError, Obstacle
from i2hs_core.ipu.protocol import Answer, Job
from i2hs_core.rows import Mask
from i2hs_core.trace import Observer
from i2hs_core.weights import unscale

# After a failure, a pause or a cap, jobs fall back for this long before the way is tried again.
_BLOCKED_SECONDS = 1.0
_POLL_SECONDS = 0.02


@dataclass(eq=False)
class _Errand:
    """A job that is out. Its local row waits too: it is a fallback only if the cloud fails."""

    local: Judged
    local_weight: int
    began: float
    delivery: Future[Delivery]


class CloudDispatcher:
    """Anneals every job locally, and keeps at most one out at the remote machine as well.

    The observer is called from these methods only, never from the courier's thread.
    """

    def __init__(
        self,
        courier: Courier,
        local: DirectDispatcher,
        clock: Clock,
        observer: Observer,
        decimals: int,
    ) -> None:
        self._courier, self._local, self._clock = courier, local, clock
        self._observer, self._decimals = observer, decimals
        self._thrift = Thrift(clock)
        self._errand: _Errand | None = None
        self._late: list[Answer] = []
        self._block: CallError | None = None
        self._blocked_until = 0.0

    def call(self, job: Job) -> Answer:
        if job.published:
            return self._call_and_wait(job)
        local = self._local.anneal(job)
        best, weight = _best_at_hand(local)
        errand = self._errand
        if errand and fingerprint(errand.local.answer.job.graph) == fingerprint(job.graph):
            errand.local_weight = min(errand.local_weight, weight)
        self._collect()
        if self._errand or not self._thrift.allows(job.graph, self._courier.caller.seconds(job)):
            self._trace(local, None)
        elif obstacle := self._obstacle(job):
            self._trace(local, None if obstacle.cause == Obstacle.NO_TIME else obstacle)
        else:
            self._errand = _Errand(
                local, weight, self._clock.elapsed, self._courier.send(job, best)
            )
        return local.answer

    def late_answers(self) -> list[Answer]:
        self._collect()
        late, self._late = self._late, []
        return late

    def close(self) -> None:
        self._courier.close()
        self._collect()
        if self._errand:
            if record := self._courier.caller.in_flight:
                self._observer.ipu_call(record)
            self._trace(self._errand.local, None)
            self._errand = None

    def _call_and_wait(self, job: Job) -> Answer:
        """The published method takes the machine's answer, whatever the local one is."""
        if obstacle := self._obstacle(job):
            local = self._local.anneal(job)
            self._trace(local, obstacle)
            return local.answer
        began = self._clock.elapsed
        delivery = self._courier.send(
            job, repair(job.graph, np.zeros(job.graph.num_vertices, bool))
        )
        local = self._local.anneal(job)
        self._errand = _Errand(local, local.weight, began, delivery)
        while not (delivery.done() or self._clock.expired):
            wait([delivery], _POLL_SECONDS)
            self._trace_failures()
        return next(iter(self.late_answers()), local.answer)

    def _obstacle(self, job: Job) -> CallError | None:
        if self._clock.elapsed < self._blocked_until:
            return self._block
        try:
            self._courier.caller.look(job)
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
        """Trace what the courier has to tell, and keep its answer for `late_answers`."""
        errand = self._errand if self._errand and self._errand.delivery.done() else None
        self._trace_failures()
        if errand is None:
            return
        self._errand = None
        delivery, job = errand.delivery.result(), errand.local.answer.job
        if delivery.error is None:
            # Beside a published job the local anneal is a yardstick, and no call of the method.
            if not job.published or delivery.raw is None:
                self._trace(errand.local, None)
            self._accept(errand, delivery)
            return
        self._trace(errand.local, delivery.error if delivery.fell_back or job.published else None)
        if delivery.fell_back:
            self._block_for(delivery.error)

    def _accept(self, errand: _Errand, delivery: Delivery) -> None:
        job, record = errand.local.answer.job, delivery.record
        if delivery.raw is None or record is None:
            self._thrift.answered(job.graph, math.inf if delivery.whole else 0, 0, won=True)
            return
        record = replace(record, local_weight=unscale(errand.local_weight, self._decimals))
        remote = judge(job, delivery.raw, record, self._decimals)
        self._observer.ipu_call(remote.record)
        self._late.append(remote.answer)
        self._thrift.prepared(errand.began, record.preparation_seconds or 0)
        self._thrift.answered(
            job.graph,
            record.asked_seconds if delivery.whole else 0,
            record.waited_seconds,
            won=remote.weight < errand.local_weight,
        )

    def _trace_failures(self) -> None:
        while self._courier.failures:
            self._observer.ipu_call(self._courier.failures.popleft())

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
