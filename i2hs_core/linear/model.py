"""An integer program in exact numbers."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from i2hs_core.problem.rows import Floats, Rows
from i2hs_core.problem.weights import Weights


@dataclass(eq=False)
class LinearModel:
    """Minimise `offset + costs·x` over integers `0 ≤ x ≤ upper`, subject to rows `a·x ≥ b`.

    `upper` is all ones unless it is given. No row names a column twice.
    """

    costs: Weights
    offset: int = 0
    upper: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    rows: Rows = field(default_factory=Rows.of)
    coefficients: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    at_least: NDArray[np.int64] = field(default_factory=lambda: np.zeros(0, np.int64))
    equalities: int = 0
    """So many of the first rows may not be exceeded either."""

    def __post_init__(self) -> None:
        if not len(self.upper):
            self.upper = np.ones(len(self.costs), np.int64)

    def require(self, rows: Rows, coefficients: ArrayLike, at_least: ArrayLike) -> None:
        """Add rows of columns, with a coefficient for each item and a bound for each row."""
        self.rows += rows
        per_item = np.broadcast_to(coefficients, rows.items.shape)
        self.coefficients = np.concatenate((self.coefficients, per_item), dtype=np.int64)
        per_row = np.broadcast_to(at_least, len(rows))
        self.at_least = np.concatenate((self.at_least, per_row), dtype=np.int64)

    def paid(self, prices: NDArray[Any]) -> NDArray[Any]:
        """What each column's rows come to, at a price for each row, in the prices' own type."""
        priced = prices > 0
        rows = self.rows.select(priced)
        coefficients = self.coefficients[np.repeat(priced, self.rows.sizes)].astype(prices.dtype)
        paid = np.zeros(len(self.costs), prices.dtype)
        np.add.at(paid, rows.items, coefficients * prices[priced][rows.owners])
        return paid

    def most_paid(self, prices: Floats) -> float:
        """The sum of `paid` for all columns at their upper bounds, if no term cancelled another."""
        unsigned = replace(self, coefficients=np.abs(self.coefficients))
        return float((unsigned.paid(prices) * self.upper.clip(min=1)).sum())
