"""The rules that are met as far as they can be. Taking an option never raises a shortfall."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.problem.rows import Indices, Integers, distinct


@dataclass(frozen=True, eq=False)
class Demand:
    """The amounts of class `c` should sum to `wanted[c]`. Each unit short costs `penalties[c]`."""

    classes: Integers
    amounts: Integers
    wanted: Integers
    penalties: Integers

    def select(self, options: Indices) -> Demand:
        return replace(self, classes=self.classes[options], amounts=self.amounts[options])

    @cached_property
    def band(self) -> Band:
        return Band(self.classes, self.classes + 1, self.amounts, self.wanted, self.penalties)


@dataclass(frozen=True, eq=False)
class Revisit:
    """Satellite `s` should wait at most `longest[s]`, from `since[s]` on and up to `until`.

    Each unit of time by which a gap is too long costs `penalties[s]`.
    """

    satellite: Integers
    start: Integers
    end: Integers
    longest: Integers
    penalties: Integers
    since: Integers
    until: int

    def select(self, options: Indices) -> Revisit:
        satellite, start, end = self.satellite[options], self.start[options], self.end[options]
        return replace(self, satellite=satellite, start=start, end=end)

    @property
    def band(self) -> Band:
        """A satellite is overdue at a moment if no contact touches the `longest` before it.

        A row is a span of moments that the same options cover: a core, of which one must be
        taken. The time for which a satellite is overdue is the shortfall of its gaps.
        """
        return self._rows[0]

    @property
    def spans(self) -> tuple[Integers, Integers, Integers]:
        """Each row's satellite, and the first and last moment of its span."""
        return self._rows[1]

    @cached_property
    def _rows(self) -> tuple[Band, tuple[Integers, Integers, Integers]]:
        lane, own = self.until + 1, self.satellite
        due = np.clip(self.since + self.longest, 0, self.until)
        due[self.penalties == 0] = self.until
        start = own * lane + np.clip(self.start, due[own], self.until)
        end = own * lane + np.clip(self.end + self.longest[own], due[own], self.until)
        lanes = np.arange(len(due)) * lane
        edges = distinct(np.concatenate((start, end, lanes + due, lanes + self.until)))
        satellite, moment = np.divmod(edges, lane)
        inside = moment < self.until
        satellite, moment, lengths = satellite[inside], moment[inside], np.diff(edges)[inside[:-1]]
        first, past = np.searchsorted(edges[inside], start), np.searchsorted(edges[inside], end)
        ones, penalties = np.ones(len(own), np.int64), lengths * self.penalties[satellite]
        band = Band(first, past, ones, np.ones(len(moment), np.int64), penalties)
        return band, (satellite, moment, moment + lengths)
