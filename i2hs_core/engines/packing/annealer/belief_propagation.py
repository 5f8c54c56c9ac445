"""Belief propagation: annealing each option's odds of being chosen, in place of one choice.

On a large, contended schedule single moves freeze some per cent short of the best, since every
improvement must first drop a whole contact. Odds have no such barrier. Each option's belief is fed
back into its weight, more and more, until all are decided: reinforced belief propagation.

It knows groups, and charges by their slopes. Capacities are left to repair and to the moves.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.engines.packing.annealer.cooling import typical_weight
from i2hs_core.engines.packing.annealer.lanes import Lanes, blank_messages, lanes_of, update_lanes
from i2hs_core.engines.packing.choice import State
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.layout import Prepared
from i2hs_core.problem.rows import Floats, Indices, Mask

# These are in units of the typical weight.
_TEMPERATURE = 0.03
_NOISE = 0.002
_MOST_FEEDBACK = 1.0
# The options of the best choice so far get a head start of up to this much.
_MOST_LOYALTY = 0.012
# The share of its belief that is added to an option's weight at the end.
_REINFORCEMENT = 0.9
# Slopes follow the expected use of their charges slowly, or the two would chase each other.
_ITERATIONS_PER_SLOPE = 5
_SLOPE_STEP = 0.15


@dataclass(frozen=True, eq=False)
class FactorGraph:
    """The options to decide, in the hypergraph's order, which keeps lanes together."""

    options: Indices
    lanes: Lanes

    @classmethod
    def of(cls, graph: PackingGraph, prepared: Prepared) -> FactorGraph | None:
        """None if the graph has conflicts that are not groups."""
        if (graph.cores.sizes > 1).any():
            return None
        tallies = prepared.layout.tallies
        options = np.argsort(prepared.vertices)
        options = options[tallies.floors[tallies.floored[options]] == 0]
        number = np.full(graph.num_vertices, -1, np.int32)
        number[prepared.vertices[options]] = np.arange(len(options))
        groups = graph.packing.groups.with_items(number[graph.packing.groups.items])
        return cls(options, lanes_of(groups.filter(groups.items >= 0), len(options)))


class BeliefPropagation:
    """One run, in the neighbourhood of a valid state."""

    def __init__(
        self, prepared: Prepared, factors: FactorGraph, start: State, rng: np.random.Generator
    ) -> None:
        options, self._tallies = factors.options, prepared.layout.tallies
        self._network, self._count, self._iterations = factors, len(start.chosen), 0
        self._unit = _TEMPERATURE * typical_weight(start)
        loyalty = rng.uniform(0, _MOST_LOYALTY) * start.chosen[options]
        shifts = _NOISE * rng.random(len(options)) + loyalty
        self._weights = start.guide[options] / self._unit + shifts / _TEMPERATURE
        self._charge, self._relief = self._tallies.charge[options], self._tallies.relief[options]
        self._is_charged = self._relief.any()
        self._slopes = start.slope / self._unit
        self._worths = self._weights + self._slopes[self._charge] * self._relief
        self._messages = blank_messages(factors.lanes, len(options))

    def iterate(self, progress: float) -> None:
        self._iterations += 1
        bias, most = self._messages.bias, _MOST_FEEDBACK / _TEMPERATURE
        beliefs = np.clip(bias + self._messages.heard, -most, most)
        if self._is_charged and self._iterations % _ITERATIONS_PER_SLOPE == 0:
            self._follow_charges(1 / (1 + np.exp(-beliefs)))
        np.add(self._worths, _REINFORCEMENT * progress**2 * beliefs, out=bias)
        update_lanes(self._network.lanes, self._messages)

    @property
    def likely(self) -> Mask:
        likely = np.zeros(self._count, np.bool_)
        likely[self._network.options] = self._messages.bias + self._messages.heard > 0
        return likely

    def _follow_charges(self, chances: Floats) -> None:
        costs, starts = self._tallies.costs, self._tallies.cost_starts
        expected = np.bincount(self._charge, self._relief * chances, len(self._slopes))
        place = np.minimum(starts[:-1] + expected.astype(np.int64), starts[1:] - 1)
        slopes = costs[place] - costs[np.minimum(place + 1, starts[1:] - 1)]
        self._slopes += _SLOPE_STEP * (slopes / self._unit - self._slopes)
        self._worths = self._weights + self._slopes[self._charge] * self._relief
