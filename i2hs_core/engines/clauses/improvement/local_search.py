"""Model improvement by local search, in restarts that alternate between a few styles."""

from __future__ import annotations

from functools import partial
from itertools import count

import numpy as np

from i2hs_core.engines.clauses.improvement.flips import (
    BEST_COST,
    SOFT_FACTOR,
    FlipState,
    annealing_sweeps,
    new_flip_state,
    new_occurrences,
    tabu_flips,
    weighted_flips,
)
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.rows import Floats, Mask
from i2hs_core.runtime.pace import Pace
from i2hs_core.search.steps import Steps

_SLICE_SECONDS = 0.004
# What a false hard clause gains at a local optimum, in mean soft weights. No one value suits all.
_HARD_STEPS = (5.0, 1.0, 30.0)
# Annealing runs between these temperatures, in mean soft weights.
_HOT, _COLD = 1.0, 0.01
# Past this weight on the cost, floats no longer tell the hard clauses' gains apart.
_GREATEST_SOFT_FACTOR = 1e10
# Tabu search looks at every variable for each flip, and bars between these shares of them.
_MOST_TABU_VARIABLES = 2000
_TENURES = (0.025, 0.055)


def local_search(search: ClauseSearch) -> Steps[None]:
    """Each round is longer than the last. A style that improves the model is tried again."""
    restarts = _Restarts(search)
    for round_ in count():
        slices = int(8 * 1.6 ** min(round_, 12))
        hard_step = _HARD_STEPS[round_ % len(_HARD_STEPS)]
        first = partial(restarts.weight_clauses, slices, hard_step)
        if not len(search.formula.hard) and len(search.formula.variables) <= _MOST_TABU_VARIABLES:
            first = partial(restarts.tabu_search, 2 * slices)
        styles = [first, partial(restarts.anneal, slices)]
        for style in styles:
            while (yield from style()):
                pass


class _Restarts:
    def __init__(self, search: ClauseSearch) -> None:
        formula = search.formula
        self.search = search
        self.occurrences = new_occurrences(formula.hard, formula.soft, len(formula.variables))
        weights = formula.weights.astype(np.float64)
        self.unit = float(weights.mean())
        self.soft_weights = weights / self.unit
        self.annealing_pays = True

    def weight_clauses(self, slices: int, hard_step: float) -> Steps[bool]:
        """Clause weighting, until that many slices bring nothing. Gives whether any did."""
        search = self.search
        from_best = not self.occurrences.num_hard or search.random.random() < 0.5
        state = self._start(search.best if from_best else self._random_values(), 1.0)
        before, idle, pace = search.cost, 0, Pace(_SLICE_SECONDS, 100)
        while idle < slices:
            known = state.totals[BEST_COST]
            pace.run(partial(weighted_flips, self.occurrences, state, hard_step))
            idle = 0 if self._hand_in(state, known) else idle + 1
            if state.totals[SOFT_FACTOR] > _GREATEST_SOFT_FACTOR:
                state = self._start(state.values, 1.0)
            yield
        return search.cost < before

    def tabu_search(self, slices: int) -> Steps[bool]:
        """One run of tabu search, on a formula with no hard clause."""
        search, pace = self.search, Pace(_SLICE_SECONDS, 10)
        before, state = search.cost, self._start(self._random_values(), 1.0)
        tenure = 2 + int(len(state.values) * search.random.uniform(*_TENURES))
        for _ in range(slices):
            known = state.totals[BEST_COST]
            pace.run(partial(tabu_flips, self.occurrences, state, tenure))
            self._hand_in(state, known)
            yield
        return search.cost < before

    def anneal(self, slices: int) -> Steps[bool]:
        """One anneal, in which a hard clause outweighs any soft one."""
        if not self.annealing_pays:
            return False
        before, pace = self.search.cost, Pace(_SLICE_SECONDS)
        state = self._start(self._random_values(), 1.1 * self.soft_weights.max())
        for temperature in np.geomspace(_HOT, _COLD, slices):
            known = state.totals[BEST_COST]
            pace.run(partial(annealing_sweeps, self.occurrences, state, temperature))
            self._hand_in(state, known)
            yield
        # Where even a cold anneal breaks hard clauses, they are too tangled for annealing.
        self.annealing_pays = not state.false_hard.size[0]
        return self.search.cost < before

    def _start(self, values: Mask, hard_weight: float) -> FlipState:
        search = self.search
        hard_weights: Floats = np.full(self.occurrences.num_hard, hard_weight)
        weights = np.concatenate((hard_weights, self.soft_weights))
        to_beat = (search.cost - search.formula.offset) / self.unit
        return new_flip_state(self.occurrences, weights, values, to_beat, search.seed())

    def _random_values(self) -> Mask:
        return self.search.random.random(len(self.search.formula.variables)) < 0.5

    def _hand_in(self, state: FlipState, known: float) -> bool:
        improved = bool(state.totals[BEST_COST] < known)
        if improved:
            self.search.offer(state.best, "local_search")
        return improved
