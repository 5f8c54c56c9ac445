"""The verifier: it judges a model from the problem as it was read, and knows no search."""

import numpy as np

from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Mask, Rows


class InvalidModelError(Exception):
    """A model breaks a rule of its problem."""


def verify(problem: Problem, model: Mask) -> int:
    """The model's exact, scaled cost. Raises `InvalidModelError` if it is no solution."""
    if model.shape != (problem.num_variables,):
        raise InvalidModelError(f"{len(model)} values for {problem.num_variables} variables")
    # Indexed by a literal: Python's negative indices reach the negations.
    truth = np.concatenate(([False], model, ~model[::-1]))
    broken = _false_clauses(problem.hard, truth)
    if broken.any():
        clause = problem.hard[int(broken.argmax())].tolist()
        raise InvalidModelError(f"the hard clause {clause} is false")
    if not problem.form.holds(model):
        raise InvalidModelError("a limit is broken")
    paid = int(problem.weights[_false_clauses(problem.soft, truth)].sum())
    return problem.offset + paid + problem.form.charged(model)


def _false_clauses(clauses: Rows, truth: Mask) -> Mask:
    return clauses.count(truth[clauses.items]) == 0
