"""Exact branch and bound for formulas with few variables and dense conflicts.

On cuts, cliques and the like, cores and the LP both stay far below the optimum. Russian doll
search (Verfaillie, Lemaître and Schiex, 1996) solves the last variable alone, then the last two,
and so on, and each optimum bounds the searches that follow.
"""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np

from i2hs_core.engines.clauses.bound.russian_dolls import BEST, Dolls, Triggers, descend
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows
from i2hs_core.search.steps import WAITING, Steps

_NAME = "branching"
_MOST_VARIABLES = 600
_MOST_LITERALS = 200_000
_NODES_PER_STEP = 10_000
_NODES_PER_SECOND = 30_000_000
# Forecasts mean little before this many nodes.
_TRIAL_NODES = 2_000_000


def branching(search: ClauseSearch) -> Steps[None]:
    formula = search.formula
    size, ceiling = len(formula.variables), search.cost - formula.offset + 1
    literals = len(formula.hard.items) + len(formula.soft.items)
    if size > _MOST_VARIABLES or literals > _MOST_LITERALS or ceiling * literals >= 2**62:
        return
    # No optimal model pays the ceiling, so it serves as the weight of a hard clause.
    soft_weights = [min(weight, ceiling) for weight in formula.weights.tolist()]
    weights = np.array([ceiling] * len(formula.hard) + soft_weights)
    order = _most_connected_first(formula.hard + formula.soft, weights, size)
    nest = Nest(formula.hard + formula.soft, weights, order)

    nodes = 0
    history: list[int] = []
    for first in reversed(range(size)):
        nest.open(first, search.best[order])
        while not descend(nest.triggers, nest.dolls, _NODES_PER_STEP):
            nodes += _NODES_PER_STEP
            # Forecasts can be wrong, so a search that looks hopeless still trickles on.
            yield WAITING if _forecast(history, nodes, first + 1) > _affordable(search) else None
        history.append(nodes)
        optimum = nest.close(first)
        if not first:
            search.offer(nest.dolls.best[np.argsort(order)], _NAME)
        search.incumbent.prove(formula.offset + optimum, _NAME)
        yield


def _forecast(history: list[int], nodes: int, dolls_left: int) -> float:
    """The logarithm of the nodes needed, if they go on growing as they have since a tenth."""
    if nodes < _TRIAL_NODES:
        return 0.0
    dolls_per_decade = len(history) + 1 - bisect_left(history, nodes / 10)
    return math.log10(nodes) + (dolls_left - 1) / dolls_per_decade


def _affordable(search: ClauseSearch) -> float:
    """A thousand times what the time allows, since forecasts are rough."""
    seconds = min(search.clock.remaining, 100 * search.clock.elapsed + 10)
    return math.log10(1 + 1000 * seconds * _NODES_PER_SECOND)


def _most_connected_first(clauses: Rows, weights: Integers, size: int) -> Indices:
    """Each next variable is the one most tied to those before it, so that clauses fire early."""
    variables = clauses.with_items(np.abs(clauses.items) - 1)
    holders = variables.transpose(size)
    ties = np.where(clauses.sizes > 1, weights / clauses.sizes**2, 0.0)
    pull = np.bincount(variables.items, ties[variables.owners], size) * 1e-3
    order = []
    for _ in range(size):
        order.append(int(pull.argmax()))
        pull[order[-1]] = -np.inf
        for clause in holders[order[-1]].tolist():
            pull[variables[clause]] += ties[clause]
    return np.array(order)


class Nest:
    """The dolls of a set of weighted clauses, with the variables renumbered by `order`."""

    def __init__(self, clauses: Rows, weights: Integers, order: Indices) -> None:
        size = len(order)
        values = 2 * np.argsort(order)[np.abs(clauses.items) - 1] + (clauses.items < 0)
        self._falsifiers = clauses.with_items(values[np.lexsort((values, clauses.owners))])
        self._weights = weights
        self._first_variables = self._falsifiers.items[clauses.starts[:-1]] >> 1

        units, single = np.zeros(2 * size, np.int64), clauses.sizes == 1
        np.add.at(units, self._falsifiers.select(single).items, weights[single])
        self.triggers = self._triggers(np.flatnonzero(~single), size)
        self.dolls = Dolls(
            units=units,
            looming=np.zeros_like(units),
            optima=np.zeros(size + 1, np.int64),
            values=np.zeros(size, np.bool_),
            tried=np.zeros(size + 1, np.int64),
            paid=np.zeros(size + 1, np.int64),
            due=np.zeros(size + 1, np.int64),
            due_with_units=np.zeros(size + 1, np.int64),
            best=np.zeros(size, np.bool_),
            cursor=np.zeros(3, np.int64),
        )

    def open(self, first: int, known: Mask) -> None:
        """Begin a doll, from the best of a known assignment and the last doll's, extended."""
        dolls = self.dolls
        other = dolls.best.copy()
        other[first] ^= True
        dolls.best[:] = min(dolls.best, other, known, key=lambda values: self._cost(first, values))
        dolls.cursor[:] = first, first, self._cost(first, dolls.best)
        dolls.tried[first] = dolls.paid[first] = dolls.due[first] = 0
        dolls.due_with_units[first] = dolls.units[2 * first :].reshape(-1, 2).min(axis=1).sum()

    def close(self, first: int) -> int:
        self.dolls.optima[first] = self.dolls.cursor[BEST]
        return int(self.dolls.cursor[BEST])

    def _cost(self, first: int, values: Mask) -> int:
        items = self._falsifiers.items
        false = self._falsifiers.count(values[items >> 1] != items & 1) == 0
        return int(self._weights[false & (self._first_variables >= first)].sum())

    def _triggers(self, clauses: Indices, size: int) -> Triggers:
        items, ends = self._falsifiers.items, self._falsifiers.starts[1:]
        clauses = clauses[np.lexsort((-self._first_variables[clauses], items[ends[clauses] - 2]))]
        starts = np.searchsorted(items[ends[clauses] - 2], np.arange(2 * size + 1))
        earlier = Rows.of(self._falsifiers[clause][:-2].tolist() for clause in clauses)
        last, weights = items[ends[clauses] - 1], self._weights[clauses]
        return Triggers(starts, self._first_variables[clauses], earlier.flat, last, weights)
