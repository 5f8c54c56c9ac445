"""A first-order method for linear relaxations that are too large for the simplex method.

This is the primal-dual hybrid gradient method with diagonal steps, reflection and restarted Halpern
averaging. A column's equal coefficients in consecutive rows, such as a track's time slots, are one
*run*, which running sums make as cheap as one coefficient.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Floats
from i2hs_core.runtime.jit import inline, kernel, signed, unsigned

# Most columns soon rest at 0. Those are looked at only once in so many steps.
_NAP = 6


class RunProgram(NamedTuple):
    """Minimise `costs·x` over `0 ≤ x ≤ 1`. Costs and coefficients are scaled to about 1."""

    costs: Floats
    at_least: Floats
    penalties: Floats
    """What each unit costs by which a row falls short; infinite if it must not."""
    run_starts: NDArray[np.int64]
    first_rows: NDArray[np.uint32]
    end_rows: NDArray[np.uint32]
    values: NDArray[np.float32]

    def reduced_costs(self, dual: Floats) -> Floats:
        running = np.concatenate(([0], np.cumsum(dual)))
        paid = self.values * (running[self.end_rows] - running[self.first_rows])
        return self.costs - row_sums(self.run_starts, paid)


class Point(NamedTuple):
    primal: Floats
    dual: Floats


class Pdhg:
    """`emphasis` is each row's share of a column's step, and `row_sizes` its coefficients' sum."""

    def __init__(
        self, program: RunProgram, emphasis: Floats, row_sizes: Floats, start: Point | None = None
    ) -> None:
        self.program = program
        running = np.concatenate(([0], np.cumsum(emphasis)))
        felt = np.abs(program.values) * (running[program.end_rows] - running[program.first_rows])
        in_columns = np.maximum(row_sums(program.run_starts, felt), 1e-3)
        self._sizes = Point(1 / in_columns, emphasis / np.where(row_sizes > 0, row_sizes, 1))
        self.point = start or Point(np.zeros(len(program.costs)), np.zeros(len(emphasis)))
        self.balance = 1.0
        """How much longer the dual steps are than the primal ones, as its square root."""
        self._anchor = self._reflected = self.point
        self._scratch = np.zeros((2, len(emphasis) + 1))
        self._awake = np.zeros(1 + len(program.costs), np.uint32)
        """How many columns do not rest, and which."""
        self._steps = 0

    def restart(self, *, rebalance: bool = True) -> None:
        """Go on from the last point alone."""
        primal, dual = (
            np.square(new - old) @ (1 / sizes)
            for new, old, sizes in zip(self.point, self._anchor, self._sizes, strict=True)
        )
        if rebalance and primal > 1e-18 and dual > 1e-18:
            self.balance = float(np.sqrt(self.balance * np.sqrt(dual / primal)))
        self._anchor, self._reflected, self.point = (
            Point(*map(np.copy, self.point)) for _ in range(3)
        )
        self._steps = 0

    def advance(self, steps: int) -> None:
        sizes = Point(self._sizes.primal / self.balance, self._sizes.dual * self.balance)
        sums, changes = self._scratch
        first, self._steps = self._steps, self._steps + steps
        points = self._anchor, self._reflected, self.point
        _run(self.program, sizes, *points, sums, changes, self._awake, first, self._steps)


def row_sums(starts: NDArray[np.int64], values: NDArray[np.floating]) -> Floats:
    return np.diff(np.concatenate(([0], np.cumsum(values, dtype=np.float64)))[starts])


@inline
def _step_primal(
    program: RunProgram, column: int, value: float, size: float, sums: Floats, changes: Floats
) -> float:
    """The column's next value. Its extrapolation goes into the rows' running `changes`."""
    first, end = (
        np.uint64(program.run_starts[column]),
        np.uint64(program.run_starts[column + unsigned(1)]),
    )
    reduced = program.costs[column]
    for run in range(first, end):
        reduced -= program.values[run] * (
            sums[program.end_rows[run]] - sums[program.first_rows[run]]
        )
    stepped = min(1.0, max(0.0, value - size * reduced))
    extrapolated = 2 * stepped - value
    if extrapolated != 0:
        for run in range(first, end):
            changes[program.first_rows[run]] += extrapolated * program.values[run]
            changes[program.end_rows[run]] -= extrapolated * program.values[run]
    return stepped


@kernel
def _run(
    program: RunProgram,
    sizes: Point,
    anchor: Point,
    point: Point,
    stepped: Point,
    sums: Floats,
    changes: Floats,
    awake: NDArray[np.uint32],
    first_step: int,
    end_step: int,
) -> None:
    """Each step reflects `point` through `stepped`, and pulls it ever less towards the anchor."""
    for step in range(first_step, end_step):
        pull = 1 / (step + 2)
        for row in range(len(point.dual)):
            sums[row + 1], changes[row] = sums[row] + point.dual[row], 0.0
        waking = step % _NAP == 0
        columns = len(point.primal) if waking else signed(awake[0])
        awake[0] *= not waking
        for place in range(columns):
            column = unsigned(place) if waking else unsigned(awake[unsigned(1 + place)])
            old = point.primal[column]
            new = _step_primal(program, column, old, sizes.primal[column], sums, changes)
            stepped.primal[column] = new
            point.primal[column] = (1 - pull) * (2 * new - old) + pull * anchor.primal[column]
            if waking:
                awake[1 + awake[0]] = column
                awake[0] += old != 0 or point.primal[column] != 0
        activity = 0.0
        for row in range(len(point.dual)):
            activity += changes[row]
            old = point.dual[row]
            new = max(0.0, old + sizes.dual[row] * (program.at_least[row] - activity))
            stepped.dual[row] = new = min(new, program.penalties[row])
            point.dual[row] = (1 - pull) * (2 * new - old) + pull * anchor.dual[row]
