"""A recorder's part of the linear relaxation: a row for each core, and a column for each batch."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.cores.recorder import CoreRows
from i2hs_core.engines.service.cores.sweep import broken_cores
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.linear.certificate import Certificate
from i2hs_core.linear.pdhg import RunProgram
from i2hs_core.problem.rows import Floats, Integers, Mask

# A row with no price is dropped if it is met with this share of its largest amount to spare.
_IDLE = 0.1


class DataBlock:
    """A batch's column is the share of it that is not sent. The solver sees rows over `scales`."""

    def __init__(self, recorder: Recorders, cores: Integers) -> None:
        self.rows = rows = CoreRows.of(recorder, cores)
        self.scales = rows.largest.astype(float)
        felt = rows.paid(1 / self.scales)
        self.emphasis = np.full(len(cores), 1 / felt[felt > 0].mean() if felt.any() else 1.0)
        self.row_sizes = (rows.sent(np.ones(len(felt))) + rows.needed) / self.scales

    def costs(self, rate: float, worth: int) -> Floats:
        """Of the batches."""
        return np.asarray(self.rows.sizes * (rate * self.rows.penalties + worth), float)

    def beside(self, bands: RunProgram) -> RunProgram:
        """With these rows after those of the bands, and the batches after the options."""
        rows, batches, options = self.rows, self.rows.batch_rows(), len(bands.costs)
        row = np.r_[rows.options.owners, batches.owners]
        values = np.r_[rows.amounts, rows.sizes[batches.items]] / self.scales[row]
        banded = np.arange(options).repeat(np.diff(bands.run_starts))
        column = np.r_[banded, rows.options.items, options + batches.items]
        order, row = (
            np.argsort(column, kind="stable"),
            (row + len(bands.at_least)).astype(np.uint32),
        )
        return RunProgram(
            np.r_[bands.costs, np.zeros(len(rows.sizes))],
            np.r_[bands.at_least, rows.needed / self.scales],
            np.r_[bands.penalties, np.zeros(len(rows.needed))],
            np.r_[0, np.cumsum(np.bincount(column, minlength=options + len(rows.sizes)))],
            np.concatenate((bands.first_rows, row))[order],
            np.concatenate((bands.end_rows, row + 1))[order],
            np.concatenate((bands.values, values.astype(np.float32)))[order],
        )

    def reviewed(self, shares: Floats, batches: Floats, prices: Floats) -> tuple[Integers, Mask]:
        """The cores that a fractional plan breaks, and which of these rows still matter."""
        rows, missed = self.rows, self.rows.missed(batches * self.rows.sizes)
        spare = (
            rows.sent(shares) + missed.totals[rows.past] - missed.totals[rows.first] - rows.needed
        )
        return broken_cores(rows.recorder, shares, missed), (prices > 0) | (
            spare < _IDLE * self.scales
        )

    def carried_over(
        self, old: DataBlock, batches: Floats, prices: Floats
    ) -> tuple[Floats, Floats]:
        """The values of another block's columns and rows, for ours."""
        missed = old.rows.missed(batches * old.rows.sizes)
        ours, kept = np.zeros(len(self.scales)), np.isin(old.rows.cores, self.rows.cores)
        ours[np.searchsorted(self.rows.cores, old.rows.cores[kept])] = prices[kept]
        return (np.diff(missed.before(self.rows.cuts)) / self.rows.sizes).clip(0, 1), ours

    def certified(
        self, found: Certificate, multipliers: Floats, rate: float, worth: int
    ) -> Certificate:
        """Less what is gained by leaving unsent the batches whose rows pay more than that costs."""
        whole, rows = 2**found.bits, self.rows
        prices = np.array([int(price) for price in np.floor(multipliers * float(whole))], object)
        rate_units = max(int(found.rate * whole), int(rate * whole))
        excess = (
            rows.paid_by_grain(prices) - rows.penalties.astype(object) * rate_units - worth * whole
        )
        gained = Fraction(int((np.maximum(excess, 0) * rows.sizes).sum()), whole)
        return replace(found, least=found.least - gained, rate=Fraction(rate_units, whole))
