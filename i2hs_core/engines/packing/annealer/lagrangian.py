"""A layout in which full capacities have a price in place of a limit.

A full capacity ties every region of a choice to every other: each move must evict something, and
a merge can exchange next to nothing. At a price, the regions come apart again.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.choice import State
from i2hs_core.engines.packing.layout import NO_LIMIT, Prepared
from i2hs_core.engines.packing.repair import repaired_state

# A capacity that is used to this share of its limit is worth a price.
_FULL = 0.9


@dataclass(frozen=True, eq=False)
class Lagrangian:
    """`relaxed` has no limits, and its weights are net of each option's price."""

    limited: Prepared
    relaxed: Prepared
    prices: NDArray[np.int64]

    @classmethod
    def at(cls, prepared: Prepared, state: State) -> Lagrangian | None:
        """Price each full capacity at its least dense chosen option. None if none is full."""
        layout, tallies = prepared.layout, prepared.layout.tallies
        full = (state.used > 0) & (state.used >= _FULL * tallies.limits)
        if not full.any() or tallies.floors.any():
            return None
        taken = state.chosen[tallies.options]
        densities = layout.weights[tallies.options] / tallies.amounts
        rates = np.where(full, np.inf, 0)
        np.minimum.at(rates, tallies.of.items[taken], densities[taken])
        charged = rates[tallies.of.items] * tallies.amounts
        prices = np.bincount(tallies.options, charged, len(layout.weights))
        best_first = np.argsort(prices - layout.weights, kind="stable")
        whole = np.minimum(prices, layout.weights).astype(np.int64)
        unlimited = tallies._replace(limits=np.full_like(tallies.limits, NO_LIMIT))
        relaxed = layout._replace(weights=layout.weights - whole, tallies=unlimited)
        worthwhile = best_first[relaxed.weights[best_first] > 0]
        return cls(
            replace(prepared, filling_order=best_first),
            replace(prepared, layout=relaxed, filling_order=worthwhile),
            whole,
        )

    def relax(self, state: State) -> State:
        return repaired_state(self.relaxed, state.chosen)

    def restore(self, state: State) -> State:
        """A state within the limits again, which keeps and adds the best options net of prices."""
        return repaired_state(self.limited, state.chosen)
