"""Sparse rows with a coefficient for each item."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.integer import totals
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows, spread
from i2hs_core.runtime.jit import kernel


class Matrix(NamedTuple):
    starts: Integers
    items: NDArray[np.int32]
    coefficients: NDArray[Any]

    @classmethod
    def of(cls, rows: Rows, coefficients: NDArray[Any]) -> Matrix:
        return cls(rows.starts, rows.items, coefficients)

    @property
    def rows(self) -> Rows:
        return Rows(self.starts, self.items)

    def totals(self, terms: NDArray[Any]) -> NDArray[Any]:
        return totals(self.rows, terms)

    def times(self, values: NDArray[Any]) -> NDArray[Any]:
        return self.totals(self.coefficients * values[self.items])

    def largest(self, terms: NDArray[Any]) -> NDArray[Any]:
        """Given a number for each item, the largest in each row, or 0 if it is empty."""
        largest, filled = np.zeros(len(self.starts) - 1, terms.dtype), self.rows.sizes > 0
        largest[filled] = np.maximum.reduceat(terms, self.starts[:-1][filled])
        return largest

    def take(self, rows: Indices) -> Matrix:
        firsts, ends = self.starts[rows], self.starts[rows + 1]
        places = spread(firsts, ends)[1]
        return Matrix.of(Rows.sized(ends - firsts, self.items[places]), self.coefficients[places])

    def filter(self, flags: Mask) -> Matrix:
        return Matrix.of(self.rows.filter(flags), self.coefficients[flags])

    def above(self, other: Matrix) -> Matrix:
        return Matrix.of(self.rows + other.rows, np.append(self.coefficients, other.coefficients))

    def transpose(self, width: int) -> Matrix:
        starts = np.append(0, np.bincount(self.items, minlength=width).cumsum())
        turned = Matrix(starts, np.empty_like(self.items), np.empty_like(self.coefficients))
        _scatter(self, turned, starts.copy())
        return turned


@kernel
def _scatter(matrix: Matrix, turned: Matrix, ends: Integers) -> None:
    for row in range(len(matrix.starts) - 1):
        for place in range(matrix.starts[row], matrix.starts[row + 1]):
            column = matrix.items[place]
            turned.items[ends[column]] = row
            turned.coefficients[ends[column]] = matrix.coefficients[place]
            ends[column] += 1
