"""A model's numbers: what each stands for, and arrays that lose none of them."""

import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import MAX_PREC, Context, Decimal
from numbers import Integral
from typing import Any

import numpy as np

from i2hs_core.inputs.model.model import Number, Numbers

EXACT = Context(prec=MAX_PREC)
"""Sums and products of decimals are never rounded in it."""

WHOLE_FLOATS = 2**53
"""Below this, floats hold every whole number."""


def exact(number: Number) -> Decimal:
    return Decimal(str(number)) if isinstance(number, float) else Decimal(number)


def plain(number: Decimal) -> int | Decimal:
    """An `int` if it is whole, and else without trailing zeros."""
    return int(number) if number == number.to_integral_value() else number.normalize(EXACT)


def spelled(number: Number) -> str:
    """Every digit, and no exponent."""
    return f"{exact(number):f}"


def as_number(value: Any) -> Number:
    """A float if one can stand for the value. A fraction becomes the nearest float."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, Integral):
        return float(value) if abs(int(value)) < WHOLE_FLOATS else int(value)
    if isinstance(value, Decimal) and value.is_finite() and exact(float(value)) != value:
        return value
    return float(value)


def as_numbers(values: Sequence[Any]) -> Numbers:
    if set(map(type, values)) <= {int, float}:
        with suppress(OverflowError):
            floats = np.array(values, np.float64)
            if (np.abs(floats[np.isfinite(floats)]) < WHOLE_FLOATS).all():
                return floats
    numbers = list(map(as_number, values))
    return np.array(numbers, np.float64 if set(map(type, numbers)) <= {float} else object)


def is_finite(numbers: Numbers) -> Any:
    return (numbers != math.inf) & (numbers != -math.inf)
