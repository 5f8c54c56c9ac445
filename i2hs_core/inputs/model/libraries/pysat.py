"""PySAT's formulas. They are MaxSAT as they stand, so they need no model."""

import math
from dataclasses import replace
from decimal import localcontext

from pysat.formula import CNF, WCNF

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.numbers import EXACT, as_number, exact
from i2hs_core.problem.problem import Problem

TYPES = (CNF, WCNF)

_SOURCE = "the PySAT formula"


def problem_of(formula: CNF | WCNF) -> Problem:
    """The clauses of a CNF are hard."""
    for literals, bound, *_ in getattr(formula, "atmosts", getattr(formula, "atms", ())):
        cause = f"'at most {bound} of {literals}' is no clause; encode it with pysat.card.CardEnc"
        raise InputError(_SOURCE, None, cause)
    is_weighted = isinstance(formula, WCNF)
    hard, soft = (formula.hard, formula.soft) if is_weighted else (formula.clauses, [])
    weights, decimals = _scaled(formula.wght if is_weighted else [])
    try:
        problem = Problem.from_clauses(hard, zip(weights, soft, strict=True))
    except ValueError as error:
        raise InputError(_SOURCE, None, str(error)) from None
    return replace(problem, num_variables=max(formula.nv, problem.num_variables), decimals=decimals)


def _scaled(weights: list[float]) -> tuple[list[int], int]:
    """As integers, and the power of ten that makes them so."""
    for index, weight in enumerate(weights):
        if not 0 <= weight < math.inf:
            cause = f"soft[{index}] weighs {weight}; a weight must be finite, and 0 or more"
            raise InputError(_SOURCE, None, cause)
    with localcontext(EXACT):
        numbers = [exact(as_number(weight)).normalize() for weight in weights]
        decimals = max([0, *(-int(number.as_tuple().exponent) for number in numbers)])
        return [int(number.scaleb(decimals)) for number in numbers], decimals
