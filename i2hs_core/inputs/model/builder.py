"""A model put together term by term."""

import math
from collections.abc import Hashable, Iterable, Sequence
from decimal import localcontext
from typing import Any, TypeAlias

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.model import Domain, Model, Number, Penalty
from i2hs_core.inputs.model.numbers import EXACT, as_number, as_numbers, exact
from i2hs_core.problem.rows import Rows

Terms: TypeAlias = Iterable[tuple[Number, Sequence[Hashable]]]
"""Each a coefficient and the names of the variables that it multiplies: none for a constant."""


class ModelBuilder:
    """Declare each variable, then give the rows and the objective. `source` names it in errors.

    >>> builder = ModelBuilder()
    >>> builder.variable("x")
    >>> builder.variable("y", 0, 5)
    >>> builder.row("room", [(2, ["x"]), (1, ["y"])], most=4)
    >>> builder.objective([(3, ["x", "y"]), (1, [])], maximise=True)
    >>> builder.build().variables
    ['x', 'y']
    """

    def __init__(self, source: str = "the model") -> None:
        self._source = source
        self._variables: dict[Hashable, int] = {}
        self._declared: list[tuple[Domain, float, float]] = []
        self._products: dict[tuple[int, ...], int] = {}
        self._row_names: list[Hashable] = []
        self._sizes: list[int] = []
        self._columns: list[int] = []
        self._coefficients: list[Number] = []
        self._limits: list[tuple[Number, Number, Number]] = []
        self._penalties: list[Penalty] = []
        self._objective: list[int] = []
        self._costs: list[Number] = []
        self._constant: Number = 0
        self._maximise = False

    def variable(
        self, name: Hashable, lower: Number = 0, upper: Number = 1, domain: Domain = Domain.INTEGER
    ) -> None:
        """Binary unless more is said. A bound may be infinite, and a spin needs none."""
        if name in self._variables:
            raise InputError(self._source, None, f"two variables are named {name}")
        self._variables[name] = len(self._variables)
        bounds = (-1.0, 1.0) if domain == Domain.SPIN else (float(lower), float(upper))
        self._declared.append((domain, *bounds))

    def row(
        self,
        name: Hashable,
        terms: Terms,
        least: Number = -math.inf,
        most: Number = math.inf,
        *,
        weight: Number | None = None,
        penalty: Penalty = Penalty.FLAT,
    ) -> None:
        """`least ≤ sum of the terms ≤ most`. With a weight, the row is soft."""
        columns, coefficients = [], []
        for coefficient, names in terms:
            columns.append(self._column(names))
            coefficients.append(coefficient)
        self._row_names.append(name)
        self._sizes.append(len(columns))
        self._columns += columns
        self._coefficients += coefficients
        self._limits.append((least, most, weight or 0))
        self._penalties.append(Penalty.HARD if weight is None else penalty)

    def objective(self, terms: Terms, *, maximise: bool = False) -> None:
        """Add these terms to the objective, and set its sense."""
        self._maximise = maximise
        for cost, names in terms:
            if len(names):
                self._objective.append(self._column(names))
                self._costs.append(cost)
            else:
                with localcontext(EXACT):
                    self._constant = exact(self._constant) + exact(as_number(cost))

    def build(self) -> Model:
        declared = np.array(self._declared, np.float64).reshape(-1, 3)
        least, most, weights = (as_numbers([row[at] for row in self._limits]) for at in range(3))
        return Model(
            source=self._source,
            variables=list(self._variables),
            domains=declared[:, 0].astype(np.int8),
            lower=declared[:, 1].copy(),
            upper=declared[:, 2].copy(),
            products=Rows.of(self._products),
            row_names=list(self._row_names),
            rows=Rows.sized(np.array(self._sizes, np.int64), self._numbered(self._columns)),
            coefficients=as_numbers(self._coefficients),
            least=least,
            most=most,
            penalties=np.array(self._penalties, np.int8),
            weights=weights,
            objective=self._numbered(self._objective),
            costs=as_numbers(self._costs),
            constant=self._constant,
            maximise=self._maximise,
        )

    def _column(self, names: Sequence[Hashable]) -> int:
        """Product `p` is `~p` until the number of variables is known."""
        try:
            if len(names) == 1:
                return self._variables[names[0]]
            factors = tuple(sorted(self._variables[name] for name in names))
        except KeyError as error:
            cause = f"the variable {error.args[0]} is used but not declared"
            raise InputError(self._source, None, cause) from None
        return ~self._products.setdefault(factors, len(self._products))

    def _numbered(self, columns: list[int]) -> Any:
        array = np.array(columns, np.int64)
        return np.where(array < 0, len(self._variables) + ~array, array)
