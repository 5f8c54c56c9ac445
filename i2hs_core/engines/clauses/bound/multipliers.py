"""Prices for the cores of a hypergraph.

A vertex's reduced cost is its weight less the prices of its cores. Good prices (Lagrange
multipliers) give a lower bound and single out the few vertices that light hitting sets use.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.problem.rows import Flat, Floats, Indices, Mask
from i2hs_core.runtime.jit import kernel, row
from i2hs_core.search.hitting.hypergraph import Hypergraph

# The volume algorithm (Barahona and Anbil, 2000) steps along a running mean of subgradients.
_BLEND = 0.05
_FIRST_STEP = 0.1
_LAST_STEP = 0.0005
_MISSES_BEFORE_SHORTER_STEP = 20
# Between two looks at all vertices, the ascent takes this many steps on those once cheap.
_ROUNDS = 100
_WORKING_PER_CORE = 10
# On a large hypergraph it takes fewer, so that a call stays short.
_ITEMS_PER_CALL = 20_000_000
# Each shortlist has a length and a small error in the prices of its own, so that none is final.
_LISTED_PER_CORE = (3, 10)
_NOISE = 0.025


class _Ascent(NamedTuple):
    prices: Floats
    trial: Floats
    direction: Floats
    slack: Floats
    numbers: Floats
    """The bound of `prices`, the length of a step, and the misses since it changed."""


class Pricing:
    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph
        self._weights = graph.weights.astype(np.float64)
        per_core = self._weights / graph.cores_of.sizes.clip(min=1)
        prices = np.minimum.reduceat(per_core[graph.cores.items], graph.cores.starts[:-1])
        numbers = np.array([prices.sum(), _FIRST_STEP, 0.0])
        self._ascent = _Ascent(prices, prices.copy(), np.ones_like(prices), prices * 0, numbers)
        self._working = np.zeros(graph.num_vertices, np.bool_)
        self._best_bound = -np.inf
        self.best = prices.copy()
        """The prices with the highest bound over all vertices."""

    def improve(self, known_weight: int) -> bool:
        """Work for some hundredths of a second, given a hitting set's weight. False once done."""
        prices, numbers = self._ascent.prices, self._ascent.numbers
        reduced = self._reduced_costs(prices)
        numbers[0] = prices.sum() + reduced[reduced < 0].sum()
        if numbers[0] > self._best_bound:
            self._best_bound, self.best = numbers[0], prices.copy()
        if numbers[1] < _LAST_STEP:
            return False
        working = self._working = self._working | self._cheapest(reduced, _WORKING_PER_CORE)
        cores_of, target = self.graph.cores_of.select(working), known_weight - self.graph.offset
        rounds = min(_ROUNDS, 1 + _ITEMS_PER_CALL // len(cores_of.items))
        _ascend(cores_of.flat, self._weights[working], self._ascent, float(target), rounds)
        if (self._reduced_costs(prices)[~working] < 0).any():
            numbers[1] = max(numbers[1], _FIRST_STEP)
        return True

    def shortlist(self, random: np.random.Generator) -> Mask:
        """The vertices that are among the cheapest, by reduced cost, of some core."""
        prices = self.best * random.normal(1, random.uniform(0, _NOISE), len(self.best))
        return self._cheapest(self._reduced_costs(prices), int(random.integers(*_LISTED_PER_CORE)))

    def _reduced_costs(self, prices: Floats) -> Floats:
        reduced = self._weights.copy()
        _deduct(self.graph.cores_of.flat, prices, reduced)
        return reduced

    def _cheapest(self, reduced: Floats, per_core: int) -> Mask:
        listed = np.zeros(self.graph.num_vertices, np.bool_)
        wanted = np.full(len(self.graph.cores), per_core)
        _list_first(self.graph.cores_of.flat, np.argsort(reduced), wanted, listed)
        return listed


@kernel
def _deduct(cores_of: Flat, prices: Floats, reduced: Floats) -> None:
    for vertex in range(len(reduced)):
        for core in row(cores_of, vertex):
            reduced[vertex] -= prices[core]


@kernel
def _ascend(cores_of: Flat, weights: Floats, ascent: _Ascent, target: float, rounds: int) -> None:
    """`prices` only ever change for prices with a higher bound."""
    prices, trial, direction, slack, numbers = ascent
    for _ in range(rounds):
        norm = 1e-12
        for core in range(len(prices)):
            if prices[core] > 0 or direction[core] > 0:
                norm += direction[core] ** 2
        step = numbers[1] * max(0.0, 1.02 * target - numbers[0]) / norm
        bound = 0.0
        for core in range(len(prices)):
            trial[core] = max(0.0, prices[core] + step * direction[core])
            bound += trial[core]
            slack[core] = 1.0
        for vertex in range(len(weights)):
            reduced = weights[vertex]
            for core in row(cores_of, vertex):
                reduced -= trial[core]
            if reduced < 0:
                bound += reduced
                for core in row(cores_of, vertex):
                    slack[core] -= 1.0
        for core in range(len(prices)):
            direction[core] += _BLEND * (slack[core] - direction[core])
        if bound > numbers[0] + 1e-7 * target:
            numbers[0], numbers[1], numbers[2] = bound, min(2.0, numbers[1] * 1.1), 0.0
            for core in range(len(prices)):
                prices[core] = trial[core]
        elif numbers[2] < _MISSES_BEFORE_SHORTER_STEP:
            numbers[2] += 1
        else:
            numbers[1], numbers[2] = numbers[1] * 0.6, 0.0


@kernel
def _list_first(cores_of: Flat, order: Indices, wanted: Indices, listed: Mask) -> None:
    for vertex in order:
        for core in row(cores_of, vertex):
            listed[vertex] |= wanted[core] > 0
            wanted[core] -= 1
