"""Bounds on variables from single rows. They are worked out in floats, and rounded outwards."""

import numpy as np

from i2hs_core.inputs.model.encoding.system import System
from i2hs_core.problem.rows import Floats, Mask

# Rows that push each other up for ever must not reach infinity.
_FARTHEST = 1e18


class Propagator:
    """Each side of each row, as `coefficients·x ≥ side`. Bounds are changed in place."""

    def __init__(self, system: System, hard: Mask) -> None:
        lower, upper = system.select(system.has_least), system.select(system.has_most)
        rows = lower.rows + upper.rows
        self._owners, self._columns = rows.owners, rows.items
        self._numbers = np.concatenate((lower.coefficients, -upper.coefficients)).astype(np.float64)
        self._sides = np.concatenate((lower.least, -upper.most)).astype(np.float64)
        self._hard = np.concatenate((hard[system.has_least], hard[system.has_most]))[self._owners]
        self._rising = self._numbers > 0
        self._error = (rows.sizes + 8) * np.finfo(np.float64).eps

    def __len__(self) -> int:
        return len(self._numbers)

    def imply(self, lower: Floats, upper: Floats) -> None:
        """What a hard row needs of a variable, if all its others help as far as they can."""
        needed = self._thresholds(upper, lower, -1)
        rising, falling = self._hard & self._rising, self._hard & ~self._rising
        np.maximum.at(lower, self._columns[rising], np.ceil(needed[rising]).clip(max=_FARTHEST))
        np.minimum.at(upper, self._columns[falling], np.floor(needed[falling]).clip(min=-_FARTHEST))

    def suffice(self, lower: Floats, upper: Floats, may_fall: Mask, may_rise: Mask) -> None:
        """No variable need go beyond the value that settles its rows, whatever the others do.

        The cost must not grow when one that `may_fall` falls, or one that `may_rise` rises.
        """
        enough = self._thresholds(lower, upper, 1)
        highest = lower.copy()
        np.maximum.at(highest, self._columns[self._rising], np.ceil(enough[self._rising]))
        highest[highest == -np.inf] = 0
        np.minimum(upper, highest, out=upper, where=may_fall)
        lowest = upper.copy()
        np.minimum.at(lowest, self._columns[~self._rising], np.floor(enough[~self._rising]))
        lowest[lowest == np.inf] = 0
        np.maximum(lower, lowest, out=lower, where=may_rise)

    def _thresholds(self, if_rising: Floats, if_falling: Floats, caution: int) -> Floats:
        """For each term, the value at which its row just holds, with the others at these ends.

        `caution` is 1 to err towards a value that holds, and -1 towards one that does not.
        """
        owners, count = self._owners, len(self._sides)
        ends = np.where(self._rising, if_rising[self._columns], if_falling[self._columns])
        endless = np.isinf(ends)
        terms = self._numbers * np.where(endless, 0, ends)
        margins = self._error * (np.bincount(owners, np.abs(terms), count) + np.abs(self._sides))
        lacking = (self._sides - np.bincount(owners, terms, count) + caution * margins)[owners]
        lacking += terms
        lacking[np.bincount(owners, endless, count)[owners] > endless] = caution * np.inf
        return lacking / self._numbers
