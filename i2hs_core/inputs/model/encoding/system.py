"""Linear rows in whole numbers, and the scaling of a model's decimals into them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.inputs.model.encoding.integers import (
    decimal_digits,
    divided_up,
    merged,
    narrowest,
    row_sums,
    tens,
    times,
)
from i2hs_core.inputs.model.model import Model, Numbers, Penalty
from i2hs_core.inputs.model.numbers import is_finite
from i2hs_core.problem.rows import Integers, Mask, Rows
from i2hs_core.problem.weights import Weights


@dataclass(frozen=True, eq=False)
class System:
    """`least ≤ coefficients·x ≤ most`, on the sides that a row has. It names no column twice."""

    rows: Rows
    coefficients: Weights
    least: Weights
    most: Weights
    has_least: Mask
    has_most: Mask

    def select(self, rows: Mask) -> System:
        if rows.all():
            return self
        coefficients = self.coefficients[np.repeat(rows, self.rows.sizes)]
        sides = (self.least, self.most, self.has_least, self.has_most)
        return System(self.rows.select(rows), coefficients, *(side[rows] for side in sides))

    def __add__(self, other: System) -> System:
        if not len(other.rows):
            return self
        names = ("coefficients", "least", "most", "has_least", "has_most")
        joined = (np.concatenate((getattr(self, name), getattr(other, name))) for name in names)
        return System(self.rows + other.rows, *joined)

    def reach(self, spans: Integers) -> tuple[Weights, Weights]:
        """The lowest and the highest sum of each row, for `0 ≤ x ≤ spans`."""
        terms = times(self.coefficients, spans[self.rows.items])
        return row_sums(self.rows, np.minimum(terms, 0)), row_sums(self.rows, np.maximum(terms, 0))


@dataclass(frozen=True, eq=False)
class ScaledModel:
    """A model's rows, each times `10**places`, and its cost times `10**decimals`."""

    system: System
    places: Integers
    rounded: Mask
    """Rows with a side that was rounded inwards, which only whole variables allow."""
    objective: Integers
    costs: Weights
    offset: int
    decimals: int


def scale(model: Model) -> ScaledModel:
    owners = model.rows.owners
    digits, own_places = decimal_digits(model.coefficients)
    least, most = _Side(model.least), _Side(model.most)
    # A violation is measured from the side itself, so that one cannot be rounded.
    places = np.where(model.penalties > Penalty.FLAT, np.maximum(least.places, most.places), 0)
    np.maximum.at(places, owners, own_places)
    if places.any():
        digits = times(digits, tens(places[owners] - own_places))
    rows, coefficients = merged(len(model.rows), owners, model.rows.items, digits)
    least_down, least_up = least.around(places)
    most_down, most_up = most.around(places)
    system = System(rows, coefficients, least_up, most_down, least.finite, most.finite)
    rounded = (least_down != least_up) | (most_down != most_up)
    return ScaledModel(system, places, rounded, *_cost(model))


def _cost(model: Model) -> tuple[Integers, Weights, int, int]:
    digits, places = decimal_digits(model.costs)
    constant, constant_places = decimal_digits(np.array([model.constant], object))
    decimals = int(places.max(initial=constant_places[0]))
    digits = model.sign * times(digits, tens(decimals - places))
    columns, costs = merged(1, np.zeros(len(digits), np.int32), model.objective, digits)
    offset = model.sign * int(constant[0]) * 10 ** int(decimals - constant_places[0])
    return columns.items.astype(np.int64), costs, offset, decimals


class _Side:
    def __init__(self, numbers: Numbers) -> None:
        self.finite: Mask = is_finite(numbers)
        self._digits, self.places = decimal_digits(np.where(self.finite, numbers, 0))

    def around(self, places: Integers) -> tuple[Weights, Weights]:
        """Times `10**places`, rounded down and up."""
        digits = times(self._digits, tens(np.maximum(places - self.places, 0)))
        divisors = tens(np.maximum(self.places - places, 0))
        return narrowest(digits // divisors), divided_up(digits, divisors)
