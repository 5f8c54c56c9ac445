"""dimod's binary, quadratic and constrained quadratic models."""

import math
from collections.abc import Hashable
from typing import Any

import dimod

from i2hs_core.inputs.model.builder import ModelBuilder, Terms
from i2hs_core.inputs.model.model import Domain, Model, Penalty

TYPES = (dimod.BinaryQuadraticModel, dimod.QuadraticModel, dimod.ConstrainedQuadraticModel)

_PENALTIES = {"linear": Penalty.LINEAR, "quadratic": Penalty.QUADRATIC}
# What dimod gives as the bound of an integer that has none. That of a real number is larger.
_NO_BOUND = 2**53 - 1


def model_of(given: Any, source: str = "the dimod model") -> Model:
    """A discrete constraint needs no care of its own: dimod keeps it as a sum that is 1."""
    builder = ModelBuilder(source)
    for name in given.variables:
        _declare(builder, given, name)
    if not isinstance(given, dimod.ConstrainedQuadraticModel):
        builder.objective(_terms(given))
        return builder.build()
    builder.objective(_terms(given.objective))
    for label, constraint in given.constraints.items():
        left, sense = constraint.lhs, constraint.sense.value
        least = -math.inf if sense == "<=" else constraint.rhs
        most = math.inf if sense == ">=" else constraint.rhs
        if left.is_soft():
            penalty = _PENALTIES[left.penalty()]
            builder.row(label, _terms(left), least, most, weight=left.weight(), penalty=penalty)
        else:
            builder.row(label, _terms(left), least, most)
    return builder.build()


def _declare(builder: ModelBuilder, given: Any, name: Hashable) -> None:
    is_binary = isinstance(given, dimod.BinaryQuadraticModel)
    vartype = given.vartype if is_binary else given.vartype(name)
    if vartype is dimod.SPIN:
        builder.variable(name, domain=Domain.SPIN)
    elif is_binary:
        builder.variable(name)
    else:
        lower, upper = given.lower_bound(name), given.upper_bound(name)
        builder.variable(
            name,
            lower if lower > -_NO_BOUND else -math.inf,
            upper if upper < _NO_BOUND else math.inf,
            Domain.CONTINUOUS if vartype is dimod.REAL else Domain.INTEGER,
        )


def _terms(expression: Any) -> Terms:
    if expression.offset:
        yield expression.offset, ()
    for name, bias in expression.iter_linear():
        yield bias, (name,)
    for one, other, bias in expression.iter_quadratic():
        yield bias, (one, other)
