"""Rows in the one shape that the SAT solver and the annealer work on.

Variable `v` has two *sides*: `2v` is `x`, and `2v + 1` is `−x`. A row is one or two *sums*: terms
with positive coefficients on sides, which may come to no more than a limit. So every bound is a
side's lower bound, and every move raises a side.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.problem.rows import Integers


class OneSided(NamedTuple):
    terms: Matrix
    """The widest first: a term's width is its coefficient times its variable's span."""
    of_side: Matrix
    limits: Integers
    widest: Integers
    spans: Integers


def sums_of(rows: Matrix, limits: Integers, spans: Integers) -> OneSided:
    """For `rows·x ≤ limits`."""
    sides = 2 * rows.items + (rows.coefficients < 0)
    terms = Matrix(rows.starts, sides, np.abs(rows.coefficients))
    widths = terms.coefficients * spans[rows.items]
    widest, owners = terms.largest(widths), terms.rows.owners
    uneven = np.flatnonzero((terms.rows.count(widths != widest[owners]) > 0)[owners])
    order = uneven[np.lexsort((-widths[uneven], owners[uneven]))]
    sides[uneven], terms.coefficients[uneven] = sides[order], terms.coefficients[order]
    return OneSided(terms, terms.transpose(2 * len(spans)), limits, widest, spans)


def by_side(of_variable: np.ndarray, of_negation: np.ndarray) -> np.ndarray:
    return np.column_stack((of_variable, of_negation)).ravel()
