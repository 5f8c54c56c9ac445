"""What every attempt must pass: the circuit breaker, the caps and the limit on concurrent calls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import quote

from i2hs_core.ipu.remote.budget.books import Books, SharedBooks
from i2hs_core.ipu.remote.budget.ledger import Ledger, Reservation
from i2hs_core.ipu.remote.circuit_breaker import CircuitBreaker
from i2hs_core.ipu.remote.outcomes import CallOutcome
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.ipu.remote.slot import Slot
from i2hs_core.settings.cloud import CloudSettings


class Admission:
    """Each method raises `CallError` with the obstacle, if there is one."""

    def __init__(self, settings: CloudSettings, scope: CallScope | None, machine: str = "") -> None:
        self._settings = settings
        self._books = SharedBooks(scope.folder) if scope else Books()
        batch, instance = (quote(scope.run_id, safe=""), scope.instance) if scope else ("", "")
        self._breaker = CircuitBreaker(self._books, settings, batch, quote(machine, safe=""))
        self.ledger = Ledger(self._books, settings, batch, instance)

    def look(self, seconds: float) -> None:
        """Whether a call would be let through now. This takes no lock and writes nothing."""
        self.ledger.offer(seconds, seconds)
        self._breaker.check()

    @contextmanager
    def slot(self, give_up: Callable[[], bool]) -> Iterator[Slot]:
        with self._books.slot(self._settings.concurrent_calls, give_up) as number:
            yield Slot(self._books, number)

    def enter(self, wanted: float, shortest: float) -> Reservation:
        with self._books.locked():
            reservation = self.ledger.offer(wanted, shortest)
            self._breaker.let_through()
            self.ledger.reserve(reservation)
        return reservation

    def leave(self, reservation: Reservation, billed: float | None) -> None:
        with self._books.locked():
            self.ledger.settle(reservation, billed)

    def note(self, outcome: CallOutcome) -> None:
        with self._books.locked():
            self._breaker.note(outcome)
