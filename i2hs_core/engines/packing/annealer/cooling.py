"""Temperatures that follow the weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.choice import State

# Above this share of the typical weight, a choice has melted.
_HOT = 0.25
# This many times above freezing it keeps its shape, and only its loose options move.
_WARM = 2.5
# Below this share of a light option's weight, or of the typical one, a choice has frozen.
_COLD_OF_LIGHT = 0.12
_COLD_OF_TYPICAL = 0.03
_LIGHT_QUANTILE = 0.1
# Options under this share of the typical weight are left to the quench.
_DUST = 1e-4
# The end of a run is a quench, which settles differences too small for any of its temperatures.
_QUENCH = 0.02
# The share of their worth that options under a floor forfeit. Above 1, they are dropped.
_FIRST_FORFEIT, _LAST_FORFEIT = 0.5, 1.2
# Weights this many times apart, with none between, are classes that would freeze one by one.
_CLASS_GAP = 16
_NARROWED_GAPS = (2.0, 10.0)


@dataclass(frozen=True)
class Cooling:
    hot: float
    cold: float

    @classmethod
    def melting(cls, state: State) -> Cooling:
        """The temperatures for a state's weights. It must have no room left."""
        typical = typical_weight(state)
        weighty = state.guide[state.guide > typical * _DUST]
        rank = int(_LIGHT_QUANTILE * len(weighty))
        light = float(np.partition(weighty, rank)[rank])
        return cls(_HOT * typical, min(_COLD_OF_LIGHT * light, _COLD_OF_TYPICAL * typical))

    @classmethod
    def polishing(cls, state: State) -> Cooling:
        cold = cls.melting(state).cold
        return cls(_WARM * cold, cold)

    def temperature(self, progress: float) -> float:
        if progress > 1 - _QUENCH:
            return 1.0
        return float(self.hot * (self.cold / self.hot) ** (progress / (1 - _QUENCH)))

    @staticmethod
    def forfeit(progress: float) -> float:
        return _FIRST_FORFEIT + progress * (_LAST_FORFEIT - _FIRST_FORFEIT)


def typical_weight(state: State) -> float:
    """The mean over the chosen options, each counted by its weight, so that dust is ignored."""
    held = (state.guide[state.chosen] if state.chosen.any() else state.guide).astype(np.float64)
    return float(np.average(held, weights=held))


def narrowed(weights: NDArray[np.int64], rng: np.random.Generator) -> NDArray[np.int64]:
    """The weights with each gap between classes narrowed to a random width.

    Under the true weights the heavy class freezes before the light one has any say in how.
    """
    levels = np.unique(weights[weights > 0]).astype(np.float64)
    gaps = levels[1:] / levels[:-1]
    result = weights
    for below in np.flatnonzero(gaps > _CLASS_GAP):
        width = np.exp(rng.uniform(*np.log(_NARROWED_GAPS)))
        lowered = (result * (width / gaps[below])).astype(np.int64)
        result = np.where(weights > 2 * levels[below], lowered, result)
    return result
