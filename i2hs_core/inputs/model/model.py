"""A model as it was stated, in flat arrays and in its own numbers."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from enum import IntEnum
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Floats, Indices, Mask, Rows, spread

Number: TypeAlias = int | float | Decimal
"""A float stands for its shortest decimal: 0.1 is a tenth."""

Numbers: TypeAlias = NDArray[Any]
"""float64, or objects if a float cannot stand for one of them."""


class Domain(IntEnum):
    CONTINUOUS = 0
    INTEGER = 1
    SPIN = 2
    """Either -1 or +1."""


class Penalty(IntEnum):
    """What a broken row costs: its weight, times its violation to this power."""

    HARD = -1
    FLAT = 0
    LINEAR = 1
    QUADRATIC = 2


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A *column* is a variable's index or, counting on from the last variable, a product's.

    A term is a coefficient and a column. A row, and the objective, may name a column twice.
    """

    source: str
    """What messages call it."""
    variables: Sequence[Hashable]
    domains: NDArray[np.int8]
    lower: Floats
    upper: Floats
    products: Rows
    """The factors of each: `v` for variable `v`, or `~v` for one minus that variable."""

    row_names: Sequence[Hashable]
    rows: Rows
    coefficients: Numbers
    least: Numbers
    most: Numbers
    """An open side is infinite."""
    penalties: NDArray[np.int8]
    weights: Numbers
    """What soft rows cost counts against the objective, in either sense."""
    top: int | None = None
    """The broken soft rows must cost less than this together."""

    objective: Indices
    costs: Numbers
    constant: Number = 0
    maximise: bool = False

    competition: Literal["decision", "optimisation"] | None = None
    """Its track, if it is answered as in the Pseudo-Boolean Competition."""
    doubts: tuple[str, ...] = ()
    """Where the input may not mean what it was taken to."""

    @property
    def hard(self) -> Mask:
        return self.penalties == Penalty.HARD

    @property
    def sign(self) -> int:
        """The objective times this is the cost."""
        return -1 if self.maximise else 1

    @property
    def factors(self) -> Indices:
        """The variable of each factor of each product."""
        return np.maximum(self.products.items, ~self.products.items)

    @property
    def multiplied(self) -> Mask:
        """The variables that are a factor of some product."""
        return np.bincount(self.factors, minlength=len(self.variables)) > 0

    def only_rows(self, rows: Indices) -> Model:
        """The same variables under these rows alone, and with no objective."""
        _, terms = spread(self.rows.starts[rows], self.rows.starts[rows + 1])
        return replace(
            self,
            row_names=[self.row_names[row] for row in rows.tolist()],
            rows=self.rows.take(rows),
            coefficients=self.coefficients[terms],
            least=self.least[rows],
            most=self.most[rows],
            penalties=self.penalties[rows],
            weights=self.weights[rows],
            objective=self.objective[:0],
            costs=self.costs[:0],
            constant=0,
        )
