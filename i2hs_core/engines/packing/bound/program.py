"""A schedule as an integer program, and that program cut into parts that share no row."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.form import Packing
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Flat, Indices, Mask, Rows, spread
from i2hs_core.problem.weights import exact_weights
from i2hs_core.runtime.jit import kernel

# Components are solved together up to about this many items, as each call to HiGHS has its price.
_ITEMS_PER_PART = 3_000


def packing_program(problem: Problem, chosen: Mask) -> tuple[LinearModel, NDArray[np.int64]]:
    """The program, whose first columns are the options, and a valid choice as its solution.

    A floor adds a column that says whether its capacity is used. A charge adds one for each size
    of step in its table, which counts the steps taken: the steepest go first, so the program is
    exact for a convex table and a relaxation for any other.
    """
    packing: Packing = problem.packing
    costs, upper, values = [-problem.weights], [np.ones(len(chosen), np.int64)], [chosen]
    offset, width = problem.offset + int(problem.weights.sum()), len(chosen)
    rows: list[tuple[Indices, Indices, int]] = []
    for capacity in packing.capacities:
        rows.append((capacity.options, -capacity.amounts, -capacity.limit))
        if ((capacity.amounts > 0) & (capacity.amounts < capacity.floor)).any():
            columns = np.append(capacity.options, width)
            rows[-1] = (columns, np.append(-capacity.amounts, capacity.limit), 0)
            rows.append((columns, np.append(capacity.amounts, -capacity.floor), 0))
            costs.append(np.zeros(1, np.int64))
            upper.append(np.ones(1, np.int64))
            values.append(np.array([capacity.amounts @ chosen[capacity.options] > 0]))
            width += 1
    for charge in packing.charges:
        steps, counts = np.unique(np.diff(charge.costs), return_counts=True)
        columns = np.append(charge.options, width + np.arange(len(steps)))
        rows.append((columns, np.append(charge.amounts, np.full(len(steps), -1)), 0))
        costs.append(steps)
        upper.append(counts)
        given = charge.amounts @ chosen[charge.options]
        values.append(np.clip(given - (np.cumsum(counts) - counts), 0, counts))
        offset += int(charge.costs[0])
        width += len(steps)

    model = LinearModel(exact_weights(np.concatenate(costs)), offset, np.concatenate(upper))
    model.require(packing.groups, -1, -1)
    model.require(problem.hard.with_items(-1 - problem.hard.items), -1, 1 - problem.hard.sizes)
    if rows:
        members, coefficients, at_least = zip(*rows, strict=True)
        sizes = np.array([len(member) for member in members])
        model.require(
            Rows.sized(sizes, np.concatenate(members)), np.concatenate(coefficients), at_least
        )
    return model, np.concatenate(values).astype(np.int64)


@dataclass(frozen=True, eq=False)
class Subprogram:
    """Some whole components of a program, with no offset, and where they stand in it."""

    model: LinearModel
    columns: Indices
    rows: Indices


def split(model: LinearModel) -> Iterator[Subprogram]:
    """Parts that hold every column once, those of the smallest components first."""
    root = np.arange(len(model.costs), dtype=np.int32)
    _unite(model.rows.flat, root)
    items = np.bincount(root, np.bincount(model.rows.items, minlength=len(root)) + 1, len(root))
    by_size = np.argsort(items, kind="stable")
    part_of_root = np.empty(len(root), np.int64)
    part_of_root[by_size] = np.cumsum(items[by_size]) // _ITEMS_PER_PART
    part_of = np.unique(part_of_root[root], return_inverse=True)[1]

    sizes = model.rows.sizes
    rows = np.flatnonzero(sizes)
    part_of_row = part_of[model.rows.items[model.rows.starts[rows]]]
    count = int(part_of.max(initial=-1)) + 1
    number = np.empty(len(root), np.int32)
    columns_of, rows_of = (Rows.singles(each).transpose(count) for each in (part_of, part_of_row))
    for index in range(count):
        columns, own = columns_of[index], rows[rows_of[index]]
        number[columns] = np.arange(len(columns))
        places = spread(model.rows.starts[own], model.rows.starts[own + 1])[1]
        part = LinearModel(model.costs[columns], 0, model.upper[columns])
        part_rows = Rows.sized(sizes[own], number[model.rows.items[places]])
        part.require(part_rows, model.coefficients[places], model.at_least[own])
        yield Subprogram(part, columns, own)


@kernel
def _unite(rows: Flat, root: NDArray[np.int32]) -> None:
    """Union-find: leave in `root` the least column of each column's component."""
    for row in range(len(rows.starts) - 1):
        joined = -1
        for at in range(rows.starts[row], rows.starts[row + 1]):
            column = rows.items[at]
            while root[column] != column:
                root[column] = root[root[column]]
                column = root[column]
            if joined >= 0:
                root[max(column, joined)] = min(column, joined)
            joined = column if joined < 0 else min(column, joined)
    for column in range(len(root)):
        root[column] = root[root[column]]
