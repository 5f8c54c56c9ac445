"""The tolerance of a row that holds a long float, such as a third.

It is part of what the model means, for the encoding and the checker alike. Other rows have none.
"""

import numpy as np

from i2hs_core.inputs.model.model import Model, Numbers, Penalty
from i2hs_core.problem.rows import Floats, Mask

TOLERANCE = 1e-9
# A number that was rounded to more digits than these is off by less than the tolerance.
_SHORT_DIGITS = 9
# A large sum of money has many digits, but few of them behind the point.
_SHORT_PLACES = 6
# Any decimal of this many digits comes back from a float unchanged.
_FLOAT_DIGITS = 15
_EXACT_TENS = 22
# Large coefficients beside a small side widen a row by a ten-millionth at most.
_LARGEST_SCALE = 100.0


def limits(model: Model) -> tuple[Numbers, Numbers]:
    """`least` and `most`, widened where a row has a tolerance."""
    coefficients = model.coefficients.astype(np.float64, copy=False)
    long = np.flatnonzero(_is_long(coefficients))
    owners = np.searchsorted(model.rows.starts, long, side="right") - 1
    scale = np.bincount(owners, np.abs(coefficients[long]), len(model.rows)).astype(np.float64)
    # A row that is charged by its violation pays next to nothing for noise.
    strict = model.penalties <= Penalty.FLAT
    return _widened(model.least, scale, strict, -1), _widened(model.most, scale, strict, 1)


def _widened(sides: Numbers, scale: Floats, strict: Mask, outwards: int) -> Numbers:
    floats = sides.astype(np.float64)
    noisy = strict & np.isfinite(floats) & ((scale > 0) | _is_long(floats))
    size = np.maximum(np.abs(floats[noisy]), np.minimum(scale[noisy], _LARGEST_SCALE))
    widened = sides.copy()
    widened[noisy] = floats[noisy] + outwards * TOLERANCE * size
    return widened


def _is_long(numbers: Floats) -> Mask:
    long = numbers != np.rint(numbers)
    fractions = numbers[long]
    before_point = np.floor(np.log10(np.abs(fractions))) + 1
    few_places = np.minimum(_SHORT_PLACES, _FLOAT_DIGITS - before_point)
    tens = 10.0 ** np.maximum(_SHORT_DIGITS - before_point, few_places).clip(0, _EXACT_TENS)
    long[long] = np.rint(fractions * tens) / tens != fractions
    return long
