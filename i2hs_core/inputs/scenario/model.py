"""A scenario as plain values. Times and lengths are in microseconds, moments since 1970."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from functools import cached_property
from types import SimpleNamespace
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from i2hs_core.inputs.scenario.backlog import MEGABIT, Backlog
from i2hs_core.problem.rows import Floats, Indices, Integers, Mask
from i2hs_core.reading.times.counts import DAY, SECOND

_Moment = TypeVar("_Moment", int, Integers)

Bands: TypeAlias = frozenset[str] | None
"""None is every band."""

MINUTE = 60 * SECOND
FOREVER = 2**60
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Station(SimpleNamespace):
    """Its `name`, and a value for each of the rules' columns of stations and of providers."""


class Satellite(SimpleNamespace):
    """Its `name` and `importance`, and a value for each of the rules' satellite columns."""


class Requirement(SimpleNamespace):
    """What one row asks for a `satellite`: an `importance`, and a value for each need's column.

    It is the satellite's own row, or one of `needs.csv`, which may say which contacts count.
    """

    band: Bands = None
    at: Set[int] | None = None
    """The stations that count, if not all do."""
    begin: int = -FOREVER
    end: int = FOREVER
    """Its window, which is not cut to the horizon."""
    label: str = ""
    """Its bands and stations in words, such as "in S at Troll"."""
    where: str = ""
    """Its line in `needs.csv`, in words."""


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
    rate: Integers | None = None
    """From a link budget, in bits a second; -1 where the table gives none."""
    peak: Floats | None = None
    """The highest elevation in degrees; NaN where the table gives none."""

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
    further: Sequence[Requirement] = ()
    """From `needs.csv`."""
    backlogs: Mapping[int, Backlog] = field(default_factory=dict)
    """Of the satellites that collect data."""
    minutes_per_gb: Decimal = Decimal(1)
    grain: int = MEGABIT
    """Data is counted in whole steps of so many bits."""
    rolls: bool = False
    """Whether it begins now, so that a later plan will look beyond its end."""

    @cached_property
    def requirements(self) -> list[Requirement]:
        """The satellites' own, in their order, and then the further ones."""
        own = (Requirement(satellite=at, **vars(it)) for at, it in enumerate(self.satellites))
        return [*own, *self.further]

    def began(self, requirement: Requirement) -> int:
        """When it came into force."""
        return max(requirement.begin, self.since.get(requirement.satellite, self.begin))

    def bands(self, satellite: int, station: int) -> Bands:
        """Those that a contact of the two carries. A station that is gone had them all."""
        theirs = self.stations[station].bands if station >= 0 else None
        return _common(self.satellites[satellite].bands, theirs)

    def carries(self, satellite: int, station: int, wanted: Bands = None) -> bool:
        """Whether a contact of the two carries one of these bands."""
        return _common(self.bands(satellite, station), wanted) != frozenset()

    def serves(self, requirement: Requirement, station: int) -> bool:
        """Whether its satellite's contacts at this station count for it."""
        if requirement.at is not None and station not in requirement.at:
            return False
        return not requirement.band or self.carries(
            requirement.satellite, station, requirement.band
        )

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

    def heard_for(self, requirement: Requirement) -> list[Booked]:
        own = self._heard_of.get(requirement.satellite, ())
        return [contact for contact in own if self.serves(requirement, contact.station)]

    @cached_property
    def _heard_of(self) -> dict[int, list[Booked]]:
        own = defaultdict(list)
        for contact in self.heard:
            own[contact.satellite].append(contact)
        return own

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

    def contacts(self, intervals: Intervals) -> list[Booked]:
        passes, (row, start, end, antenna) = self.passes, intervals
        columns = passes.satellite[row], passes.station[row], start, end, row, antenna
        return list(map(Booked, *(column.tolist() for column in columns)))

    def of_satellites(self, field: str, unset: int = FOREVER) -> Integers:
        return _column(self.satellites, field, unset)

    def of_stations(self, field: str, unset: int = FOREVER) -> Integers:
        return _column(self.stations, field, unset)


def _common(one: Bands, other: Bands) -> Bands:
    return other if one is None else one if other is None else one & other


def _column(subjects: Sequence[Station | Satellite], field: str, unset: int) -> Integers:
    values = (getattr(each, field) for each in subjects)
    return np.array([unset if value is None else value for value in values], np.int64)


def columns_of(contacts: Sequence[Booked]) -> Integers:
    """Their satellites, stations, starts and ends."""
    return np.array([each[:4] for each in contacts], np.int64).reshape(-1, 4).T
