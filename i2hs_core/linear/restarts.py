"""Running PDHG in ever longer restarts, from one look at its bound to the next."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from i2hs_core.linear.pdhg import Pdhg
from i2hs_core.runtime.pace import Pace

# Each restart takes this many steps at first, and this much more than the last.
_FIRST_STEPS, _GROWTH = 20, 1.2
# A certificate costs as much as dozens of steps, so it waits for the steps to grow by this factor.
_CERTIFY_EVERY = 1.5
_SLICE_SECONDS = 0.05


@dataclass(eq=False)
class Restarts:
    """The run is over after `seconds` by `timer`, or once it has stalled.

    It has if, after `warm_up_steps`, a certificate closes less than `least_progress` of the gap.
    """

    solver: Pdhg
    seconds: float
    warm_up_steps: int
    least_progress: float
    timer: Callable[[], float] = time.monotonic
    most_between: float = math.inf
    """Steps between two certificates."""

    def __post_init__(self) -> None:
        self.steps, self.spent = 0, 0.0
        self._length, self._gap = _FIRST_STEPS, math.inf
        self._pace = Pace(_SLICE_SECONDS, _FIRST_STEPS)

    def until_certificate(self) -> Iterator[None]:
        """Restart until a certificate is due. It yields often."""
        due = min(_CERTIFY_EVERY * self.steps, self.steps + self.most_between)
        while self.steps <= due and self.spent <= self.seconds:
            self.solver.restart()
            end = self.steps + self._length
            while self.steps < end and self.spent <= self.seconds:
                began = self.timer()
                self._pace.run(partial(self._advance, end))
                self.spent += self.timer() - began
                yield
            self._length = int(min(self._length * _GROWTH, self.most_between))

    def is_over(self, gap: float) -> bool:
        """Given the gap that the new certificate leaves."""
        before, self._gap = self._gap, gap
        stalled = self.steps > self.warm_up_steps and before < (1 + self.least_progress) * gap
        return gap <= 0 or stalled or self.spent > self.seconds

    def _advance(self, end: int, steps: int) -> None:
        steps = min(steps, end - self.steps)
        self.solver.advance(steps)
        self.steps += steps
