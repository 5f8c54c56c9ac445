"""Clauses as an integer program."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.clauses.form import Formula
from i2hs_core.linear.highs import Found, mip_bounds, relax
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.cliques import clique_cover
from i2hs_core.problem.rows import Indices, Mask, Rows

# The search for cliques keeps a bit for every pair of literals.
_MOST_VARIABLES_FOR_CLIQUES = 20_000


class ClauseProgram:
    """Minimise the formula's cost subject to some clauses only, which gives a lower bound.

    A column is 1 when its variable goes against its soft literal, so that no cost is negative.
    """

    def __init__(self, formula: Formula, clauses: Rows) -> None:
        self._preferred = np.zeros(formula.num_variables, np.bool_)
        self._preferred[np.abs(formula.soft_literals) - 1] = formula.soft_literals > 0
        self._variables = np.unique(np.abs(clauses.items) - 1)

        costs = np.zeros(formula.num_variables, formula.weights.dtype)
        costs[np.abs(formula.soft_literals) - 1] = formula.weights
        costs = costs[self._variables]
        self._unit, self._offset = math.gcd(*costs.tolist()) or 1, formula.offset
        self._model = LinearModel(costs // self._unit)
        pairs = (clauses.sizes == 2) & (len(self._variables) <= _MOST_VARIABLES_FOR_CLIQUES)
        self._require(clauses.select(~pairs), 1)
        cliques = clique_cover(clauses.select(pairs))
        self._require(cliques, cliques.sizes - 1)

    def _require(self, rows: Rows, true_literals: Indices | int) -> None:
        variables = np.abs(rows.items) - 1
        negated = (rows.items > 0) == self._preferred[variables]
        columns = rows.with_items(np.searchsorted(self._variables, variables))
        self._model.require(columns, np.where(negated, -1, 1), true_literals - rows.count(negated))

    def bounds(self, best: Mask, *, branch: bool) -> Iterator[Found]:
        """The LP's bound and then, if asked, the MIP's; with values for the formula's variables.

        `best` is the best model, selectors included, which must satisfy the program.
        """
        model = self._model
        if not len(model.costs):
            return
        certificate, fractions = relax(model)
        yield self._translate(Found("lp", certificate.lower_bound, fractions > 0.5))
        if branch:
            start = (best != self._preferred)[self._variables]
            model.upper[certificate.zero_below(int(model.costs[start].sum())) & ~start] = 0
            yield from map(self._translate, mip_bounds(model, start, proving=True))

    def _translate(self, found: Found) -> Found:
        bound, values = found.lower_bound, None
        if found.model is not None:
            values = self._preferred.copy()
            values[self._variables] ^= found.model
        cost = None if bound is None else self._offset + bound * self._unit
        return Found(found.source, cost, values)
