"""Linear rows in which each option fills one run of consecutive rows.

Every rule of a scenario has this shape, since time is a line: a contact holds its antenna through
consecutive moments, and closes the gaps of consecutive moments. Running sums then make a run as
cheap as one coefficient, where the rows written out would have millions.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.problem.rows import Indices, Integers, Mask, Rows


@dataclass(frozen=True, eq=False)
class Band:
    """Option `i` adds `amounts[i]` to each of the rows from `first[i]` up to `past[i]`.

    In a limit, no row's sum may pass its bound. A need has `penalties`: what each unit costs by
    which a row's sum falls short of its bound.
    """

    first: Integers
    past: Integers
    amounts: Integers
    bounds: Integers
    penalties: Integers | None = None

    def sums(self, chosen: Mask | Indices) -> Integers:
        changes = np.zeros(len(self.bounds) + 1, np.int64)
        np.add.at(changes, self.first[chosen], self.amounts[chosen])
        np.subtract.at(changes, self.past[chosen], self.amounts[chosen])
        return np.cumsum(changes[:-1])

    def lacking(self, chosen: Mask | Indices) -> Integers:
        return (self.bounds - self.sums(chosen)).clip(min=0)

    def shortfall(self, chosen: Mask | Indices) -> int:
        return 0 if self.penalties is None else int(self.lacking(chosen) @ self.penalties)

    def paid(self, prices: np.ndarray) -> np.ndarray:
        """What each option's rows come to, at a price for each row."""
        running = np.concatenate((np.zeros(1, prices.dtype), np.cumsum(prices)))
        return self.amounts * (running[self.past] - running[self.first])

    def blocked(self, held: Mask | Indices) -> Mask:
        """The options that this limit has no room for, beside those that are held."""
        room = np.append(self.bounds - self.sums(held), 0)
        has_full_row = self.paid((room[:-1] <= 0).astype(np.int64)) > 0
        return has_full_row | ((self.first < self.past) & (self.amounts > room[self.first]))

    def with_rows(self, kept: Mask) -> Band:
        before = np.concatenate(([0], np.cumsum(kept)))
        penalties = None if self.penalties is None else self.penalties[kept]
        return Band(
            before[self.first], before[self.past], self.amounts, self.bounds[kept], penalties
        )

    def among(self, free: Indices, held: Mask | Indices) -> Band:
        """The rows that are still open to the free options, given the chosen ones that are held.

        What no free option can change is left out, and so is the shortfall that it causes.
        """
        left = self.bounds - self.sums(held)
        band = Band(self.first[free], self.past[free], self.amounts[free], left, self.penalties)
        most = band.sums(np.arange(len(free)))
        if self.penalties is None:
            return band.with_rows(most > left)._merged()
        band = Band(band.first, band.past, band.amounts, np.minimum(left, most), self.penalties)
        return band.with_rows((band.bounds > 0) & (self.penalties > 0))._merged()

    def _merged(self) -> Band:
        """Neighbouring rows with the same options are one."""
        new, filled = np.zeros(len(self.bounds) + 1, np.bool_), self.first < self.past
        new[self.first[filled]] = new[self.past[filled]] = new[0] = True
        if self.penalties is not None:
            new[1:-1] |= self.bounds[1:] != self.bounds[:-1]
        firsts, before = np.flatnonzero(new[:-1]), np.concatenate(([0], np.cumsum(new[:-1])))
        if not len(firsts):
            return self
        penalties = None if self.penalties is None else np.add.reduceat(self.penalties, firsts)
        bounds = np.minimum.reduceat(self.bounds, firsts)
        return Band(before[self.first], before[self.past], self.amounts, bounds, penalties)

    @property
    def size(self) -> int:
        """How many coefficients the rows have when they are written out."""
        return int((self.past - self.first).sum())

    def rows(self) -> Rows:
        """The options of each row."""
        return Rows.ranges(self.first, self.past).transpose(len(self.bounds))
