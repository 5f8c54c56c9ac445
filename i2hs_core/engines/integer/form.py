"""An integer model as the search keeps it: in 64 bits, with the rows and the columns at hand.

Numbers that are too large are rounded so that no solution is lost and no cost overstated. Bounds
then still hold, and the verifier turns down whatever only the rounding let through.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.engines.integer.sums import OneSided, sums_of
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.integer import IntegerProgram, exact_product
from i2hs_core.problem.rows import Indices, Integers, Rows
from i2hs_core.problem.weights import Weights

OPEN = 2**61
"""The limit of a side that a row cannot pass."""

# No sum of a row or of the costs passes this, so floats hold each of them exactly too.
_LARGEST_SUM = 2**52


@dataclass(frozen=True, eq=False)
class Milp:
    """Whole `0 ≤ x ≤ spans` with `least ≤ rows·x ≤ most` cost at least `offset + unit·costs·x`."""

    spans: Integers
    rows: Matrix
    least: Integers
    most: Integers
    costs: Integers
    offset: int = 0
    unit: int = 1

    @cached_property
    def columns(self) -> Matrix:
        return self.rows.transpose(len(self.spans))

    @cached_property
    def reach(self) -> tuple[Integers, Integers]:
        """The least and the most that each row can come to."""
        terms = self.rows.coefficients * self.spans[self.rows.items]
        return self.rows.totals(terms.clip(max=0)), self.rows.totals(terms.clip(min=0))

    @cached_property
    def sums(self) -> OneSided:
        """The first is the objective, with no limit."""
        priced = np.flatnonzero(self.costs)
        objective = Matrix.of(Rows(np.array([0, len(priced)]), priced), self.costs[priced])
        capped, floored = np.flatnonzero(self.most < OPEN), np.flatnonzero(self.least > -OPEN)
        rows = objective.above(self.rows.take(np.append(capped, floored)))
        rows.coefficients[rows.starts[1 + len(capped)] :] *= -1
        limits = np.concatenate(([OPEN], self.most[capped], -self.least[floored]))
        return sums_of(rows, limits, self.spans)

    def linear_model(self) -> LinearModel:
        """In the units of `costs`, without the offset."""
        equal = self.least == self.most
        floored, capped = ~equal & (self.least > -OPEN), ~equal & (self.most < OPEN)
        rows = self.rows.take(
            np.concatenate([np.flatnonzero(each) for each in (equal, floored, capped)])
        )
        rows.coefficients[rows.starts[equal.sum() + floored.sum()] :] *= -1
        at_least = np.concatenate((self.least[equal], self.least[floored], -self.most[capped]))
        return LinearModel(
            self.costs, 0, self.spans, rows.rows, rows.coefficients, at_least, int(equal.sum())
        )

    def objective(self, values: Integers) -> int:
        return int((self.costs * values).sum())

    def limit_below(self, cost: int) -> int:
        """The most that `objective` can be for a solution that is cheaper than `cost`."""
        return max(-OPEN, min((cost - 1 - self.offset) // self.unit, OPEN))

    def binding(self) -> Milp:
        """Without the sides and the rows that hold whatever the values."""
        lowest, highest = self.reach
        least = np.where(self.least > lowest, self.least, -OPEN)
        most = np.where(self.most < highest, self.most, OPEN)
        kept = np.flatnonzero((least > -OPEN) | (most < OPEN))
        rows = self.rows if len(kept) == len(least) else self.rows.take(kept)
        return replace(self, rows=rows, least=least[kept], most=most[kept])

    def within(self, lower: Integers, upper: Integers) -> Restriction:
        free, sums = np.flatnonzero(lower < upper), self._times(lower)
        rows = self.columns.take(free).transpose(len(self.least))
        offset = self.offset + self.unit * self.objective(lower)
        spans, least, most = (upper - lower)[free], self.least - sums, self.most - sums
        milp = Milp(spans, rows, least, most, self.costs[free], offset, self.unit)
        return Restriction(milp.binding(), free, lower.copy())

    def _times(self, values: Integers) -> Integers:
        """`rows.times`, but quick if most values are 0."""
        used = np.flatnonzero(values)
        columns = self.columns.take(used)
        terms = columns.coefficients * np.repeat(values[used], columns.rows.sizes)
        return np.bincount(columns.items, terms, len(self.least)).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Restriction:
    """A program within narrower bounds, over the variables that these leave `free`."""

    milp: Milp
    free: Indices
    lower: Integers

    def own(self, values: Integers) -> Integers:
        return (values - self.lower)[self.free].clip(0, self.milp.spans)

    def whole(self, own: Integers) -> Integers:
        values = self.lower.copy()
        values[self.free] += own
        return values


def milp_of(program: IntegerProgram, offset: int) -> Milp:
    """The rows, and the objective with each product at its least."""
    offset += replace(program, costs=0 * program.costs).floor(0)
    rows, least, most = _rounded_rows(program)
    costs, unit = rounded_costs(program.costs, program.spans)
    return Milp(program.spans, rows, least, most, costs, offset, unit).binding()


def rounded_costs(costs: Weights, spans: Integers) -> tuple[Integers, int]:
    """The costs in the largest unit that loses nothing, or else rounded down, and that unit."""
    costs = np.where(spans > 0, costs, 0)
    unit = math.gcd(*costs.tolist()) or 1
    unit *= int(exact_product(np.abs(costs), spans).sum()) // unit // _LARGEST_SUM + 1
    return (costs.astype(object) // unit).astype(np.int64), unit


def _rounded_rows(program: IntegerProgram) -> tuple[Matrix, Integers, Integers]:
    rows = Matrix.of(program.rows, program.coefficients)
    rows = rows.filter((program.spans[rows.items] > 0) & (rows.coefficients != 0))
    spans = program.spans[rows.items]
    terms = exact_product(rows.coefficients, spans)
    lowest, highest = rows.totals(np.minimum(terms, 0)), rows.totals(np.maximum(terms, 0))
    least = np.minimum(np.maximum(program.least, lowest), highest + 1)
    most = np.maximum(np.minimum(program.most, highest), lowest - 1)
    divisors = (highest - lowest) // _LARGEST_SUM + 1
    if (divisors > 1).any():
        per_item = np.repeat(divisors, rows.rows.sizes)
        least = least - rows.totals(rows.coefficients % per_item * spans)
        least, most = -(-least // divisors), most // divisors
        rows = rows._replace(coefficients=rows.coefficients // per_item)
        rows = rows.filter(rows.coefficients != 0)
    rows = rows._replace(coefficients=rows.coefficients.astype(np.int64))
    return _in_lowest_terms(rows, least.astype(np.int64), most.astype(np.int64))


def _in_lowest_terms(
    rows: Matrix, least: Integers, most: Integers
) -> tuple[Matrix, Integers, Integers]:
    divisors, filled = np.ones(len(least), np.int64), rows.rows.sizes > 0
    divisors[filled] = np.gcd.reduceat(np.abs(rows.coefficients), rows.starts[:-1][filled])
    lowest = rows._replace(coefficients=rows.coefficients // divisors[rows.rows.owners])
    return lowest, -(-least // divisors), most // divisors
