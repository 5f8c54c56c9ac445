"""The form of an integer model: bounded whole variables, linear rows, and a quadratic objective."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.form import Form
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Integers, Mask, Rows
from i2hs_core.problem.weights import Weights

LARGEST_SPAN = 2**31 - 1
"""The search keeps a value in 32 bits, and a row's sum in 64."""

_INT64_TOTAL = 2.0**62


def _nothing() -> Integers:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class IntegerProgram(Form):
    """Minimise `costs·x + Σ couplings·x[heads]·x[tails]` over whole `0 ≤ x ≤ spans`.

    Each row keeps `least ≤ coefficients·x ≤ most`, and names no variable twice. A side that is
    open has any limit that the row cannot pass. All numbers are exact: int64, or Python's integers.
    A problem's model holds the binary digits of each variable in turn, the lowest first.
    """

    engine: ClassVar[str] = "integer"

    spans: Integers
    rows: Rows
    coefficients: Weights
    least: Weights
    most: Weights
    costs: Weights
    heads: Integers = field(default_factory=_nothing)
    tails: Integers = field(default_factory=_nothing)
    couplings: Weights = field(default_factory=_nothing)

    def problem(self, offset: int = 0, decimals: int = 0) -> Problem:
        """Its cost is the objective plus `offset`, in units of `10**-decimals`."""
        bits = len(self.digits.items)
        return Problem(bits, Rows.of(), Rows.of(), _nothing(), decimals, offset, self)

    @cached_property
    def digits(self) -> Rows:
        """For each variable, the powers of two that its bits stand for."""
        return Rows.ranges(0 * self.spans, np.frexp(self.spans)[1].astype(np.int64))

    def values(self, model: Mask) -> Integers:
        return totals(self.digits, model.astype(np.int64) << self.digits.items)

    def bits(self, values: Integers) -> Mask:
        return (np.repeat(values, self.digits.sizes) >> self.digits.items & 1).astype(np.bool_)

    def sums(self, values: Integers) -> Weights:
        """What each row comes to."""
        return totals(self.rows, exact_product(self.coefficients, values[self.rows.items]))

    def holds(self, model: Mask) -> bool:
        values = self.values(model)
        sums = self.sums(values)
        within = (self.least <= sums) & (sums <= self.most)
        return bool(within.all() and (values <= self.spans).all())

    def charged(self, model: Mask) -> int:
        return self._objective(self.costs, self.couplings, self.values(model))

    def floor(self, offset: int) -> int:
        losses = np.minimum(self.costs, 0), np.minimum(self.couplings, 0)
        return offset + self._objective(*losses, self.spans)

    def as_maxsat(self, problem: Problem) -> Problem:
        from i2hs_core.problem.integer_clauses import written_as_clauses

        return written_as_clauses(self, problem.offset, problem.decimals)

    def _objective(self, costs: Weights, couplings: Weights, values: Integers) -> int:
        products = exact_product(couplings, values[self.heads] * values[self.tails])
        return int(exact_product(costs, values).sum()) + int(products.sum())


def exact_product(numbers: Weights, factors: Integers) -> Weights:
    """Term by term, in a type in which no sum of the terms overflows."""
    if numbers.dtype != object and np.abs(numbers * factors.astype(float)).sum() < _INT64_TOTAL:
        return numbers * factors
    return numbers.astype(object) * factors.astype(object)


def totals(rows: Rows, terms: NDArray[Any]) -> NDArray[Any]:
    """Given a number for each item, the sum of each row."""
    sums, filled = np.zeros(len(rows), terms.dtype), rows.sizes > 0
    sums[filled] = np.add.reduceat(terms, rows.starts[:-1][filled])
    return sums
