"""What the encoding cannot take, said by name."""

from decimal import Decimal
from typing import NoReturn

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.model.model import Model, Numbers
from i2hs_core.problem.rows import Mask
from i2hs_core.words import some

# The search compares scaled numbers as floats too, and those end at 1e308.
LARGEST_NUMBER = 1e100
_MOST_NAMED = 5


def refuse(model: Model, variables: Mask, cause: str) -> NoReturn:
    """`cause` is about the first of the variables, whose name it follows."""
    first, *others = (str(model.variables[at]) for at in np.flatnonzero(variables).tolist())
    more = f". Also refused: {some(others, _MOST_NAMED)}" if others else ""
    raise InputError(model.source, None, f"{first} {cause}{more}")


def require_numbers(model: Model) -> None:
    """Each number must be one, and of a size that can be scaled."""
    owners = model.rows.owners
    faulty = _unusable(model.weights) | (model.weights < 0)
    faulty[owners[_unusable(model.coefficients)]] = True
    faulty |= _unusable(model.least) & (model.least != -np.inf)
    faulty |= _unusable(model.most) & (model.most != np.inf)
    wanted = f"0, or between {1 / LARGEST_NUMBER:g} and {LARGEST_NUMBER:g} in size"
    if faulty.any():
        name = model.row_names[int(faulty.argmax())]
        cause = f"the numbers of the row {name} must be {wanted}, and its weight not negative"
        raise InputError(model.source, None, cause)
    if _unusable(model.costs).any() or _unusable(np.array([model.constant], object)).any():
        raise InputError(model.source, None, f"the numbers of the objective must be {wanted}")
    if (unbounded := np.isnan(model.lower) | np.isnan(model.upper)).any():
        refuse(model, unbounded, "has a bound that is not a number")


def _unusable(numbers: Numbers) -> Mask:
    if numbers.dtype == object:
        # As a decimal, an integer that is too large for a float becomes infinite.
        sizes = np.abs([float(Decimal(number)) for number in numbers.tolist()])
    else:
        sizes = np.abs(numbers)
    return ~((sizes <= LARGEST_NUMBER) & (sizes >= 1 / LARGEST_NUMBER)) & (numbers != 0)
