"""The time that one instance has, and where it went."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, TypeAlias, get_args

Phase: TypeAlias = Literal["read", "sat", "ipu", "bound", "improve", "verify", "write"]
PHASES: tuple[Phase, ...] = get_args(Phase)

SEARCH_THREAD = "i2hs-search"
"""The name of the thread that searches, while another watches the clock."""


class Clock:
    """Wall time since it was made. `stop` is safe in a signal handler and from another thread."""

    def __init__(self, limit: float | None = None) -> None:
        self.limit = math.inf if limit is None else limit
        self.spent: defaultdict[Phase, float] = defaultdict(float)
        self._start = time.monotonic()
        self._stopped = False
        self._nested = self._held = 0.0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self._stopped else max(0.0, self.limit - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def hold_back(self, seconds: float) -> None:
        """Keep these last seconds for explaining a shortfall, unless they are released."""
        self.limit, self._held = self.limit - seconds, self._held + seconds

    def release(self) -> None:
        self.limit, self._held = self.limit + self._held, 0.0

    def follower(self) -> Clock:
        """For another thread: it shows this time, and its phases are not charged here."""
        return _Follower(self)

    def stop(self) -> None:
        """End the time now."""
        self._stopped = True

    @contextmanager
    def phase(self, name: Phase) -> Iterator[None]:
        """Charge the block's time to a phase, less the time of the phases inside it."""
        began, outer = time.monotonic(), self._nested
        self._nested = 0.0
        try:
            yield
        finally:
            took = time.monotonic() - began
            self.spent[name] += took - self._nested
            self._nested = outer + took


class _Follower(Clock):
    def __init__(self, leader: Clock) -> None:
        super().__init__(leader.limit)
        self._leader, self._start = leader, leader._start

    @property
    def remaining(self) -> float:
        return self._leader.remaining
