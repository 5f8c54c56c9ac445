"""Partition crossover (Tinós, Whitley and Chicano, 2015): the best of two models, part by part.

Two variables in which the models differ belong to one part if they share a constraint that their
common literals do not satisfy. Each part can then come from either model, whatever the others do.
"""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.clauses.cdcl.cardinalities import Cardinalities
from i2hs_core.problem.rows import Flat, Integers, Mask, Rows
from i2hs_core.runtime.jit import inline, kernel, row, signed


class Crossover:
    """For constraints over literal codes, and what each literal costs when it is false."""

    def __init__(self, clauses: Rows, cardinalities: Cardinalities, weights: Integers) -> None:
        rows = clauses + cardinalities.literals
        self._rows, self._holders = rows.flat, rows.transpose(len(weights)).flat
        self._least = np.concatenate((np.ones(len(clauses), np.int64), cardinalities.least))
        self._weights = weights

    def child(self, model: Mask, other: Mask) -> Mask:
        """A model that costs no more than either. Of equal parts, it has those of `other`."""
        differing = np.flatnonzero(model != other)
        leaders = np.arange(len(model))
        visited = np.zeros(len(self._least), np.bool_)
        _join(self._rows, self._least, self._holders, model, other, differing, visited, leaders)
        true = 2 * differing + other[differing]
        gains = np.zeros(len(model), np.int64)
        np.add.at(gains, leaders[differing], self._weights[true ^ 1] - self._weights[true])
        child, taken = model.copy(), differing[gains[leaders[differing]] >= 0]
        child[taken] = other[taken]
        return child


@kernel
def _join(
    rows: Flat,
    least: Integers,
    holders: Flat,
    model: Mask,
    other: Mask,
    differing: Integers,
    visited: Mask,
    leaders: Integers,
) -> None:
    """Give the differing variables of each part one leader."""
    for variable in differing:
        # A constraint with too few common true literals has one that only `model` makes true.
        for constraint in row(holders, 2 * variable + other[variable]):
            lacking = 0 if visited[constraint] else least[constraint]
            visited[constraint] = True
            for literal in row(rows, constraint):
                if not lacking:
                    break
                lacking -= model[literal >> 1] == other[literal >> 1] != literal & 1
            if lacking:
                for literal in row(rows, constraint):
                    if model[literal >> 1] != other[literal >> 1]:
                        leaders[_leader(leaders, signed(literal >> 1))] = _leader(leaders, variable)
    for variable in differing:
        leaders[variable] = _leader(leaders, variable)


@inline
def _leader(leaders: Integers, variable: int) -> int:
    while leaders[variable] != variable:
        leaders[variable] = leaders[leaders[variable]]
        variable = leaders[variable]
    return variable
