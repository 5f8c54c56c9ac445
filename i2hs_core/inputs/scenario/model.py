"""A scenario as plain values. Times and lengths are in microseconds, moments since 1970."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from types import SimpleNamespace
from typing import NamedTuple, TypeVar

import numpy as np

from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.reading.times.counts import DAY, SECOND

_Moment = TypeVar("_Moment", int, Integers)

MINUTE = 60 * SECOND
FOREVER = 2**60
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Station(SimpleNamespace):
    """Its `name`, and a value for each of the rules' columns of stations and of providers."""


class Satellite(SimpleNamespace):
    """Its `name` and `importance`, and a value for each of the rules' satellite columns."""


class Closure(NamedTuple):
    """An outage of a station, for all satellites and antennas unless it names one."""

    station: int
    start: int
    end: int
    reason: str = ""
    satellite: int | None = None
    antenna: int = 0


class Account(NamedTuple):
    """What a provider bills together."""

    provider: str
    month: str
    """Such as 2026-03, in UTC."""

    @classmethod
    def of(cls, provider: str, time: int) -> Account:
        return cls(provider, f"{moment(time):%Y-%m}")


def moment(time: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time)


def month_start(time: int, later: int = 0) -> int:
    month = np.datetime64(time, "us").astype("datetime64[M]") + later
    return int(month.astype("datetime64[us]").astype(np.int64))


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
    antenna: Integers
    """One that has outages of its own, or 0 for any other."""

    def select(self, which: Indices | Mask) -> Intervals:
        return Intervals(*(column[which] for column in self))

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
    """What stands before the horizon and beyond it. A station that is gone is -1."""
    failed: Set[Booked] = frozenset()
    """Those of the history that count for the limits, but meet no need."""
    barred: Mapping[int, str] = field(default_factory=dict)
    """The passes that are not to be asked for again, by row: `rejected` or `withdrawn`."""
    day_zero: int | None = None
    """When some day began, if days are not counted from `begin`."""
    since: Mapping[int, int] = field(default_factory=dict)
    """By satellite, when its needs began, if that was before `begin`."""
    held: Mapping[int, Decimal] = field(default_factory=dict)
    """The passes in which a provider holds a contact, by row, and what cancelling it costs."""
    spent: Mapping[Account, Decimal] = field(default_factory=dict)
    """What is owed whatever the plan."""

    @property
    def first_day(self) -> int:
        """When the day under way began."""
        return (
            self.begin if self.day_zero is None else self.begin - (self.begin - self.day_zero) % DAY
        )

    @property
    def days(self) -> int:
        return -((self.first_day - self.end) // DAY)

    def day_of(self, time: _Moment) -> _Moment:
        return (time - self.first_day) // DAY

    @cached_property
    def heard(self) -> list[Booked]:
        return [contact for contact in self.history if contact not in self.failed]

    def account(self, station: int, time: int) -> Account:
        return Account.of(self.stations[station].provider, time)

    @cached_property
    def lanes(self) -> dict[tuple[int, int], int]:
        """How many antennas stand behind each pair of a station and an `Intervals.antenna`."""
        named = {(it.station, it.antenna): 1 for it in self.outages if it.antenna}
        taken = Counter(station for station, _ in named)
        others = {(at, 0): it.antennas - taken[at] for at, it in enumerate(self.stations)}
        return dict(sorted((named | others).items()))

    def lane_of(self, contact: Booked) -> int:
        return contact.antenna if (contact.station, contact.antenna) in self.lanes else 0

    def intervals(self, contacts: Iterable[Booked]) -> Intervals:
        rows = [(each.row, each.start, each.end, self.lane_of(each)) for each in contacts]
        return Intervals(*np.array(rows, np.int64).reshape(-1, 4).T)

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
