"""What every input format becomes: a weighted partial MaxSAT problem in flat arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from i2hs_core.problem.form import Form
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import Weights, exact_weights

# Literals are kept in 32 bits.
_LAST_VARIABLE = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Problem:
    """Satisfy every hard clause, and minimise the weight of the soft clauses left false.

    A literal is a variable's number, from 1, with a minus sign for its negation. A model's cost
    is `offset`, plus the weights of its false soft clauses, plus what its `form` charges, all in
    units of `10**-decimals`.
    """

    num_variables: int
    hard: Rows
    soft: Rows
    weights: Weights
    decimals: int = 0
    offset: int = 0
    form: Form = field(default_factory=Form)

    @property
    def packing(self) -> Any:
        """A schedule's form, and else None."""
        return self.form if self.form.engine == "packing" else None

    @property
    def service(self) -> Any:
        """A scenario's form, and else None."""
        return self.form if self.form.engine == "service" else None

    @classmethod
    def from_clauses(
        cls, hard: Iterable[Sequence[int]], soft: Iterable[tuple[int, Sequence[int]]]
    ) -> Problem:
        """A problem from hard clauses and pairs of an integer weight and a soft clause.

        Raises `ValueError` for a weight or a literal that is none.

        >>> Problem.from_clauses(hard=[[-1, -2]], soft=[(3, [1]), (4, [2])]).num_variables
        2
        """
        soft = list(soft)
        if not all(_is_whole(weight) and weight >= 0 for weight, _ in soft):
            raise ValueError("a weight must be an integer, 0 or more")
        hard_rows, soft_rows = _clauses(hard), _clauses(clause for _, clause in soft)
        variables = np.abs(np.concatenate((hard_rows.items, soft_rows.items)))
        weights = exact_weights(int(weight) for weight, _ in soft)
        return cls(int(variables.max(initial=0)), hard_rows, soft_rows, weights)

    @classmethod
    def of_options(
        cls,
        weights: Weights,
        packing: Form,
        conflicts: Rows | None = None,
        *,
        offset: int = 0,
        decimals: int = 0,
    ) -> Problem:
        """A schedule: each row of `conflicts` lists options that cannot all be chosen.

        Soft clause `i` is the unit `i + 1`. `offset` takes off the weight that no plan could keep,
        so that the cost is the profit forgone.
        """
        hard = Rows.of() if conflicts is None else conflicts.with_items(-1 - conflicts.items)
        soft = Rows.singles(np.arange(1, len(weights) + 1))
        return cls(len(weights), hard, soft, exact_weights(weights), decimals, offset, packing)


def _clauses(clauses: Iterable[Sequence[int]]) -> Rows:
    """The clauses as rows. NumPy alone would cut 1.5 to 1, and wrap a large literal around."""
    clauses = list(clauses)
    for literal in set(chain.from_iterable(clauses)):
        if not _is_whole(literal):
            raise ValueError(f"{literal!r} is no literal: it must be an integer")
        if not 0 < abs(int(literal)) <= _LAST_VARIABLE:
            raise ValueError(
                f"{literal} is no literal: variables are numbered from 1 to {_LAST_VARIABLE:,}"
            )
    return Rows.of(clauses)


def _is_whole(number: Any) -> bool:
    try:
        return bool(number == int(number))
    except (TypeError, ValueError, OverflowError):
        return False
