"""Model improvement by local search, in restarts that take turns between a few styles."""

from __future__ import annotations

from functools import partial
from itertools import count

import numpy as np

from i2hs_core.pace import Pace
from i2hs_core.rows import Floats, Mask
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps
from i2hs_core.search.walk_moves import (
    BEST_COST,
    URGE,
    Walk,
    climb,
    new_terrain,
    new_walk,
    shake,
)

_SLICE_SECONDS = 0.004
# What a false hard clause gains at a local optimum, in mean soft weights. No one value suits all.
_HARD_STEPS = (5.0, 1.0, 30.0)
# Annealing runs between these temperatures, in mean soft weights.
_HOT, _COLD = 1.0, 0.01
# Past this weight on the cost, floats no longer tell the hard clauses' gains apart.
_GREATEST_URGE = 1e10


def local_search(search: Search) -> Steps[None]:
    """Each round is longer than the last. A style that improves the model is tried again."""
    walker = _Walker(search)
    for round_ in count():
        slices = int(8 * 1.6 ** min(round_, 12))
        styles = [partial(walker.shake, slices)]
        if len(search.formula.hard):
            styles.insert(0, partial(walker.climb, slices, _HARD_STEPS[round_ % len(_HARD_STEPS)]))
        for style in styles:
            while (yield from style()):
                pass


class _Walker:
    def __init__(self, search: Search) -> None:
        formula = search.formula
        self.search = search
        self.terrain = new_terrain(formula.hard, formula.soft, len(formula.variables))
        weights = formula.weights.astype(np.float64)
        self.unit = float(weights.mean())
        self.soft_weights = weights / self.unit
        self.shaking_pays = True

    def climb(self, slices: int, hard_step: float) -> Steps[bool]:
        """Clause weighting, until that many slices bring nothing. Gives whether any did."""
        search = self.search
        from_best = search.random.random() < 0.5
        walk = self._walk(search.best if from_best else self._random_values(), 1.0)
        before, idle, pace = search.cost, 0, Pace(_SLICE_SECONDS, 100)
        while idle < slices:
            known = walk.totals[BEST_COST]
            pace.run(partial(climb, self.terrain, walk, hard_step))
            idle = 0 if self._hand_in(walk, known) else idle + 1
            if walk.totals[URGE] > _GREATEST_URGE:
                walk = self._walk(walk.values, 1.0)
            yield
        return search.cost < before

    def shake(self, slices: int) -> Steps[bool]:
        """One anneal, in which a hard clause outweighs any soft one."""
        if not self.shaking_pays:
            return False
        before, pace = self.search.cost, Pace(_SLICE_SECONDS)
        walk = self._walk(self._random_values(), 1.1 * self.soft_weights.max())
        for temperature in np.geomspace(_HOT, _COLD, slices):
            known = walk.totals[BEST_COST]
            pace.run(partial(shake, self.terrain, walk, temperature))
            self._hand_in(walk, known)
            yield
        # Where even a cold walk breaks hard clauses, they are too tangled for annealing.
        self.shaking_pays = not walk.false_hard.size[0]
        return self.search.cost < before

    def _walk(self, values: Mask, hard_weight: float) -> Walk:
        search = self.search
        hard_weights: Floats = np.full(self.terrain.num_hard, hard_weight)
        weights = np.concatenate((hard_weights, self.soft_weights))
        to_beat = (search.cost - search.formula.offset) / self.unit
        return new_walk(self.terrain, weights, values, to_beat, search.seed())

    def _random_values(self) -> Mask:
        return self.search.random.random(len(self.search.formula.variables)) < 0.5

    def _hand_in(self, walk: Walk, known: float) -> bool:
        improved = bool(walk.totals[BEST_COST] < known)
        if improved:
            self.search.offer(walk.best, "local_search")
        return improved
