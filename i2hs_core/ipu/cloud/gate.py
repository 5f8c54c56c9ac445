"""What every attempt must pass: the batch's pause, the caps and the limit on concurrent calls."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from decimal import Decimal
from urllib.parse import quote

from i2hs_core.ipu.cloud.books import Books, SharedBooks
from i2hs_core.ipu.cloud.ledger import Ledger, Reservation
from i2hs_core.ipu.outcomes import CallError, Obstacle, Outcome
from i2hs_core.ipu.scope import CallScope
from i2hs_core.settings.cloud import CloudSettings


class Gate:
    """Each method raises `CallError` with the obstacle, if there is one."""

    def __init__(self, settings: CloudSettings, scope: CallScope | None) -> None:
        self._settings = settings
        self._books = SharedBooks(scope.folder) if scope else Books()
        batch, instance = (quote(scope.run_id, safe=""), scope.instance) if scope else ("", "")
        self._pause_page = f"{batch}/pause"
        self.ledger = Ledger(self._books, settings, batch, instance)

    def look(self, seconds: float) -> None:
        """Whether a call would be let through now. This takes no lock and writes nothing."""
        self.ledger.offer(seconds, seconds)
        self._check_pause()

    def slot(self, give_up: Callable[[], bool]) -> AbstractContextManager[None]:
        return self._books.slot(self._settings.concurrent_calls, give_up)

    def enter(self, wanted: float, shortest: float) -> Reservation:
        with self._books.locked():
            reservation = self.ledger.offer(wanted, shortest)
            self._check_pause()
            if (failures := self._failures()) >= self._settings.pause_after:
                # This call is the probe. The others stay paused unless it succeeds.
                self._set_failures(failures)
            self.ledger.reserve(reservation)
        return reservation

    def leave(self, reservation: Reservation, billed: float | None) -> None:
        with self._books.locked():
            self.ledger.settle(reservation, billed)

    def note(self, outcome: Outcome) -> None:
        """Count a failure towards the pause, or end the pause with a success."""
        with self._books.locked():
            failures = self._failures()
            if outcome == Outcome.TOKEN_REFUSED:
                self._set_failures(max(failures + 1, self._settings.pause_after))
            elif outcome != Outcome.OK:
                self._set_failures(failures + 1)
            elif failures:
                self._set_failures(0)

    def _failures(self) -> int:
        return int(self._books.read(self._pause_page).get("failures", 0))

    def _set_failures(self, count: int) -> None:
        paused = count >= self._settings.pause_after
        until = time.time() + self._settings.pause_seconds if paused else 0
        page = {"failures": Decimal(count), "until": Decimal(f"{until:.3f}")}
        self._books.write(self._pause_page, page)

    def _check_pause(self) -> None:
        wait = float(self._books.read(self._pause_page).get("until", 0)) - time.time()
        if wait > 0:
            text = (
                f"the cloud keeps failing, so calls are paused; the next probe is in {wait:.0f} s"
            )
            raise CallError(Obstacle.PAUSED, text)
