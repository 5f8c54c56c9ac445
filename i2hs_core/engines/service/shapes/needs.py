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
    """Class `c` should wait at most `longest[c]` for an option, from `since[c]` up to `until[c]`.

    Each unit of time by which a gap is too long costs `penalties[c]`. A class's options are of one
    satellite, and an option of class -1 ends no gap.
    """

    classes: Integers
    start: Integers
    end: Integers
    longest: Integers
    penalties: Integers
    since: Integers
    until: Integers

    def select(self, options: Indices) -> Revisit:
        classes, start, end = self.classes[options], self.start[options], self.end[options]
        return replace(self, classes=classes, start=start, end=end)

    @property
    def band(self) -> Band:
        """A class is overdue at a moment if no contact touches the `longest` before it.

        A row is a span of moments that the same options cover: a core, of which one must be
        taken. The time for which a class is overdue is the shortfall of its gaps.
        """
        return self._rows[0]

    @property
    def spans(self) -> tuple[Integers, Integers, Integers]:
        """Each row's class, and the first and last moment of its span."""
        return self._rows[1]

    @cached_property
    def _rows(self) -> tuple[Band, tuple[Integers, Integers, Integers]]:
        until, own = self.until, self.classes.clip(min=0)
        lane = int(until.max(initial=0)) + 1
        due = np.where(self.penalties > 0, np.clip(self.since + self.longest, 0, until), until)
        latest = np.where(self.classes < 0, due[own], until[own])
        start = own * lane + np.clip(self.start, due[own], latest)
        end = own * lane + np.clip(self.end + self.longest[own], due[own], latest)
        lanes = np.arange(len(due)) * lane
        edges = distinct(np.concatenate((start, end, lanes + due, lanes + until)))
        classes, moment = np.divmod(edges, lane)
        inside = moment < until[classes]
        classes, moment, lengths = classes[inside], moment[inside], np.diff(edges)[inside[:-1]]
        first, past = np.searchsorted(edges[inside], start), np.searchsorted(edges[inside], end)
        ones, penalties = np.ones(len(own), np.int64), lengths * self.penalties[classes]
        band = Band(first, past, ones, np.ones(len(moment), np.int64), penalties)
        return band, (classes, moment, moment + lengths)
