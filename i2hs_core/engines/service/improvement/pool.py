"""The options of a scenario's good plans, whether or not they were the best."""

import numpy as np

from i2hs_core.problem.rows import Indices, Mask


class PlanPool:
    """Ranks each option by the best plan that took it, so similar plans crowd out no others."""

    def __init__(self, options: int) -> None:
        self._least = np.full(options, np.inf)

    def add(self, plan: Mask, cost: int) -> None:
        self._least[plan] = np.minimum(self._least[plan], float(cost))

    def around(self, best: Mask, most: int) -> Indices:
        """The best plan's options and up to `most` others, in order."""
        others = np.flatnonzero(np.isfinite(self._least) & ~best)
        others = others[np.argsort(self._least[others], kind="stable")[:most]]
        return np.union1d(np.flatnonzero(best), others)
