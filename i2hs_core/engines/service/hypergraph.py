"""A scenario as an IPU is asked about it: which options to give up, and to what end."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from enum import Enum, auto

from i2hs_core.engines.service.form import Service
from i2hs_core.problem.rows import Floats, Indices, Mask


class Aim(Enum):
    SHORTFALL = auto()
    OBJECTIVE = auto()
    """At no more shortfall than the best plan has."""


@dataclass(frozen=True, eq=False)
class OptionPrices:
    """What the linear relaxation thinks of each option."""

    shares: Floats
    """How much of it the fractional plan takes, after the dive if there was one."""
    order: Indices
    """The options, from the most promising to the least."""


@dataclass(frozen=True, eq=False)
class Guidance:
    aim: Aim = Aim.SHORTFALL
    least_shortfall: int = 0
    prices: OptionPrices | None = None
    trial: bool = False
    """One of the short runs that come before the relaxation."""


@dataclass(frozen=True, eq=False)
class ServiceGraph:
    """The vertices outside a hitting set are the plan. Its needs stand for the cores."""

    service: Service
    guidance: Guidance = field(default_factory=Guidance)
    num_cores: int = 0

    @property
    def num_vertices(self) -> int:
        return len(self.service)

    @property
    def fingerprint(self) -> Hashable:
        return self.service

    def is_hit_by(self, hitting: Mask) -> bool:
        return self.service.holds(~hitting)

    def weight(self, hitting: Mask) -> int:
        return self.service.cost(~hitting)
