"""A scenario as plain values. Times and lengths are in microseconds, moments since 1970."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace
from typing import NamedTuple, TypeVar

import numpy as np

from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.reading.times.counts import DAY, SECOND

_Moment = TypeVar("_Moment", int, Integers)

MINUTE = 60 * SECOND
FOREVER = 2**60


class Station(SimpleNamespace):
    """Its `name`, and a value for each of the rules' station columns."""


class Satellite(SimpleNamespace):
    """Its `name` and `importance`, and a value for each of the rules' satellite columns."""


class Closure(NamedTuple):
    """An outage, of a station for all satellites unless it names one."""

    station: int
    start: int
    end: int
    reason: str = ""
    satellite: int | None = None


class Booked(NamedTuple):
    """A contact of a plan. `row` is its pass, if it has one in the table."""

    satellite: int
    station: int
    start: int
    end: int
    row: int = -1
    antenna: int = 0
    """From 1, or 0 if none is named."""


class Intervals(NamedTuple):
    """Parts of passes, a column for each field."""

    row: Integers
    start: Integers
    end: Integers

    def select(self, which: Indices | Mask) -> Intervals:
        return Intervals(self.row[which], self.start[which], self.end[which])

    @classmethod
    def of(cls, contacts: Iterable[Booked]) -> Intervals:
        table = np.array([(each.row, each.start, each.end) for each in contacts], np.int64)
        return cls(*table.reshape(-1, 3).T)

    @classmethod
    def joined(cls, *parts: Intervals) -> Intervals:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class PassList:
    """A column for each field. Satellites and stations are places in the scenario's lists."""

    satellite: Integers
    station: Integers
    start: Integers
    end: Integers
    priority: Sequence[Decimal]
    request: Integers
    """Passes with the same number are alternatives. -1 is no request."""
    required: Mask
    excluded: Mask
    lines: Sequence[int]

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    begin: int
    end: int
    objective: str
    budget: Decimal | None
    stations: Sequence[Station]
    satellites: Sequence[Satellite]
    passes: PassList
    outages: Sequence[Closure] = ()
    history: Sequence[Booked] = ()
    """Contacts that began before the horizon. They count for gaps, and hold their antennas."""

    @property
    def days(self) -> int:
        return -((self.begin - self.end) // DAY)

    def day_of(self, moment: _Moment) -> _Moment:
        return (moment - self.begin) // DAY

    def of_satellites(self, field: str, unset: int = FOREVER) -> Integers:
        return _column(self.satellites, field, unset)

    def of_stations(self, field: str, unset: int = FOREVER) -> Integers:
        return _column(self.stations, field, unset)


def _column(subjects: Sequence[Station | Satellite], field: str, unset: int) -> Integers:
    values = (getattr(each, field) for each in subjects)
    return np.array([unset if value is None else value for value in values], np.int64)


def columns_of(contacts: Sequence[Booked]) -> Integers:
    """Their satellites, stations, starts and ends."""
    return np.array([each[:4] for each in contacts], np.int64).reshape(-1, 4).T
