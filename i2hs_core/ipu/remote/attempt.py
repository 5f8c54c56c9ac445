"""One attempt at a remote machine: gain admission, ask, pay, and write the row of the trace."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from i2hs_core.ipu.posing import Posed
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.remote.admission import Admission
from i2hs_core.ipu.remote.backends.connection import WorkerConnection, abandoned
from i2hs_core.ipu.remote.backends.machines import Machine
from i2hs_core.ipu.remote.backends.messages import AnnealRequest, Reply, Setup
from i2hs_core.ipu.remote.budget.ledger import Reservation
from i2hs_core.ipu.remote.job_queue import JobQueue
from i2hs_core.ipu.remote.outcomes import CallError, CallOutcome, Obstacle
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.ipu.remote.slot import Slot
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall
from i2hs_core.settings import Settings

# Until a call has been timed, this is the guess at what one takes beyond its annealing.
_OVERHEAD_SECONDS = 0.3
# A job that has waited this long for a slot is stale, and gives way to a newer one.
_SLOT_SECONDS = 2.0
# An abandoned call counts as the machine's failure if it was this much overdue.
_OVERDUE_SECONDS = 2.0


@dataclass(frozen=True, eq=False)
class Attempt:
    record: IpuCall
    bits: Mask | None = None
    building: float = 0.0
    """The seconds in which the worker built its request."""
    error: CallError | None = None
    failed: bool = False
    """The machine is to blame for the error, not the end of the instance."""


class Caller:
    """Makes one instance's attempts, one at a time."""

    def __init__(
        self,
        machine: Machine,
        settings: Settings,
        clock: Clock,
        scope: CallScope | None,
        give_up: Callable[[], bool],
    ) -> None:
        cloud = settings.cloud
        self._machine, self._settings, self._clock, self._give_up = machine, cloud, clock, give_up
        self._admission = Admission(cloud, scope, machine.name)
        setup = Setup(machine, machine.url(settings), machine.token(), cloud.sampler_arguments())
        self._connection = WorkerConnection(setup, give_up)
        self._queue = JobQueue(self._connection, give_up) if machine.queued else None
        self._overhead = _OVERHEAD_SECONDS
        self.in_flight: IpuCall | None = None
        """The row of the attempt under way, should no one hear of it again."""
        self.starting = 0.0
        """The seconds that have gone into starting workers."""
        fixed = settings.search.anneal_seconds or math.inf
        self.shortest = machine.seconds(min(cloud.cloud_min_seconds, fixed))

    def seconds(self, job: Job) -> float:
        """The annealing time to ask for."""
        return max(self._machine.seconds(job.seconds), self.shortest)

    def look(self, job: Job) -> None:
        """Raise the obstacle that an attempt would meet now."""
        self._admission.look(self.shortest)
        self._check_time(job, self.seconds(job))

    def attempt(self, job: Job, posed: Posed, number: int, posing_seconds: float) -> Attempt:
        """Raises `CallError` for an obstacle. A failure comes back inside the attempt."""
        self.look(job)
        began = self._clock.elapsed - posing_seconds
        variables = posed.model.objective.num_variables
        least = min(self._machine.least_seconds(variables), self._machine.longest)
        record = IpuCall(
            iteration=job.iteration,
            elapsed=began,
            backend=self._machine.name,
            remote=True,
            attempt=number,
            vertices=job.graph.num_vertices,
            cores=job.graph.num_cores,
            variables=variables,
            asked_seconds=max(self.seconds(job), least),
            waited_seconds=0,
            preparation_seconds=posing_seconds,
        )
        try:
            self._open()
        except (CallError, OSError) as error:
            if self._give_up():
                raise CallError(Obstacle.NO_TIME, "the back end did not start in time") from None
            self._admission.note(CallOutcome.CRASHED)
            text = f"the back end did not start: {error}"
            return self._failure(record, CallError(CallOutcome.CRASHED, text), None, failed=True)
        record = replace(record, preparation_seconds=self._clock.elapsed - began)
        patience = self._settings.call_timeout if job.published else _SLOT_SECONDS
        until = self._clock.elapsed + min(patience, self._clock.remaining / 2)
        with self._admission.slot(lambda: self._clock.elapsed > until or self._give_up()) as slot:
            if failure := self._clear(job, slot, record):
                return failure
            self._check_time(job, record.asked_seconds)
            reservation = self._admission.enter(record.asked_seconds, max(self.shortest, least))
            record = replace(record, asked_seconds=reservation.seconds)
            return self._ask(job, posed, record, reservation, slot)

    def close(self) -> None:
        self._connection.close()

    def _open(self) -> None:
        began = self._clock.elapsed
        try:
            self._connection.open()
        finally:
            self.starting += self._clock.elapsed - began

    def _time_for(self, job: Job) -> float:
        """The search waits for a published job, so half the time is kept for the fallback."""
        return self._clock.remaining / (2 if job.published else 1)

    def _check_time(self, job: Job, seconds: float) -> None:
        if self._give_up() or self._time_for(job) < seconds + self._overhead:
            raise _no_time()

    def _clear(self, job: Job, slot: Slot, record: IpuCall) -> Attempt | None:
        """The failed attempt, if an earlier job cannot be got out of the slot. It costs nothing."""
        try:
            if self._queue:
                patience = record.asked_seconds + self._settings.call_timeout
                self._queue.clear(slot, min(patience, self._time_for(job)))
        except CallError as error:
            if isinstance(error.cause, Obstacle):
                raise
            if error.cause == CallOutcome.ABANDONED:
                raise _no_time() from None
            self._admission.note(error.cause)
            return self._failure(record, error, None, failed=True)
        return None

    def _ask(
        self, job: Job, posed: Posed, record: IpuCall, reservation: Reservation, slot: Slot
    ) -> Attempt:
        asked, sent = reservation.seconds, self._clock.elapsed
        timeout = asked + self._settings.call_timeout
        if job.published:
            timeout = min(timeout, self._time_for(job))
        self.in_flight = self._failure(record, abandoned(), asked, failed=False).record
        request = AnnealRequest(posed.model, asked, job.seed)
        try:
            if self._queue:
                reply = self._queue.ask(request, timeout, slot)
            else:
                reply = self._connection.ask(request, timeout)
        except CallError as error:
            overdue = self._clock.elapsed - sent > asked + self._overhead + _OVERDUE_SECONDS
            failed = error.cause != CallOutcome.ABANDONED or overdue
            billed = asked if error.possibly_billed else None
            self._settle(reservation, billed, CallOutcome(error.cause) if failed else None)
            return self._failure(record, error, billed, failed=failed)
        took = self._clock.elapsed - sent
        self._overhead = max(took - asked, 0)
        billed = asked if reply.annealing is None else reply.annealing
        self._settle(reservation, billed, CallOutcome.OK)
        return Attempt(self._priced(_timed(record, reply), billed), reply.bits, reply.preparation)

    def _settle(
        self, reservation: Reservation, billed: float | None, seen: CallOutcome | None
    ) -> None:
        """If the books fail now the reservation stays charged, and the next look says so."""
        with contextlib.suppress(CallError):
            self._admission.leave(reservation, billed)
            if seen is not None:
                self._admission.note(seen)

    def _failure(
        self, record: IpuCall, error: CallError, billed: float | None, *, failed: bool
    ) -> Attempt:
        record = replace(
            record, outcome=error.cause.value, error=error.text, possibly_billed=billed is not None
        )
        return Attempt(self._priced(record, billed), error=error, failed=failed)

    def _priced(self, record: IpuCall, billed: float | None) -> IpuCall:
        return replace(
            record,
            waited_seconds=self._clock.elapsed - record.elapsed,
            billed_seconds=billed or 0.0,
            price=self._admission.ledger.price(billed),
            currency=self._settings.currency,
        )


def _timed(record: IpuCall, reply: Reply) -> IpuCall:
    return replace(
        record,
        preparation_seconds=(record.preparation_seconds or 0) + reply.preparation,
        queue_seconds=reply.queue,
        annealing_seconds=reply.annealing,
        communication_seconds=reply.communication,
    )


def _no_time() -> CallError:
    return CallError(Obstacle.NO_TIME, "the answer would not come within the instance's time")
