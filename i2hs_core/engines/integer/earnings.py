"""Parts that claim time by what they have lately taken off the cost in a second.

On a model nearly every part finds small gains, so it is their size that tells which one suits it.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field

from i2hs_core.runtime.clock import Phase
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps
from i2hs_core.search.time_sharing import Part

# Work is forgotten in this share of the time so far, and what it earned in half of that.
_MEMORY = 0.2
# The part that earns most claims this much on top of its share.
_REWARD = 5.0
# So does a bound that closes the gap at a pace of all of it in so many seconds.
_PROOF_SECONDS = 8.0
_LEAST_SECONDS = 1e-3


@dataclass(eq=False)
class EarningPart(Part):
    rivals: list[EarningPart] = field(default_factory=list)
    earned: float = 0.0
    closed: float = 0.0
    """The shares of the gap that its bounds have closed."""
    worked: float = 0.0

    @property
    def rate(self) -> float:
        return self.earned / (self.worked + _LEAST_SECONDS)

    def claim(self, near_proof: bool, leading: bool) -> float:
        most = max(part.rate for part in self.rivals)
        improving = math.sqrt(self.rate / most) if most else 0
        proving = min(1, _PROOF_SECONDS * self.closed / (self.worked + _LEAST_SECONDS))
        return self.share + _REWARD * max(improving, proving)


class Earnings:
    def __init__(self, search: Search) -> None:
        self._search, self._parts = search, list[EarningPart]()

    def part(
        self, name: str, phase: Phase, steps: Steps[None], share: float, *, helped: bool = False
    ) -> Part:
        part = EarningPart(name, phase, steps, share, True, helped, rivals=self._parts)
        part.steps = self._counted(part, steps)
        self._parts.append(part)
        return part

    def _counted(self, part: EarningPart, steps: Steps[None]) -> Steps[None]:
        incumbent = self._search.incumbent
        try:
            cost, bound, began = incumbent.cost, incumbent.lower_bound, time.monotonic()
            for pause in steps:
                self._age(part, time.monotonic() - began)
                if cost is not None and incumbent.cost is not None:
                    part.earned += _gain(cost, incumbent.cost)
                    part.closed += max(incumbent.lower_bound - bound, 0) / max(cost - bound, 1)
                yield pause
                cost, bound, began = incumbent.cost, incumbent.lower_bound, time.monotonic()
        finally:
            steps.close()

    def _age(self, part: EarningPart, seconds: float) -> None:
        kept = math.exp(-seconds / (_MEMORY * self._search.clock.elapsed))
        for each in self._parts:
            each.earned, each.closed = each.earned * kept**2, each.closed * kept**2
            each.worked *= kept
        part.worked += seconds


def _gain(before: int, after: int) -> float:
    """By its root, or the first, easy gains would outweigh all later ones."""
    return math.sqrt((before - after) / max(abs(before), abs(after), 1))
