"""Multipliers for a linear relaxation that is too large for the simplex method.

Nothing here need be exact: `certify` makes a safe bound of any multipliers.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from i2hs_core.linear.model import LinearModel
from i2hs_core.linear.pdhg import Pdhg, RunProgram, row_sums
from i2hs_core.linear.restarts import Restarts
from i2hs_core.problem.rows import Flat, Floats, Mask, Rows
from i2hs_core.runtime.jit import kernel

# It has stalled when a certificate closes less than this share of the gap, after so many steps.
_LEAST_PROGRESS, _WARM_UP_STEPS = 0.002, 500
# The method ends when the two objectives, and the dual one and its last value, are this close.
_TOLERANCE = 2e-5


class Prices(NamedTuple):
    multipliers: Floats
    estimate: float
    """Their bound, in floats and without the offset."""


def improving_prices(
    model: LinearModel, best_cost: float = math.inf, seconds: float = math.inf
) -> Iterator[Prices]:
    """The best multipliers so far, whenever a certificate is due. `seconds` are this process's."""
    costs = model.costs.astype(np.float64) * model.upper
    unit = float(np.abs(costs).mean()) or 1.0
    is_group = (model.rows.count(model.coefficients != -1) == 0) & (model.at_least == -1)
    program, scales = _scaled(model, costs / unit, is_group)
    solver = Pdhg(program, np.ones(len(scales)), model.rows.sizes.astype(np.float64))
    restarts = Restarts(solver, seconds, _WARM_UP_STEPS, _LEAST_PROGRESS, time.process_time)
    best = Prices(solver.point.dual, -np.inf)
    while True:
        for _ in restarts.until_certificate():
            pass
        dual = solver.point.dual.copy()
        reduced = program.reduced_costs(dual)
        _tighten(model.rows.flat, is_group, dual, reduced)
        bound = unit * float(program.at_least @ dual + np.minimum(reduced, 0).sum())
        error = max(abs(bound - best.estimate), abs(float(costs @ solver.point.primal) - bound))
        if bound > best.estimate:
            best = Prices(dual * unit / scales, bound)
        yield best
        gap = best_cost - model.offset - best.estimate
        if restarts.is_over(gap) or gap < 1 or error <= _TOLERANCE * max(abs(bound), unit):
            return


def _scaled(model: LinearModel, costs: Floats, is_group: Mask) -> tuple[RunProgram, Floats]:
    """The program by columns, and what each row was divided by: its mean coefficient."""
    rows, width = model.rows, len(costs)
    places = Rows.singles(rows.items).transpose(width)
    values = (model.coefficients * model.upper[rows.items]).astype(np.float32)
    scales = np.maximum(row_sums(rows.starts, np.abs(values)) / rows.sizes.clip(min=1), 1e-9)
    owners, values = rows.owners[places.items], values[places.items]
    breaks = np.ones(len(owners) + 1, np.bool_)
    joinable = is_group[owners]
    breaks[1:-1] = (owners[1:] != owners[:-1] + 1) | ~joinable[1:] | ~joinable[:-1]
    breaks[places.starts] = True
    edges = np.flatnonzero(breaks)
    first, last = owners[edges[:-1]], owners[edges[1:] - 1]
    return RunProgram(
        costs,
        model.at_least / scales,
        np.full(len(scales), np.inf),
        np.searchsorted(edges, places.starts),
        first.astype(np.uint32),
        (last + 1).astype(np.uint32),
        (values[edges[:-1]] / scales[first]).astype(np.float32),
    ), scales


@kernel
def _tighten(rows: Flat, is_group: Mask, dual: Floats, reduced: Floats) -> None:
    """Give each group in turn its best price: between the gains of its two best options."""
    for row in range(len(dual)):
        if not is_group[row]:
            continue
        best = second = 0.0
        for at in range(rows.starts[row], rows.starts[row + 1]):
            gain = dual[row] - reduced[rows.items[at]]
            best, second = max(best, gain), max(second, min(best, gain))
        change = min(max(dual[row], second), best) - dual[row]
        if change:
            dual[row] += change
            for at in range(rows.starts[row], rows.starts[row + 1]):
                reduced[rows.items[at]] += change
