"""Exact bounds from inexact multipliers.

A solver in floats only suggests the multipliers. The bound that they imply is worked out in
integers, so it holds however wrong they are.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Floats, Integers, Mask
from i2hs_core.problem.weights import Weights

# Multipliers are rounded down to multiples of 2**-bits: as many bits as 64 hold, in this range.
_FEWEST_BITS, _MOST_BITS = 20, 44


class Relaxable(Protocol):
    """A `LinearModel`, or a program of that meaning which keeps its rows in another way."""

    costs: Weights
    offset: int
    upper: Integers
    at_least: Integers

    def paid(self, prices: NDArray[Any]) -> NDArray[Any]: ...

    def most_paid(self, prices: Floats) -> float: ...


@dataclass(frozen=True, eq=False)
class Certificate:
    """Every solution's cost, plus `rate` times its shortfall, is at least `least`.

    A column with a `reduced` cost above 0 adds that, in units of `2**-bits`, if it is not 0.
    """

    least: Fraction
    rate: Fraction
    reduced: Weights
    bits: int

    @property
    def lower_bound(self) -> int:
        return math.ceil(self.least)

    def ruled_out(self, ceiling: Fraction | int) -> Mask:
        """The columns that are 0 in every solution that comes to at most `ceiling`."""
        return np.asarray(self.reduced > max(0, math.floor((ceiling - self.least) * 2**self.bits)))

    def zero_below(self, cost: int) -> Mask:
        """The columns that are 0 in every solution cheaper than `cost`."""
        return self.ruled_out(cost - 1)


def certify(
    program: Relaxable, multipliers: Floats, penalties: Integers | None = None
) -> Certificate:
    """The Lagrangian bound of any multipliers, one for each row.

    A row with a penalty above 0 may fall short, and adds that much to the shortfall for each unit.
    """
    multipliers = np.nan_to_num(multipliers, posinf=0).clip(min=0)
    size = 1 + program.most_paid(multipliers) + ((np.abs(program.at_least) + 1) * multipliers).sum()
    size += (np.abs(program.costs.astype(np.float64)) * program.upper.clip(min=1)).sum()
    bits = min(_MOST_BITS, 61 - math.ceil(math.log2(size)))
    if bits >= _FEWEST_BITS:
        prices = np.floor(multipliers * 2.0**bits).astype(np.int64)
    else:
        bits = _MOST_BITS
        prices = np.array([int(price) for price in multipliers * 2.0**bits], object)
    reduced = program.costs.astype(prices.dtype) * (1 << bits) - program.paid(prices)
    gains = reduced < 0
    total = int((prices * program.at_least).sum() + (reduced[gains] * program.upper[gains]).sum())
    rate = 0
    if penalties is not None:
        soft = penalties > 0
        rate = int((-(-prices[soft] // penalties[soft])).max(initial=0))
    least = program.offset + Fraction(total, 2**bits)
    return Certificate(least, Fraction(rate, 2**bits), reduced, bits)
