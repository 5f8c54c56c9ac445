"""A machine's job as an integer model again, so that this engine can anneal and repair any job."""

from __future__ import annotations

import numpy as np

from i2hs_core.ipu.program import Forms
from i2hs_core.ipu.qubo import Qubo
from i2hs_core.problem.integer import IntegerProgram

# An objective that is not whole is rounded to so many steps in all, as fine as a machine sees it.
_STEPS = 2.0**40


def as_integer_program(objective: Qubo, rules: Forms) -> tuple[IntegerProgram, float]:
    """The model, and what 1 of its cost is in the objective. The constant is left out."""
    terms = np.append(objective.linear, objective.couplings)
    total = float(np.abs(terms).sum())
    unit = 1.0 if total <= _STEPS and (terms == terms.round()).all() else total / _STEPS
    costs, couplings = np.split((terms / unit).round().astype(np.int64), [len(objective.linear)])
    coefficients, least, most = (
        each.round().astype(np.int64)
        for each in (rules.coefficients, -rules.constants, rules.maxima - rules.constants)
    )
    spans = np.ones(len(costs), np.int64)
    program = IntegerProgram(
        spans,
        rules.rows,
        coefficients,
        least,
        most,
        costs,
        objective.heads,
        objective.tails,
        couplings,
    )
    return program, unit
