"""The Amplify SDK's models, polynomials and constraints. No client is called."""

import math
from typing import Any

import amplify

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.builder import ModelBuilder, Terms
from i2hs_core.inputs.model.model import Domain, Model

TYPES = (amplify.Model, amplify.Poly, amplify.Matrix, amplify.Constraint, amplify.ConstraintList)

_SOURCE = "the Amplify model"


def model_of(given: Any) -> Model:
    """Every constraint is hard: its weight only tunes the penalty that Amplify would send."""
    model = given if isinstance(given, amplify.Model) else amplify.Model(given)
    builder = ModelBuilder(_SOURCE)
    for variable in model.variables:
        _declare(builder, variable)
    builder.objective(_terms(model.objective))
    for index, constraint in enumerate(model.constraints):
        name = constraint.label or f"constraints[{index}]"
        left, relation, right = constraint.conditional
        builder.row(name, _terms(left), *_limits(name, relation, right))
    return builder.build()


def _declare(builder: ModelBuilder, variable: amplify.Variable) -> None:
    if variable.type == amplify.VariableType.Binary:
        builder.variable(variable.name)
    elif variable.type == amplify.VariableType.Ising:
        builder.variable(variable.name, domain=Domain.SPIN)
    else:
        builder.variable(
            variable.name,
            -math.inf if variable.lower_bound is None else variable.lower_bound,
            math.inf if variable.upper_bound is None else variable.upper_bound,
            Domain.CONTINUOUS if variable.type == amplify.VariableType.Real else Domain.INTEGER,
        )


def _limits(name: str, relation: str, right: Any) -> tuple[float, float]:
    match relation:
        case "EQ":
            return right, right
        case "LE":
            return -math.inf, right
        case "GE":
            return right, math.inf
        case "BW":
            return right
    raise InputError(_SOURCE, None, f"{name} is a strict inequality; state it with ≤ or ≥")


def _terms(polynomial: amplify.Poly) -> Terms:
    for factors, coefficient in polynomial:
        yield coefficient, [factor.name for factor in factors]
