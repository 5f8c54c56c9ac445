"""Simulated annealing on an integer model, with a temperature and weights that set themselves."""

from __future__ import annotations

import math
import time
from functools import partial
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.integer.annealer.moves import propose
from i2hs_core.engines.integer.annealer.state import (
    BEST_COST,
    CLIMBED,
    FEASIBLE,
    MOVES,
    UPHILL,
    Walk,
    moves_of,
    new_walk,
)
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.ipu.protocol import Job, Sample
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.pace import Pace


class Recipe(NamedTuple):
    length: int
    """The most steps of a move that mend."""
    hot: float
    """The share of uphill moves to accept at first."""
    decay: float
    """By how much the weights sink in a thousand moves, while solutions are frequent."""


# Rosters do best with the first two, and precedences and permutations with the others.
_RECIPES = (
    Recipe(12, 0.03, 0.1),
    Recipe(12, 0.01, 0.3),
    Recipe(30, 0.03, 0.3),
    Recipe(30, 0.08, 0.1),
)
_COLD = 0.001
# The temperature and the weights are set anew at least so many times, and this often.
_SLICES, _LONGEST_SLICE = 200, 0.005
# The temperature follows once so many uphill moves were taken or due, by this power of their ratio.
_EVIDENCE, _DAMPING = 5, 0.15
# Weights sink while more than this share of the moves end at a solution.
_FREQUENT = 0.2
# A typical term of a sum first weighs so many typical costs, and stays within these multiples.
_FIRST_WEIGHT, _LIGHTEST, _HEAVIEST = 2.0, 1e-3, 1e4
# Until there is a solution, each run cares this many times less for the cost.
_URGENCY = 3.0


class ModelAnnealer:
    """Each run goes on with the weights of the last, and from its early temperature."""

    def __init__(self, graph: IntegerGraph, clock: Clock) -> None:
        self._clock, self._sums, self._moves = clock, graph.milp.sums, moves_of(graph.milp)
        self.milp = graph.milp
        objective, terms = graph.objective, self._sums.terms
        costs = np.abs(np.concatenate((*objective[:2], objective.couplings.coefficients)))
        costs = costs[costs > 0] if costs.any() else np.ones(1)
        self._temperatures = 1e-3 * costs.min(), 100 * costs.max()
        self._temperature = 0.1 * costs.mean()
        typical = terms.totals(terms.coefficients) / terms.rows.sizes.clip(min=1)
        self._first = _FIRST_WEIGHT * costs.mean() / typical.clip(min=1)
        self._weights = self._first.copy()

    def anneal(self, job: Job) -> Sample:
        """The best solution that the run passes, or else where it ends."""
        called, graph, spans = time.monotonic(), job.graph, self._sums.spans
        start = 0 * spans if job.start is None else graph.program.values(job.start).clip(max=spans)
        objective = graph.objective._replace(costs=graph.objective.costs - graph.shift)
        self._weights.clip(max=_HEAVIEST * self._first, out=self._weights)
        walk = new_walk(self._sums, objective, self._moves, self._weights, start, job.seed)
        began = time.monotonic()
        self._cool(walk, _RECIPES[job.seed % len(_RECIPES)], max(job.seconds, 1e-4))
        solved = math.isfinite(walk.figures[BEST_COST])
        if not solved and graph.best is None:
            self._weights *= _URGENCY
        bits = graph.program.bits(walk.best if solved else walk.room[1::2])
        return Sample(bits, began - called, time.monotonic() - began, len(bits))

    def _cool(self, walk: Walk, recipe: Recipe, seconds: float) -> None:
        began, pace = time.monotonic(), Pace(min(_LONGEST_SLICE, seconds / _SLICES), 1000)
        temperature, counters, lightest = self._temperature, walk.counters, _LIGHTEST * self._first
        while (progress := (time.monotonic() - began) / seconds) < 1 and not self._clock.expired:
            before, counters[FEASIBLE] = counters[MOVES], 0
            pace.run(partial(propose, walk, recipe.length, temperature))
            moves = counters[MOVES] - before
            if counters[FEASIBLE] > _FREQUENT * moves:
                self._weights *= 1 - recipe.decay * min(1, moves / 1000)
                np.maximum(self._weights, lightest, out=self._weights)
            temperature = self._steered(
                walk, temperature, recipe.hot * (_COLD / recipe.hot) ** progress
            )
            if progress < 0.2:
                self._temperature = temperature

    def _steered(self, walk: Walk, temperature: float, acceptance: float) -> float:
        """Towards that at which this share of the uphill moves is taken."""
        due, taken = acceptance * walk.counters[UPHILL], walk.counters[CLIMBED]
        if max(due, taken) <= _EVIDENCE:
            return temperature
        walk.counters[UPHILL] = walk.counters[CLIMBED] = 0
        ratio = min(max((due + 1) / (taken + 1), 1 / _EVIDENCE), _EVIDENCE)
        coldest, hottest = self._temperatures
        return float(min(max(temperature * ratio**_DAMPING, coldest), hottest))
