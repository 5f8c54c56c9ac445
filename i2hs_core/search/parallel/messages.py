"""What the main process and its helpers say to each other. Costs are scaled integers."""

from __future__ import annotations

from dataclasses import dataclass

from i2hs_core.engines.service.annealer.segments import Stretch
from i2hs_core.engines.service.guidance import Guidance
from i2hs_core.problem.rows import Mask


@dataclass(frozen=True, eq=False)
class BetterModel:
    model: Mask
    cost: int
    part: str
    backend: str | None


@dataclass(frozen=True)
class BetterBound:
    lower_bound: int
    part: str


@dataclass(frozen=True)
class Steering:
    """To a helper: a scenario's proved shortfall, and the aim that is being relaxed."""

    shortfall: int
    awaited: bool | None


@dataclass(frozen=True, eq=False)
class AnnealOrder:
    """To a helper: anneal this plan of a scenario, within the stretch if there is one."""

    plan: Mask
    stretch: Stretch | None
    seconds: float
    seed: int
    guidance: Guidance


@dataclass(frozen=True, eq=False)
class Annealed:
    """From a helper: the plan that an order led to."""

    plan: Mask


@dataclass(frozen=True, eq=False)
class Dived:
    """From a helper: a dive's plan, which is worth recombining even if it is not the best."""

    plan: Mask
    last: bool


@dataclass(frozen=True)
class Stop:
    """To a helper: hand in what you have, and end."""
