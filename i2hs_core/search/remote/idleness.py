"""Why a machine that was chosen was hardly used. Each reason follows the machine's name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from i2hs_core.ipu.remote.outcomes import CallError, Obstacle
from i2hs_core.runtime.clock import Clock

HARDLY = 0.05
"""A machine is hardly used if it has a job for less than this share of the search."""

PROVED = "was not needed, since the answer was proved first"
NO_MODEL = "had no answer yet to cut its jobs from"
STARTING = "took too long to start"
PREPARING = "waited while its jobs were being built and repaired"
RESTING = "kept bringing nothing, so it was asked ever more rarely"
OUTRUN = "had little of the time, which went to the SAT solver and the other parts of the search"
_OBSTACLES: dict[object, str] = {
    Obstacle.NO_SLOT: "was busy with other instances, as concurrent_calls allows no more",
    Obstacle.NO_TIME: "could not have answered within the time limit",
}


def reason_of(error: CallError) -> str | None:
    """None for a failure or a cap, which a fallback tells of."""
    return _OBSTACLES.get(error.cause)


class Idleness:
    def __init__(self, clock: Clock) -> None:
        self._clock, self._began = clock, clock.elapsed
        self.busy = 0.0
        self.seconds: defaultdict[str | None, float] = defaultdict(float)

    @contextmanager
    def because(self, reason: str | None) -> Iterator[None]:
        began = self._clock.elapsed
        try:
            yield
        finally:
            self.seconds[reason] += self._clock.elapsed - began

    def reason(self) -> str | None:
        """A slow start comes first, for it is also why the calls after it no longer fit."""
        searched = self._clock.elapsed - self._began
        if self.busy > HARDLY * searched:
            return None
        if self.seconds[STARTING] > searched / 3:
            return STARTING
        return max(self.seconds, key=self.seconds.__getitem__)
