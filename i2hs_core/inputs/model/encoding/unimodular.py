"""Which parts of a matrix are totally unimodular, so that their vertices are whole and small.

The test is sufficient, not necessary. Rows and columns with one entry are peeled off. What is left
must be a network, or the transpose of one, by the rule of Heller and Tompkins.
"""

from dataclasses import dataclass

import numpy as np

from i2hs_core.inputs.model.encoding.system import System
from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.problem.weights import Weights

# A chain loses only its ends in a round, and passes as a network without being peeled.
_PEELING_ROUNDS = 20


@dataclass(frozen=True, eq=False)
class Parts:
    """Rows and columns that share no entry with the rest have a number of their own."""

    of_rows: Integers
    of_columns: Integers
    unimodular: Mask
    """For each number. Each row counts as divided by its `units`."""
    units: Weights

    def without(self, rows: Mask, columns: Mask) -> Mask:
        """The unimodular parts that have none of these."""
        sound = self.unimodular.copy()
        sound[self.of_rows[rows]] = False
        sound[self.of_columns[columns]] = False
        return sound


def parts_among(system: System, chosen: Mask) -> Parts:
    """Of the matrix that has only the chosen columns."""
    entries = chosen[system.rows.items]
    height = len(system.rows)
    rows, columns = system.rows.owners[entries], height + system.rows.items[entries]
    numbers = system.coefficients[entries]
    labels = _components(height + len(chosen), rows, columns)
    units = np.ones(height, numbers.dtype)
    units[rows] = np.abs(numbers)
    uneven = rows[np.abs(numbers) != units[rows]]
    for _ in range(_PEELING_ROUNDS):
        counts = np.bincount(np.concatenate((rows, columns)))
        kept = (counts[rows] > 1) & (counts[columns] > 1)
        if kept.all():
            break
        rows, columns, numbers = rows[kept], columns[kept], numbers[kept]
    positive = numbers > 0
    sound = _networks(labels, rows, columns, positive) | _networks(labels, columns, rows, positive)
    sound[labels[uneven]] = False
    return Parts(labels[:height], labels[height:], sound, units)


def _networks(labels: Integers, arcs: Indices, nodes: Indices, positive: Mask) -> Mask:
    """Parts in which no arc has three ends, and nodes can be negated so that its two differ."""
    count = len(labels)
    sound = np.ones(count, np.bool_)
    ends = np.bincount(arcs, minlength=count)[arcs]
    sound[labels[arcs[ends > 2]]] = False
    pairs = np.flatnonzero(ends == 2)
    heads, tails = pairs[np.argsort(arcs[pairs], kind="stable")].reshape(-1, 2).T
    # Node `v + count` is the negation of `v`, and the two must never be joined.
    negated = np.where(positive[heads] == positive[tails], count, 0)
    joined = _components(
        2 * count,
        np.concatenate((nodes[heads], nodes[heads] + count)),
        np.concatenate((nodes[tails] + negated, nodes[tails] + count - negated)),
    )
    sound[labels[joined[:count] == joined[count:]]] = False
    return sound


def _components(count: int, heads: Indices, tails: Indices) -> Integers:
    """For each node of a graph, the first node that it is connected to."""
    labels = np.arange(count)
    while len(heads):
        left, right = labels[heads], labels[tails]
        np.minimum.at(labels, np.maximum(left, right), np.minimum(left, right))
        while not np.array_equal(labels, labels[labels]):
            labels = labels[labels]
        apart = labels[heads] != labels[tails]
        heads, tails = heads[apart], tails[apart]
    return labels
