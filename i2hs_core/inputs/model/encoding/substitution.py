"""Writing a model's columns in the variables of the search, which begin at 0."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.inputs.model.encoding.integers import merged, row_sums, times
from i2hs_core.problem.rows import Indices, Integers, Rows, spread
from i2hs_core.problem.weights import Weights


@dataclass(frozen=True, eq=False)
class Shifts:
    """Each of some values is `base + step · variable`."""

    bases: Integers
    steps: Integers
    variables: Indices

    def of_factors(self, factors: Indices) -> Shifts:
        """Given the shifts of a model's variables, those of the factors of its products."""
        negated = factors < 0
        at = np.where(negated, ~factors, factors)
        bases, steps = self.bases[at], self.steps[at]
        return Shifts(np.where(negated, 1 - bases, bases), np.where(negated, -steps, steps), at)


@dataclass(frozen=True, eq=False)
class Expressions:
    """Each of some values is `constant + coefficients·variables`."""

    constants: Weights
    rows: Rows
    coefficients: Weights

    def substitute(self, rows: Rows, numbers: Weights) -> Expressions:
        """Rows over these values, as rows over their variables."""
        constants = row_sums(rows, times(numbers, self.constants[rows.items]))
        starts = self.rows.starts
        if (self.rows.sizes <= 1).all():
            # The usual case, in half the memory.
            used = (self.rows.sizes == 1)[rows.items]
            terms = starts[rows.items[used]]
        else:
            used, terms = spread(starts[rows.items], starts[rows.items + 1])
        numbers = times(numbers[used], self.coefficients[terms])
        return Expressions(
            constants, *merged(len(rows), rows.owners[used], self.rows.items[terms], numbers)
        )
