"""The circuit breaker: a batch stops calling a machine that keeps failing, and probes it later."""

import time
from decimal import Decimal

from i2hs_core.ipu.remote.budget.books import Books
from i2hs_core.ipu.remote.outcomes import CallError, CallOutcome, Obstacle
from i2hs_core.settings.cloud import CloudSettings


class CircuitBreaker:
    """Its state is a page of the books, whose lock the caller holds for any change."""

    def __init__(self, books: Books, settings: CloudSettings, batch: str, machine: str) -> None:
        self._books, self._settings, self._page = books, settings, f"{batch}/pause-{machine}"

    def check(self) -> None:
        """Raise `CallError` while the breaker is open."""
        wait = float(self._books.read(self._page).get("until", 0)) - time.time()
        if wait > 0:
            text = (
                f"the cloud keeps failing, so calls are paused; the next probe is in {wait:.0f} s"
            )
            raise CallError(Obstacle.PAUSED, text)

    def let_through(self) -> None:
        self.check()
        if (failures := self._failures()) >= self._settings.pause_after:
            # This call is the probe. The others stay paused unless it succeeds.
            self._set_failures(failures)

    def note(self, outcome: CallOutcome) -> None:
        """Count a failure towards opening the breaker, or close it with a success."""
        failures = self._failures()
        if outcome == CallOutcome.TOKEN_REFUSED:
            self._set_failures(max(failures + 1, self._settings.pause_after))
        elif outcome != CallOutcome.OK:
            self._set_failures(failures + 1)
        elif failures:
            self._set_failures(0)

    def _failures(self) -> int:
        return int(self._books.read(self._page).get("failures", 0))

    def _set_failures(self, count: int) -> None:
        paused = count >= self._settings.pause_after
        until = time.time() + self._settings.pause_seconds if paused else 0
        self._books.write(
            self._page, {"failures": Decimal(count), "until": Decimal(f"{until:.3f}")}
        )
