"""Takes a job to a remote machine in the background, and tries again after a transient fault."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace

import tenacity

from i2hs_core.ipu.posing import Posed, Poser
from i2hs_core.ipu.protocol import Asker, Job
from i2hs_core.ipu.remote.attempt import Attempt, Caller
from i2hs_core.ipu.remote.backends.connection import abandoned
from i2hs_core.ipu.remote.backends.machines import Machine
from i2hs_core.ipu.remote.outcomes import REFUSALS, CallError, CallOutcome, Obstacle
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall
from i2hs_core.settings import Settings

# When the search ends early, a call in flight has this long beyond its annealing time.
_GRACE_SECONDS = 5.0
# Time to kill the worker and settle the books, once a call is given up.
_PARTING_SECONDS = 0.4
_LONGEST_BACK_OFF = 30.0


@dataclass(frozen=True, eq=False)
class CallResult:
    """How a job ended: with bits and their row, with an error, or with neither and no call."""

    bits: tuple[Posed, Mask] | None = None
    record: IpuCall | None = None
    whole: bool = True
    """The machine saw every choice, not a neighbourhood."""
    vertices: int = 0
    crowded: bool = False
    """As in `Posed`."""
    own_seconds: float = 0.0
    """Of our own core, in posing the job and building the request."""
    error: CallError | None = None
    fell_back: bool = False
    """The cloud failed, is paused or is capped; it was not merely busy or too late."""

    @property
    def away(self) -> float:
        """For how long the machine had the job that it answered."""
        record = self.record
        return record.waited_seconds - (record.preparation_seconds or 0) if record else 0.0


class Retrier:
    """Calls for one job at a time. The rows of failed attempts gather in `failures`."""

    def __init__(
        self,
        engine: Asker,
        machine: Machine,
        settings: Settings,
        clock: Clock,
        scope: CallScope | None,
    ) -> None:
        self._shape, self._settings, self._clock = machine.shape, settings.cloud, clock
        self.caller = Caller(machine, settings, clock, scope, self.has_given_up)
        self.failures: deque[IpuCall] = deque()
        self._poser = Poser(engine, settings.search.seed)
        self._thread = ThreadPoolExecutor(1, "i2hs-cloud")
        self._closing = threading.Event()
        self._closed_at = math.inf
        self._annealing = 0.0

    def send(self, job: Job, base: Mask) -> Future[CallResult]:
        """`base` is the best hitting set at hand."""
        self._annealing, self.caller.in_flight = self.caller.seconds(job), None
        return self._thread.submit(self._call, job, base)

    def wind_down(self) -> None:
        """Give an attempt under way a short while, within the instance's time, and retry none."""
        if not self._closing.is_set():
            self._closed_at = self._clock.elapsed
            self._closing.set()

    def has_given_up(self) -> bool:
        leave_at = self._closed_at + self._annealing + _GRACE_SECONDS
        return self._clock.expired or self._clock.elapsed > leave_at

    def parted(self, call: Future[CallResult]) -> CallResult:
        """Of a call that has ended or is given up. Even one that is stuck leaves its row."""
        if wait([call], _PARTING_SECONDS).done:
            return call.result()
        if record := self.caller.in_flight:
            self.failures.append(record)
        return CallResult(error=abandoned())

    def close(self) -> None:
        self.wind_down()
        wait([self._thread.submit(self.caller.close)], _PARTING_SECONDS)
        self._thread.shutdown(wait=False)

    def _call(self, job: Job, base: Mask) -> CallResult:
        began, computed = self._clock.elapsed, time.thread_time()
        try:
            posed = self._poser.pose(job, base, self._shape)
        except MemoryError:
            error = CallError(CallOutcome.CRASHED, "there is not enough memory to build the model")
            return CallResult(error=error, fell_back=True)
        size, computed = len(posed.part.vertices), time.thread_time() - computed
        unasked = CallResult(whole=posed.whole, vertices=size, crowded=posed.crowded)
        if posed.model.is_settled:
            return unasked
        posing, made = self._clock.elapsed - began, list[Attempt]()

        def attempt() -> Attempt:
            made.append(self.caller.attempt(job, posed, len(made) + 1, 0 if made else posing))
            if made[-1].error:
                self.caller.in_flight = None
                self.failures.append(made[-1].record)
            return made[-1]

        try:
            last = self._retrying()(attempt)
        except CallError as obstacle:
            minor = obstacle.cause in (Obstacle.NO_SLOT, Obstacle.NO_TIME)
            if not (minor and made):
                return CallResult(error=obstacle, fell_back=not minor)
            last = made[-1]
        if last.bits is None:
            return CallResult(error=last.error, fell_back=any(each.failed for each in made))
        own = computed + last.building
        return replace(unasked, bits=(posed, last.bits), record=last.record, own_seconds=own)

    def _retrying(self) -> tenacity.Retrying:
        first = self._settings.retry_seconds
        return tenacity.Retrying(
            retry=tenacity.retry_if_result(_is_transient),
            wait=tenacity.wait_exponential(first, _LONGEST_BACK_OFF)
            + tenacity.wait_random(0, first),
            stop=tenacity.stop_after_attempt(1 + self._settings.call_retries),
            sleep=self._back_off,
            retry_error_callback=lambda state: state.outcome and state.outcome.result(),
        )

    def _back_off(self, seconds: float) -> None:
        if seconds > self._clock.remaining / 2 or self._closing.wait(seconds):
            raise CallError(Obstacle.NO_TIME, "there is no time for another attempt")


def _is_transient(attempt: Attempt) -> bool:
    return attempt.error is not None and attempt.error.cause not in REFUSALS
