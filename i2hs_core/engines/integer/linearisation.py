"""A quadratic objective made linear, exactly, by more variables and rows."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.integer.form import OPEN
from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.problem.integer import IntegerProgram, exact_product
from i2hs_core.problem.rows import Integers, Rows


class Linearisation:
    """After the model's variables come the binary digits of each product's narrower factor, and
    then a variable for each digit times the other factor, which McCormick's rows hold."""

    def __init__(self, program: IntegerProgram) -> None:
        self._program, spans = program, program.spans
        turned = spans[program.heads] > spans[program.tails]
        narrow = np.where(turned, program.tails, program.heads)
        self._split = np.unique(narrow[spans[narrow] > 1])
        self._digits = program.digits.take(self._split)
        first_digit = np.arange(len(spans))
        first_digit[self._split] = len(spans) + self._digits.starts[:-1]
        powers = program.digits.take(narrow)
        self._bits = first_digit[narrow][powers.owners] + powers.items
        self._others = np.where(turned, program.heads, program.tails)[powers.owners]
        self._costs = exact_product(
            program.couplings[powers.owners], 2 ** powers.items.astype(np.int64)
        )

    def __len__(self) -> int:
        return len(self._bits)

    def extended(self, values: Integers) -> Integers:
        """The values of all variables, given the model's."""
        digits = values[self._split][self._digits.owners] >> self._digits.items & 1
        values = np.append(values, digits)
        return np.append(values, values[self._bits] * values[self._others])

    def program(self) -> IntegerProgram:
        model, count = self._program, len(self._digits.items)
        spans = np.concatenate((model.spans, np.ones(count, np.int64), model.spans[self._others]))
        rows, sums = Matrix.of(model.rows, model.coefficients), self._digit_rows()
        products, least, most = self._product_rows(len(model.spans) + count)
        rows, zeros = rows.above(sums).above(products), 0 * self._split
        return IntegerProgram(
            spans,
            rows.rows,
            rows.coefficients,
            np.concatenate((model.least, zeros, least)),
            np.concatenate((model.most, zeros, most)),
            np.concatenate((model.costs, np.zeros(count, np.int64), self._costs)),
        )

    def _digit_rows(self) -> Matrix:
        """A variable less its digits is 0."""
        digits, firsts = self._digits, self._digits.starts[:-1]
        items = np.insert(
            len(self._program.spans) + np.arange(len(digits.items)), firsts, self._split
        )
        coefficients = np.insert(-(2 ** digits.items.astype(np.int64)), firsts, 1)
        return Matrix.of(Rows.sized(digits.sizes + 1, items), coefficients)

    def _product_rows(self, first: int) -> tuple[Matrix, Integers, Integers]:
        """For `p = b·y` with `y ≤ s`: `p ≥ y + s·b − s` if it costs, else `p ≤ s·b` and `p ≤ y`."""
        spans, costly = self._program.spans[self._others], (self._costs > 0).astype(np.bool_)
        items = np.column_stack((first + np.arange(len(self)), self._bits, self._others))
        # A bit times itself is that bit.
        apart, ones = (self._bits != self._others).astype(np.int64), np.ones(len(self), np.int64)
        by_bit = np.column_stack((ones, -spans, -apart * costly))
        by_other = np.column_stack((ones, 0 * ones, -ones))[~costly]
        items = np.concatenate((items, items[~costly])).ravel()
        rows = Rows(np.arange(0, len(items) + 1, 3), items)
        matrix = Matrix.of(rows, np.concatenate((by_bit, by_other)).ravel())
        least = np.append(np.where(costly, -spans * apart, -OPEN), np.full(len(by_other), -OPEN))
        most = np.append(np.where(costly, OPEN, 0), np.zeros(len(by_other), np.int64))
        return matrix.filter(matrix.coefficients != 0), least, most
