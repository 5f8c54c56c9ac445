"""Arithmetic on arrays of integers that never overflows: int64 while it can be, else objects."""

from typing import Any

import numpy as np

from i2hs_core.inputs.model.model import Numbers
from i2hs_core.inputs.model.numbers import EXACT, WHOLE_FLOATS, exact
from i2hs_core.problem.integer import totals
from i2hs_core.problem.rows import Indices, Integers, Rows
from i2hs_core.problem.weights import Weights, exact_weights

# Two numbers below this can be added in int64.
_SMALL = 2**62
# Any decimal of this many digits comes back from a float unchanged.
_FLOAT_DIGITS = 15


def narrowest(integers: Any) -> Weights:
    array = integers if isinstance(integers, np.ndarray) else np.array(integers, object)
    return array.astype(np.int64 if _largest(array) < _SMALL else object, copy=False)


def plus(left: Weights, right: Weights) -> Weights:
    return narrowest(left + right)


def times(left: Weights, right: Weights) -> Weights:
    if _largest(left) * _largest(right) < _SMALL:
        return narrowest(left * right)
    return narrowest(left.astype(object) * right.astype(object))


def row_sums(rows: Rows, terms: Weights) -> Weights:
    roomy = _largest(terms) * int(rows.sizes.max(initial=0)) < _SMALL
    return narrowest(totals(rows, terms if roomy else exact_weights(terms)))


def tens(exponents: Indices) -> Weights:
    return narrowest([10**power for power in range(int(exponents.max(initial=0)) + 1)])[exponents]


def divided_up(numbers: Weights, divisors: Weights) -> Weights:
    return narrowest(-(-numbers // divisors))


def decimal_digits(numbers: Numbers) -> tuple[Weights, Integers]:
    """Each number as `digits / 10**places`, with as few places as can be."""
    digits, places = np.zeros(len(numbers), np.int64), np.zeros(len(numbers), np.int64)
    if numbers.dtype == object:
        return _one_by_one(numbers)
    whole = (numbers == np.rint(numbers)) & (np.abs(numbers) < WHOLE_FLOATS)
    np.copyto(digits, numbers, "unsafe", whole)
    left = np.flatnonzero(~whole)
    for place in range(1, _FLOAT_DIGITS + 1):
        shifted = np.rint(numbers[left] * 10.0**place)
        fits = (shifted / 10.0**place == numbers[left]) & (np.abs(shifted) < 10.0**_FLOAT_DIGITS)
        digits[left[fits]], places[left[fits]] = shifted[fits], place
        left = left[~fits]
        if not len(left):
            return digits, places
    distinct, which = np.unique(numbers[left], return_inverse=True)
    long_digits, long_places = _one_by_one(distinct)
    digits = digits.astype(long_digits.dtype, copy=False)
    digits[left], places[left] = long_digits[which], long_places[which]
    return digits, places


def merged(count: int, owners: Indices, items: Indices, numbers: Weights) -> tuple[Rows, Weights]:
    """`count` rows from their terms, in order, with each item once and no coefficient of 0."""
    keys = owners.astype(np.int64) << 32
    keys |= items
    if not (keys[1:] > keys[:-1]).all():
        order = np.argsort(keys, kind="stable")
        keys, numbers = keys[order], numbers[order]
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        if len(firsts) < len(keys):
            numbers = row_sums(Rows(np.append(firsts, len(keys)), items), numbers)
            keys = keys[firsts]
    if not (kept := numbers != 0).all():
        keys, numbers = keys[kept], numbers[kept]
    starts = np.searchsorted(keys, np.arange(count + 1) << 32)
    return Rows(starts, keys.astype(np.int32)), numbers


def _one_by_one(numbers: Numbers) -> tuple[Weights, Integers]:
    digits, places = [], []
    for number in numbers.tolist():
        decimal = exact(number).normalize(EXACT)
        places.append(max(0, -int(decimal.as_tuple().exponent)))
        digits.append(int(decimal.scaleb(places[-1], EXACT)))
    return narrowest(digits), np.array(places, np.int64)


def _largest(integers: Weights) -> int:
    return max(int(integers.max(initial=0)), -int(integers.min(initial=0)))
