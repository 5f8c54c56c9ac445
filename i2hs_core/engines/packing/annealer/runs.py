"""Single runs of the annealer, each in slices, so that its time and a stop both hold."""

import math
import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.annealer.belief_propagation import BeliefPropagation, FactorGraph
from i2hs_core.engines.packing.annealer.cooling import Cooling, narrowed
from i2hs_core.engines.packing.annealer.lagrangian import Lagrangian
from i2hs_core.engines.packing.annealer.moves import begin_chain, propose
from i2hs_core.engines.packing.choice import State
from i2hs_core.engines.packing.layout import Prepared
from i2hs_core.engines.packing.merge import merged
from i2hs_core.engines.packing.repair import repaired_state
from i2hs_core.runtime.clock import Clock

# A run cools in at least this many steps, none so long that a stop has to wait for it.
_STEPS = 100
_LONGEST_STEP_SECONDS = 0.02
_FEWEST_PROPOSALS = 500
# Many short runs merged suit a problem of loose regions, and long runs suit a tight one. So each
# run draws its number of sweeps, such that every doubling within this range gets the same time.
_FEWEST_SWEEPS, _MOST_SWEEPS = 500, 16_000
# Past this length, several runs do better than a longer one.
_MOST_BELIEF_ITERATIONS = 500
# Moves finish what another kind of run began, briefly and too cold to melt it.
_POLISH_SWEEPS = 30
_POLISH_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Runs:
    """Each run leaves `start` as it is, and gives a valid state, which may be a worse one."""

    prepared: Prepared
    clock: Clock
    rng: np.random.Generator

    def moves(self, start: State, seconds: float) -> State:
        """Melt a choice and cool it."""
        return self._melt(self.prepared, start, self._guide(), seconds)

    def lagrangian_moves(self, lagrangian: Lagrangian, start: State, seconds: float) -> State:
        """The same with prices in place of limits, which gives regions that a merge can take."""
        old, guide = lagrangian.relax(start), self._guide() - lagrangian.prices
        new = self._melt(lagrangian.relaxed, old, guide, (1 - _POLISH_SHARE) * seconds)
        return self._polished(lagrangian.restore(merged(lagrangian.relaxed, old, new)), seconds)

    def belief_propagation(self, factors: FactorGraph, start: State, seconds: float) -> State:
        began, done, progress = time.monotonic(), 0, 0.0
        beliefs = BeliefPropagation(self.prepared, factors, start, self.rng)
        while progress < 1 and not self.clock.expired:
            beliefs.iterate(progress)
            done += 1
            by_time = _share(time.monotonic() - began, (1 - _POLISH_SHARE) * seconds)
            progress = max(by_time, done / _MOST_BELIEF_ITERATIONS)
        return self._polished(repaired_state(self.prepared, beliefs.likely), seconds)

    def _guide(self) -> NDArray[np.int64]:
        layout = self.prepared.layout
        return layout.weights if layout.tallies.costs.any() else narrowed(layout.weights, self.rng)

    def _melt(
        self, prepared: Prepared, start: State, guide: NDArray[np.int64], seconds: float
    ) -> State:
        state = repaired_state(prepared, start.chosen, guide)
        sweeps = int(1 / self.rng.uniform(1 / _MOST_SWEEPS, 1 / _FEWEST_SWEEPS))
        return self._cool(prepared, state, Cooling.melting(state), sweeps, seconds)

    def _polished(self, start: State, seconds: float) -> State:
        if self.clock.expired:
            return start
        state, share = repaired_state(self.prepared, start.chosen), _POLISH_SHARE * seconds
        state = self._cool(self.prepared, state, Cooling.polishing(state), _POLISH_SWEEPS, share)
        return merged(self.prepared, start, state)

    def _cool(
        self, prepared: Prepared, state: State, cooling: Cooling, sweeps: int, seconds: float
    ) -> State:
        began = now = time.monotonic()
        start, chain = state.chosen.copy(), begin_chain(state, int(self.rng.integers(2**63)))
        step_seconds, most = min(seconds / _STEPS, _LONGEST_STEP_SECONDS), sweeps * len(start)
        done, proposals, progress = 0, _FEWEST_PROPOSALS, 0.0
        while progress < 1 and not self.clock.expired:
            temperature, forfeit = cooling.temperature(progress), cooling.forfeit(progress)
            propose(prepared.layout, state, chain, proposals, temperature, forfeit)
            done += proposals
            before, now = now, time.monotonic()
            progress = max(_share(now - began, seconds), done / most)
            growth = min(2.0, _share(step_seconds, now - before))
            proposals = max(_FEWEST_PROPOSALS, min(int(proposals * growth), most // _STEPS))
        # The best is no news if it is still the start; the last choice may be, in some regions.
        last = repaired_state(prepared, state.chosen)
        if np.array_equal(chain.best, start):
            return last
        return merged(prepared, repaired_state(prepared, chain.best), last)


def _share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.inf
