"""Which variables lie near some others, by the rows that they share."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.problem.rows import Floats, Integers
from i2hs_core.runtime.jit import kernel, unsigned

# Heat passes from variables to rows and back so many times, and this share of it stays each time.
_ROUNDS, _STAYING = 3, 0.3
# It starts at up to so many variables, and one that costs is this many times as likely.
_SOURCES, _COSTLY = 5, 4.0
# How far the kinds of rows differ in how they conduct, as the deviation of a logarithm.
_DEVIATION = 1.5


def warmth(milp: Milp, values: Integers, random: np.random.Generator) -> Floats:
    """Heat that has spread along the rows from some variables that are above 0.

    Rows of one length tend to be of one kind, and each kind conducts by chance. So of a roster,
    some persons grow warm at one time, and some days at another.
    """
    sizes, count = milp.rows.rows.sizes.clip(min=1), len(values)
    kinds = 2 * np.frexp(sizes)[1] + (milp.least == milp.most)
    conducting = random.lognormal(0, _DEVIATION, kinds.max(initial=0) + 1)[kinds] / sizes
    degrees, heat = _spread(milp.rows, conducting, count), np.zeros(count)
    chances = (values > 0) * np.where(milp.costs > 0, _COSTLY, 1) + 1e-9
    heat[random.choice(count, 1 + random.integers(_SOURCES), p=chances / chances.sum())] = 1
    for _ in range(_ROUNDS):
        of_rows = _spread(milp.columns, heat, len(sizes)) * conducting / sizes
        reached = _spread(milp.rows, of_rows, count) / degrees.clip(min=1e-12)
        heat = _STAYING * heat / heat.sum() + reached / (reached.sum() or 1)
    return heat + 1e-30 * random.random(count)


def _spread(matrix: Matrix, heat: Floats, width: int) -> Floats:
    reached = np.zeros(width)
    _add_heat(matrix, heat, reached)
    return reached


@kernel
def _add_heat(matrix: Matrix, heat: Floats, reached: Floats) -> None:
    for row in range(len(heat)):
        if heat[row]:
            for item in matrix.items[matrix.starts[row] : matrix.starts[row + 1]]:
                reached[unsigned(item)] += heat[row]
