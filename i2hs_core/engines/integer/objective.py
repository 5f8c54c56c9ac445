"""A model's objective in floats, as machines see it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Floats, Integers, Rows


class Objective(NamedTuple):
    """`costs·x + squares·x² + ½ x·couplings·x`."""

    costs: Floats
    squares: Floats
    couplings: Matrix

    def fields(self, values: Integers) -> Floats:
        """The slope in each variable."""
        return self.costs + 2 * self.squares * values + self.couplings.times(values)


def objective_of(program: IntegerProgram) -> Objective:
    largest = max(np.abs(each).max(initial=0) for each in (program.costs, program.couplings))
    # Python's integers can pass what a float holds.
    unit = int(largest) // 2**62 + 1
    costs, couplings = (
        (each / unit).astype(np.float64) for each in (program.costs, program.couplings)
    )
    size, square = len(costs), program.heads == program.tails
    squares = np.bincount(program.heads[square], couplings[square], size).astype(np.float64)
    heads, tails = program.heads[~square], program.tails[~square]
    ends = Rows.singles(np.append(heads, tails))
    matrix = Matrix.of(ends, np.tile(couplings[~square], 2)).transpose(size)
    others = np.append(tails, heads).astype(np.int32)[matrix.items]
    return Objective(costs, squares, matrix._replace(items=others))
