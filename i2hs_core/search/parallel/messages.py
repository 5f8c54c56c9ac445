"""What the main process and its helpers say to each other. Costs are scaled integers."""

from __future__ import annotations

from dataclasses import dataclass

from i2hs_core.ipu.protocol import Credit
from i2hs_core.problem.rows import Mask


@dataclass(frozen=True, eq=False)
class BetterModel:
    model: Mask
    cost: int
    part: str
    credit: Credit | None


@dataclass(frozen=True)
class BetterBound:
    lower_bound: int
    part: str


@dataclass(frozen=True)
class Stop:
    """To a helper: hand in what you have, and end."""
