"""PuLP's problems, which also take their answer back, as they do from PuLP's own solvers."""

import math
from itertools import count
from typing import Any

import pulp

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.builder import ModelBuilder, Terms
from i2hs_core.inputs.model.model import Domain, Model
from i2hs_core.problem.result import Result, Status

TYPES = (pulp.LpProblem,)

# PuLP leaves this variable, which is fixed at 0, in a problem that it has written out.
_PLACEHOLDER = "__dummy"
# PuLP's own solvers call any answer "Optimal". Here only a proof does.
_STATUSES = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.FEASIBLE: (pulp.LpStatusNotSolved, pulp.LpSolutionIntegerFeasible),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNKNOWN: (pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound),
}


def model_of(problem: pulp.LpProblem) -> Model:
    source = f"the PuLP problem {problem.name}"
    for name in (*problem.sos1, *problem.sos2):
        raise InputError(source, None, f"{name} is a special ordered set; state it as rows")
    builder = ModelBuilder(source)
    for variable in _variables(problem):
        builder.variable(
            variable.name,
            *_limits(variable.lowBound, variable.upBound),
            Domain.CONTINUOUS if variable.cat == pulp.LpContinuous else Domain.INTEGER,
        )
    # They are a dictionary up to PuLP 3.3.0.
    listed = problem.constraints
    unnamed = count(1)
    for constraint in listed() if callable(listed) else listed.values():
        name = constraint.name or f"_C{next(unnamed)}"
        builder.row(name, _terms(constraint), *_limits(constraint.getLb(), constraint.getUb()))
    objective = pulp.LpAffineExpression(problem.objective)
    terms = [(objective.constant, ()), *_terms(objective)]
    builder.objective(terms, maximise=problem.sense == pulp.LpMaximize)
    return builder.build()


def assign(problem: pulp.LpProblem, result: Result) -> None:
    """With no answer the values are cleared, or an earlier answer would pass for this one."""
    problem.assignStatus(*_STATUSES[result.status])
    for variable in _variables(problem):
        variable.varValue = None if result.values is None else float(result.values[variable.name])


def _variables(problem: pulp.LpProblem) -> list[pulp.LpVariable]:
    return [variable for variable in problem.variables() if variable.name != _PLACEHOLDER]


def _limits(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def _terms(expression: Any) -> Terms:
    for variable, coefficient in expression.items():
        if variable.name != _PLACEHOLDER:
            yield coefficient, (variable.name,)
