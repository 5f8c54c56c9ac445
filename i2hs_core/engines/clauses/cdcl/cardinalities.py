"""Cardinality constraints, which the solver counts and needs no clauses for."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.problem.rows import Integers, Rows


class Cardinalities(NamedTuple):
    """In each row of literal codes, at least so many hold: one or more, but fewer than all."""

    literals: Rows
    least: Integers


NO_CARDINALITIES = Cardinalities(Rows.of(), np.zeros(0, np.int64))
