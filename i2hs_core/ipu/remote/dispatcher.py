"""Calls to a remote machine: each is waited for, traced, and has the local annealer behind it."""

from __future__ import annotations

import math
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from i2hs_core.ipu.direct import DirectDispatcher
from i2hs_core.ipu.protocol import Answer, Credit, Job
from i2hs_core.ipu.remote.outcomes import REFUSALS, CallError, Obstacle
from i2hs_core.ipu.remote.retry import CallResult, Retrier
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import unscale
from i2hs_core.runtime.trace import IpuCall

# After a failure, a pause or a cap, the way is not tried again for this long.
_BLOCKED_SECONDS = 1.0
_POLL_SECONDS = 0.02


class Asked(NamedTuple):
    """How a job fared. With no answer and no error, it left the machine nothing to choose."""

    result: CallResult
    answer: Answer | None = None
    credit: Credit | None = None


class CloudDispatcher:
    """One thread at a time may call. The observer hears from that thread alone."""

    def __init__(self, retrier: Retrier, local: DirectDispatcher) -> None:
        self.retrier, self._local = retrier, local
        self._clock, self._observer = local.clock, local.observer
        self.credit = local.credit
        self._block: CallError | None = None
        self._blocked_until = 0.0

    def call(self, job: Job) -> Answer:
        """The machine's answer, or else the fallback's."""
        asked = self.ask(job)
        return asked.answer or self.fall_back(job, asked.result.error)

    def ask(self, job: Job) -> Asked:
        if obstacle := self.obstacle(job):
            return Asked(CallResult(error=obstacle, fell_back=obstacle.cause != Obstacle.NO_TIME))
        base = job.start
        if base is None:
            base = self._local.engine.repair(job.graph, np.zeros(job.graph.num_vertices, bool))
        result = self._await(self.retrier.send(job, base))
        if result.error and result.fell_back:
            self._block_for(result.error)
        if result.bits is None or result.record is None:
            return Asked(result)
        return self._judged(job, base, result, result.record)

    def fall_back(self, job: Job, cause: CallError | None) -> Answer:
        answer, record = self._local.anneal(job)
        if cause is not None:
            record = replace(record, fallback_cause=cause.cause.value, error=cause.text)
        self._observer.ipu_call(record)
        return answer

    def obstacle(self, job: Job) -> CallError | None:
        """What would keep this job from the machine now."""
        if self._clock.elapsed < self._blocked_until:
            return self._block
        try:
            self.retrier.caller.look(job)
        except CallError as obstacle:
            if obstacle.cause != Obstacle.NO_TIME:
                self._block_for(obstacle)
            return obstacle
        return None

    def close(self) -> None:
        self.retrier.close()

    def _await(self, future: Future[CallResult]) -> CallResult:
        while not (future.done() or self.retrier.has_given_up()):
            wait([future], _POLL_SECONDS)
            self._trace_failures()
        result = self.retrier.parted(future)
        self._trace_failures()
        return result

    def _judged(self, job: Job, base: Mask, result: CallResult, record: IpuCall) -> Asked:
        """The answer is set beside the best that we had when the job went out."""
        assert result.bits is not None
        local, (posed, bits) = self._local, result.bits
        answer, record = local.judge(job, posed.vertices(bits), record, result.bits)
        given = local.control.weigh(job.graph, base)
        better = local.control.weigh(job.graph, answer.hitting) < given
        credit = self.credit(answer) if better else None
        weight = None if given == math.inf else unscale(int(given), local.decimals)
        record = replace(record, local_weight=weight, earned=credit is not None)
        self._observer.ipu_call(record)
        return Asked(replace(result, record=record), answer, credit)

    def _block_for(self, error: CallError) -> None:
        self._block = error
        refused = error.cause in REFUSALS
        self._blocked_until = math.inf if refused else self._clock.elapsed + _BLOCKED_SECONDS

    def _trace_failures(self) -> None:
        while self.retrier.failures:
            self._observer.ipu_call(self.retrier.failures.popleft())
