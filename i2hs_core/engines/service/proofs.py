"""What is proved of a scenario beyond the one lower bound that a result has."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction

from i2hs_core.problem.rows import Floats


@dataclass(eq=False)
class Proofs:
    shortfall: int = 0
    """No plan has less."""
    trade_offs: list[tuple[Fraction, Fraction]] = field(default_factory=list)
    """Pairs of a least sum and a rate: every plan's objective plus rate × shortfall reaches it."""
    ceilings: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of a shortfall and the least objective of the plans that have no more."""
    antenna_prices: Floats | None = None
    """By station: how much shortfall the relaxation would trade for one more antenna."""

    def objective(self, shortfall: int) -> int:
        """No plan with at most this shortfall has a lower objective."""
        traded = (math.ceil(least - rate * shortfall) for least, rate in self.trade_offs)
        return max([0, *traded, *(least for most, least in self.ceilings if shortfall <= most)])
