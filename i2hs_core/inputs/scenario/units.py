"""A scenario's times, money and worth as whole numbers, in the largest units that are exact."""

from __future__ import annotations

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.model import moment
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Integers

# Sums of costs and of shortfalls must fit 64 bits, with room to spare.
_LARGEST_SUM = 2.0**61


def require_small(total: float) -> None:
    if total > _LARGEST_SUM:
        raise OverflowError


class Scaled(NamedTuple):
    """Numbers that are `whole / 10**decimals`."""

    whole: Integers
    decimals: int


def decimals_of(numbers: Iterable[Decimal | Fraction]) -> int:
    """The fewest decimals that hold all of them."""
    denominator, decimals = math.lcm(*(Fraction(each).denominator for each in set(numbers))), 0
    while 10**decimals % denominator:
        decimals += 1
    return decimals


def scaled(numbers: Iterable[Decimal]) -> Scaled:
    """Raises `OverflowError` for numbers with too many digits."""
    numbers = list(numbers)
    decimals = decimals_of(numbers)
    whole = {each: int(Fraction(each) * 10**decimals) for each in set(numbers)}
    return Scaled(np.array([whole[each] for each in numbers], np.int64), decimals)


def plain(number: Decimal) -> str:
    """For a cell of a table."""
    return amount(number).replace(",", "")


def iso(time: int) -> str:
    return moment(time).isoformat().replace("+00:00", "Z")


def tick_of(*times: Integers) -> int:
    """A second in microseconds, or the largest power of ten below it that divides all the times."""
    common = math.gcd(10**6, *(int(np.gcd.reduce(each, initial=0)) for each in times))
    return max(10**power for power in range(7) if common % 10**power == 0)
