"""Judging values by the model as it was stated, with its own numbers and none of the encoding."""

import math
from collections.abc import Sequence
from decimal import Decimal, localcontext

import numpy as np

from i2hs_core.inputs.model.model import Domain, Model, Numbers, Penalty
from i2hs_core.inputs.model.numbers import EXACT, WHOLE_FLOATS, exact, plain, spelled
from i2hs_core.inputs.model.tolerance import limits
from i2hs_core.problem.rows import Floats, Indices, Mask
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.problem.weights import Cost


def judge(model: Model, values: Sequence[Cost]) -> tuple[Cost, list[int]]:
    """The exact objective, and the soft rows that are broken. Raises `InvalidModelError`."""
    point = _Point(model, values)
    point.check_domains()
    least, most = limits(model)
    broken, paid = [], Decimal(0)
    with localcontext(EXACT):
        for row in np.flatnonzero(~point.surely_within(least, most)).tolist():
            terms = slice(*model.rows.starts[row : row + 2])
            total = point.total(model.coefficients[terms], model.rows.items[terms])
            violation = max(exact(least[row]) - total, total - exact(most[row]))
            if violation <= 0:
                continue
            if model.penalties[row] == Penalty.HARD:
                raise InvalidModelError(f"the row {model.row_names[row]} comes to {spelled(total)}")
            broken.append(row)
            paid += exact(model.weights[row]) * violation ** int(model.penalties[row])
        if model.top is not None and paid >= model.top:
            raise InvalidModelError(f"the soft rows cost {paid}, and the top cost is {model.top}")
        stated = exact(model.constant) + point.total(model.costs, model.objective)
        return plain(stated + model.sign * paid), broken


class _Point:
    """The value of each column: as floats, which settle most rows, and exactly on request."""

    def __init__(self, model: Model, values: Sequence[Cost]) -> None:
        if len(values) != len(model.variables):
            raise InvalidModelError(f"{len(values)} values for {len(model.variables)} variables")
        self._model, self._values = model, values
        self._fractional = np.array([not isinstance(value, int) for value in values], np.bool_)
        self._any_fractional = bool(self._fractional.any())
        variables = np.array(values, np.float64)
        # Indexed by a factor: Python's negative indices reach the negations.
        factors = np.concatenate((variables, 1 - variables[::-1]))[model.products.items]
        products = np.ones(len(model.products))
        np.multiply.at(products, model.products.owners, factors)
        self._floats = np.concatenate((variables, products))

    def check_domains(self) -> None:
        model, values = self._model, self._floats[: len(self._values)]
        wrong = (values < model.lower) | (values > model.upper)
        wrong |= self._fractional & (model.domains != Domain.CONTINUOUS)
        wrong |= (values == 0) & (model.domains == Domain.SPIN)
        if wrong.any():
            at = int(wrong.argmax())
            raise InvalidModelError(f"{model.variables[at]} cannot be {self._values[at]}")

    def surely_within(self, least: Numbers, most: Numbers) -> Mask:
        rows, coefficients = self._model.rows, self._model.coefficients
        owners = rows.owners
        terms = coefficients.astype(np.float64, copy=False) * self._floats[rows.items]
        sums = np.bincount(owners, terms, len(rows))
        sizes = np.bincount(owners, np.abs(terms), len(rows))
        roundings = rows.sizes + self._model.products.sizes.max(initial=0) + 2
        error = 2 * roundings * np.finfo(np.float64).eps * sizes
        inexact = rows.count(~self._whole(coefficients) & (terms != 0))
        error[(inexact == 0) & (sizes < WHOLE_FLOATS)] = 0
        return (least <= sums - error) & (sums + error <= most)

    def total(self, coefficients: Numbers, columns: Indices) -> Decimal:
        used = self._floats[columns] != 0
        coefficients, columns = coefficients[used], columns[used]
        if self._whole(coefficients).all():
            terms: Floats = coefficients.astype(np.float64) * self._floats[columns]
            if np.abs(terms).sum() < WHOLE_FLOATS:
                return Decimal(terms.sum())
        pairs = zip(coefficients.tolist(), columns.tolist(), strict=True)
        return sum((exact(number) * self._exactly(column) for number, column in pairs), Decimal(0))

    def _whole(self, coefficients: Numbers) -> Mask:
        """Which terms are certain to be whole numbers."""
        if coefficients.dtype == object or self._any_fractional:
            return np.zeros(len(coefficients), np.bool_)
        return coefficients == np.rint(coefficients)

    def _exactly(self, column: int) -> Cost:
        values = self._values
        if column < len(values):
            return values[column]
        factors = self._model.products[column - len(values)].tolist()
        return math.prod(values[each] if each >= 0 else 1 - values[~each] for each in factors)
