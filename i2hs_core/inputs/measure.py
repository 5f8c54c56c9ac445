"""How an instance's costs read in its own units."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from i2hs_core.problem.weights import Cost

Sense: TypeAlias = Literal["min", "max"]
"""Whether less of an objective is better, or more."""


class Gain(NamedTuple):
    """By how much one answer is better than another."""

    value: float
    """In the objective's unit. Less shortfall may come with a loss here."""
    shortfall: float | None = None
    """In minutes."""


class Reading(NamedTuple):
    """Where a search stands. What is not known, or does not apply, is None."""

    objective: float | None
    objective_bound: float | None
    shortfall: float | None
    shortfall_bound: float | None
    unit: str
    sense: Sense


@dataclass(frozen=True)
class Measure:
    """The default reads a cost as itself."""

    unit: str = "cost"
    sense: Sense = "min"
    objective: Callable[[Cost], Cost | float] = lambda cost: cost
    shortfall: Callable[[Cost], float] | None = None
    """For a cost that holds a shortfall too, which then comes first."""

    def gain(self, before: Cost, after: Cost) -> Gain:
        fall = float(self.objective(before) - self.objective(after))  # type: ignore[operator]
        lessened = self.shortfall and self.shortfall(before) - self.shortfall(after)
        return Gain(fall if self.sense == "min" else -fall, lessened)

    def read(self, cost: Cost | None, bound: Cost | None) -> Reading:
        """A bound covers the objective only once it has closed on the shortfall."""
        objective, best = (_read(self.objective, each) for each in (cost, bound))
        shortfall, least = (_read(self.shortfall, each) for each in (cost, bound))
        best = best if shortfall == least else None
        return Reading(objective, best, shortfall, least, self.unit, self.sense)


def _read(figure: Callable[[Cost], Cost | float] | None, cost: Cost | None) -> float | None:
    return None if figure is None or cost is None else float(figure(cost))
