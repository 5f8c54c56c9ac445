"""A first-order method for linear relaxations that are too large for the simplex method.

This is the primal-dual hybrid gradient method with diagonal steps, reflection and restarted Halpern
averaging. A column's equal coefficients in consecutive rows, such as a track's time slots, are one
*run*, which running sums make as cheap as one coefficient.

Most rows and columns soon rest at 0. So each step on the whole program is followed by some on the
*working set*: those that do not rest.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Floats, Indices
from i2hs_core.runtime.jit import inline, kernel, unsigned

# Rows and columns that rest are looked at once in so many steps.
_NAP = 40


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
    equalities: int = 0
    """So many of the first rows may not be exceeded either."""

    def reduced_costs(self, dual: Floats) -> Floats:
        running = np.concatenate(([0], np.cumsum(dual)))
        paid = self.values * (running[self.end_rows] - running[self.first_rows])
        return self.costs - row_sums(self.run_starts, paid)

    def select(self, columns: Indices, rows: Indices) -> RunProgram:
        """Both are in order. A run that has none of the rows is left out."""
        places = np.zeros(len(self.at_least) + 1, np.uint32)
        starts, values = np.zeros(len(columns) + 1, np.int64), np.empty_like(self.values)
        firsts, ends = np.empty((2, len(values)), np.uint32)
        given = self.costs[columns], self.at_least[rows], self.penalties[rows], starts
        _copy_runs(self, columns, rows, places, RunProgram(*given, firsts, ends, values))
        used = slice(starts[-1])
        equalities = int(np.searchsorted(rows, self.equalities))
        return RunProgram(*given, firsts[used], ends[used], values[used], equalities)


class Point(NamedTuple):
    primal: Floats
    dual: Floats

    def select(self, columns: Indices, rows: Indices) -> Point:
        return Point(self.primal[columns], self.dual[rows])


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
        self._steps = 0

    def restart(self, *, rebalance: bool = True) -> None:
        """Go on from the last point alone."""
        if rebalance:
            # `@` would wake BLAS's threads, which then spin on the other cores.
            primal, dual = (
                (np.square(new - old) / sizes).sum()
                for new, old, sizes in zip(self.point, self._anchor, self._sizes, strict=True)
            )
            if primal > 1e-18 and dual > 1e-18:
                self.balance = float(np.sqrt(self.balance * np.sqrt(dual / primal)))
        self._anchor, self._reflected, self.point = (
            Point(*map(np.copy, self.point)) for _ in range(3)
        )
        self._steps = 0

    def advance(self, steps: int) -> None:
        end = self._steps + steps
        points = [self._sizes, self._anchor, self._reflected, self.point]
        while self._steps < end:
            self._step(self.program, points, 1)
            if napping := min(_NAP - 1, end - self._steps):
                columns, rows = map(_awake, self._anchor, self._reflected, self.point)
                parts = [point.select(columns, rows) for point in points]
                self._step(self.program.select(columns, rows), parts, napping)
                for whole, part in zip(points[2:], parts[2:], strict=True):
                    whole.primal[columns], whole.dual[rows] = part

    def _step(self, program: RunProgram, points: list[Point], steps: int) -> None:
        sizes, anchor, point, stepped = points
        sums, changes = self._scratch
        first, self._steps = self._steps, self._steps + steps
        _run(
            program, sizes, self.balance, anchor, point, stepped, sums, changes, first, self._steps
        )


def _awake(anchor: Floats, reflected: Floats, stepped: Floats) -> Indices:
    return np.flatnonzero((anchor != 0) | (reflected != 0) | (stepped != 0))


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
    balance: float,
    anchor: Point,
    point: Point,
    stepped: Point,
    sums: Floats,
    changes: Floats,
    first_step: int,
    end_step: int,
) -> None:
    """Each step reflects `point` through `stepped`, and pulls it ever less towards the anchor."""
    for row in range(len(point.dual)):
        sums[row + 1], changes[row] = sums[row] + point.dual[row], 0.0
    shrunk = 1 / balance
    for step in range(first_step, end_step):
        pull = 1 / (step + 2)
        for column in range(len(point.primal)):
            old, size = point.primal[column], sizes.primal[column] * shrunk
            stepped.primal[column] = new = _step_primal(
                program, unsigned(column), old, size, sums, changes
            )
            point.primal[column] = (1 - pull) * (2 * new - old) + pull * anchor.primal[column]
        activity = total = 0.0
        for row in range(len(point.dual)):
            activity += changes[row]
            old, size = point.dual[row], sizes.dual[row] * balance
            new = old + size * (program.at_least[row] - activity)
            new = new if row < program.equalities else max(0.0, new)
            stepped.dual[row] = new = min(new, program.penalties[row])
            point.dual[row] = new = (1 - pull) * (2 * new - old) + pull * anchor.dual[row]
            total += new
            sums[row + 1], changes[row] = total, 0.0


@kernel
def _copy_runs(
    whole: RunProgram, columns: Indices, rows: Indices, places: NDArray[np.uint32], part: RunProgram
) -> None:
    for row in rows:
        places[row + 1] = 1
    count = np.uint32(0)
    for row in range(len(places)):
        places[row] = count = np.uint32(count + places[row])
    at = unsigned(0)
    for place, column in enumerate(columns):
        for run in range(
            unsigned(whole.run_starts[column]), unsigned(whole.run_starts[column + 1])
        ):
            first, end = places[whole.first_rows[run]], places[whole.end_rows[run]]
            part.first_rows[at], part.end_rows[at], part.values[at] = first, end, whole.values[run]
            at += unsigned(first < end)
        part.run_starts[place + 1] = at
