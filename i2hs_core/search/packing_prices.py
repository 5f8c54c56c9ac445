"""Multipliers for a linear relaxation that is too large for the simplex method.

This is the primal-dual hybrid gradient method with diagonal steps, reflection and restarted Halpern
averaging. A step costs a pass over the rows that have a price and the columns that are in use.
Nothing here need be exact: `linear.certify` makes a safe bound of any multipliers.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from i2hs_core.rows import Floats
from i2hs_core.search.linear import LinearModel

# Each restart takes this many steps at first, and this much more than the last.
_FIRST_STEPS = 20
_GROWTH = 1.25
# The method ends when the two objectives, and the dual one and its last value, are this close.
_TOLERANCE = 2e-5


class _Matrix(NamedTuple):
    starts: NDArray[np.int64]
    items: NDArray[np.int32]
    values: NDArray[np.float32]


class _Point(NamedTuple):
    primal: Floats
    dual: Floats
    activity: Floats
    """The matrix times `primal`."""
    price: Floats
    """`dual` times the matrix."""


@dataclass(frozen=True, eq=False)
class Prices:
    multipliers: Floats
    estimate: float
    """Their bound, in floats and without the offset."""
    values: Floats
    """A fractional solution that is nearly feasible, as shares of the upper bounds."""


def improving_prices(model: LinearModel) -> Iterator[Prices]:
    """The best multipliers so far after each restart, until the relaxation is as good as solved."""
    height, width = len(model.rows), len(model.costs)
    owners, items = model.rows.owners, model.rows.items
    costs = model.costs.astype(np.float64) * model.upper
    unit = float(np.abs(costs).mean()) or 1.0
    costs /= unit
    values = (model.coefficients * model.upper[items]).astype(np.float32)
    spans = np.bincount(owners, np.abs(values), height)
    scales = np.maximum(spans / np.maximum(model.rows.sizes, 1), 1e-9)
    values /= scales[owners]
    at_least = model.at_least / scales
    primal_steps = 1 / np.maximum(np.bincount(items, np.abs(values), width), 1e-3)
    dual_steps = 1 / np.maximum(spans / scales, 1)
    rows = _Matrix(model.rows.starts, items, values)
    starts = np.concatenate(([0], np.cumsum(np.bincount(items, minlength=width))))
    columns = _Matrix(starts, np.empty_like(items), np.empty_like(values))
    _transpose(rows, starts.copy(), columns)

    anchor = _Point(np.zeros(width), np.zeros(height), np.zeros(height), np.zeros(width))
    best = Prices(np.zeros(height), -np.inf, anchor.primal)
    steps, balance = _FIRST_STEPS, 1.0
    while True:
        point, stepped = (_Point(*map(np.copy, anchor)) for _ in range(2))
        sized = primal_steps / balance, dual_steps * balance
        for step in range(steps):
            _step(rows, columns, costs, at_least, *sized, point, stepped)
            for now, target, first in zip(point, stepped, anchor, strict=True):
                _average(now, target, first, 1 / (step + 2))
        primal_moved = np.square(stepped.primal - anchor.primal) @ (1 / primal_steps)
        dual_moved = np.square(stepped.dual - anchor.dual) @ (1 / dual_steps)
        if primal_moved > 1e-18 and dual_moved > 1e-18:
            balance = float(np.sqrt(balance * np.sqrt(dual_moved / primal_moved)))
        anchor, steps = stepped, int(steps * _GROWTH)

        bound = unit * (at_least @ anchor.dual + np.minimum(costs - anchor.price, 0).sum())
        error = max(abs(bound - best.estimate), abs(unit * (costs @ anchor.primal) - bound))
        multipliers = anchor.dual * unit / scales if bound > best.estimate else best.multipliers
        best = Prices(multipliers, max(bound, best.estimate), anchor.primal)
        yield best
        if error <= _TOLERANCE * max(abs(bound), unit):
            return


@njit(cache=True, nogil=True)
def _transpose(rows: _Matrix, next_free: NDArray[np.int64], columns: _Matrix) -> None:
    for row in range(len(rows.starts) - 1):
        for at in range(rows.starts[row], rows.starts[row + 1]):
            place = next_free[rows.items[at]]
            columns.items[place], columns.values[place] = row, rows.values[at]
            next_free[rows.items[at]] += 1


@njit(nogil=True)
def _combine(matrix: _Matrix, factors: Floats, total: Floats) -> None:
    """Set `total` to the sum of the matrix's rows, each times its factor."""
    for index in range(len(total)):
        total[index] = 0.0
    for row in range(len(factors)):
        factor = factors[row]
        if factor:
            for at in range(np.uint64(matrix.starts[row]), np.uint64(matrix.starts[row + 1])):
                total[np.uint32(matrix.items[at])] += factor * matrix.values[at]


@njit(cache=True, nogil=True)
def _step(
    rows: _Matrix,
    columns: _Matrix,
    costs: Floats,
    at_least: Floats,
    primal_steps: Floats,
    dual_steps: Floats,
    point: _Point,
    stepped: _Point,
) -> None:
    for column in range(len(costs)):
        reduced = costs[column] - point.price[column]
        value = point.primal[column] - primal_steps[column] * reduced
        stepped.primal[column] = min(1.0, max(0.0, value))
    _combine(columns, stepped.primal, stepped.activity)
    for row in range(len(at_least)):
        lack = at_least[row] - 2 * stepped.activity[row] + point.activity[row]
        stepped.dual[row] = max(0.0, point.dual[row] + dual_steps[row] * lack)
    _combine(rows, stepped.dual, stepped.price)


@njit(cache=True, nogil=True)
def _average(now: Floats, stepped: Floats, anchor: Floats, pull: float) -> None:
    """Reflect `now` through `stepped`, and pull it towards the anchor."""
    for index in range(len(now)):
        now[index] = (1 - pull) * (2 * stepped[index] - now[index]) + pull * anchor[index]
