"""From the `start` that a caller gives to a model that the search can begin from."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from i2hs_core.inputs.model.check import judge
from i2hs_core.inputs.model.encode import Encoding
from i2hs_core.inputs.model.encoding.propagation import Propagator
from i2hs_core.inputs.model.encoding.system import System
from i2hs_core.inputs.model.libraries.named import NamedProblem
from i2hs_core.inputs.model.model import Model
from i2hs_core.inputs.model.numbers import as_number, exact, plain
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.problem.weights import Cost
from i2hs_core.words import counted, some

# A round settles one more factor of a product, or one more binary digit.
_MOST_ROUNDS = 100


def starting_model(
    problem: Problem, start: Mapping[Any, Any] | Sequence[bool] | Mask
) -> tuple[Mask | None, tuple[str, ...]]:
    """The model, or else a doubt that says why it is ignored. Raises `ValueError` for no model."""
    try:
        if not isinstance(start, Mapping):
            bits = _mask(start, problem.num_variables)
        elif isinstance(problem, NamedProblem):
            values = _values(problem.instance.model, start)
            judge(problem.instance.model, values)
            bits = _completed(problem.instance.encoding, values)
        else:
            numbers = range(1, problem.num_variables + 1)
            _require_known([name for name in start if name not in numbers])
            bits = _mask([start.get(number, 0) for number in numbers], len(numbers))
        verify(problem, bits)
    except InvalidModelError as error:
        return None, (f"start is ignored: {error}",)
    return bits, ()


def _mask(start: Sequence[bool] | Mask, variables: int) -> Mask:
    values = np.asarray(start)
    if values.shape != (variables,):
        found = f"length {len(values)}" if values.ndim == 1 else f"shape {values.shape}"
        raise ValueError(f"start has {found}, and the problem {counted(variables, 'variable')}")
    if not np.isin(values, (0, 1)).all():
        raise ValueError("start must hold True or False for each variable, and no literals")
    return values.astype(np.bool_)


def _require_known(strangers: list[Any]) -> None:
    if strangers:
        raise ValueError(f"start names what is no variable: {some(list(map(repr, strangers)))}")


def _values(model: Model, start: Mapping[Any, Any]) -> list[Cost]:
    """A variable that is left out is 0, or as near to it as its bounds allow."""
    given = dict(start)
    usual = np.clip(0, model.lower, model.upper).tolist()
    values = list(map(given.pop, model.variables, usual))
    _require_known(list(given))
    for name, value in zip(model.variables, values, strict=True):
        if not (isinstance(value, Real | np.bool_ | Cost) and math.isfinite(value)):
            raise ValueError(f"start gives {name} the value {value!r}, which is no number")
    return [plain(exact(as_number(value))) for value in values]


def _completed(encoding: Encoding, values: list[Cost]) -> Mask:
    """The rows settle the variables that stand for products, and the least slack of a soft row.

    A value beyond the bounds that encoding has found serves no optimum, and is cut to them.
    """
    program, shifts = encoding.program, encoding.shifts
    lower, upper = np.zeros(len(program.spans)), program.spans.astype(np.float64)
    shifted = (np.array(values, np.float64) - shifts.bases) // shifts.steps
    own = shifts.variables
    lower[own] = upper[own] = shifted.clip(0, upper[own])
    every = np.ones(len(program.rows), np.bool_)
    system = System(program.rows, program.coefficients, program.least, program.most, every, every)
    propagator = Propagator(system, every)
    for _ in range(_MOST_ROUNDS):
        room = upper - lower
        propagator.imply(lower, upper)
        if (upper - lower == room).all() or (lower > upper).any():
            break
    return program.bits(lower.clip(max=program.spans).astype(np.int64))
