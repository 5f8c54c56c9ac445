"""A contact as a provider and a planner know it: by its names, with an id and a state."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from i2hs_core.inputs.scenario.model import Account
from i2hs_core.inputs.scenario.rules.rule import span_of
from i2hs_core.reading.tables.names import identity


class BookingStatus(StrEnum):
    UNSENT = "unsent"
    """In the plan, but not booked: it is too far ahead, or the provider's list lacks it."""
    PLANNED = "planned"
    """Listed for booking, and so taken as booked."""
    CONFIRMED = "confirmed"
    FLOWN = "flown"
    FAILED = "failed"
    CANCELLED = "cancelled"
    REJECTED = "rejected"
    WITHDRAWN = "withdrawn"
    """Cancelled by an accepted edit."""

    @property
    def is_held(self) -> bool:
        return self in (BookingStatus.PLANNED, BookingStatus.CONFIRMED, BookingStatus.FLOWN)

    @property
    def is_paid(self) -> bool:
        return self.is_held or self is BookingStatus.FAILED

    @property
    def is_in_plan(self) -> bool:
        return self.is_held or self is BookingStatus.UNSENT

    @property
    def bars_its_pass(self) -> bool:
        return self in (BookingStatus.REJECTED, BookingStatus.WITHDRAWN)


class Booking(NamedTuple):
    """The scenario may not know its names."""

    satellite: str
    station: str
    start: int
    end: int
    antenna: int = 0
    id: str = ""
    """Ours, for life."""
    status: BookingStatus = BookingStatus.PLANNED
    price: Decimal | None = None
    fee: Decimal = Decimal(0)
    """What cancelling it has cost."""
    provider: str = ""
    provider_id: str = ""
    revision: int = 0
    """How often it has changed, for calendars."""
    pinned: bool = False
    """By an accepted edit."""
    reported: bool = False
    """Whether a row of the table of bookings has told of it."""
    rate: int = 0
    """At which it sends data, in bits a second."""

    @property
    def link(self) -> tuple[str, str]:
        return identity(self.satellite), identity(self.station)

    @property
    def owed(self) -> Decimal:
        return (self.price or Decimal(0)) if self.status.is_paid else self.fee

    @property
    def times(self) -> tuple[int, int]:
        return self.start, self.end

    @property
    def contact(self) -> tuple[str, str, int, int]:
        """Who, where and when."""
        return self.satellite, self.station, self.start, self.end

    def overlaps(self, other: Booking) -> bool:
        return self.start < other.end and other.start < self.end

    def revised(self, **changes: Any) -> Booking:
        changed = self._replace(**changes)
        return changed._replace(revision=self.revision + 1) if changed != self else self

    def __str__(self) -> str:
        return f"{self.satellite} at {self.station}, {span_of(self.start, self.end)}"


def with_ids(bookings: Sequence[Booking]) -> list[Booking]:
    """Those that lack an id get one, made of their names and their first start."""
    taken, named = {booking.id for booking in bookings}, []
    for booking in bookings:
        seed, own = repr((booking.link, booking.start)), booking.id
        while not booking.id and own in taken:
            seed = own = hashlib.sha256(seed.encode(errors="replace")).hexdigest()[:16]
        taken.add(own)
        named.append(booking._replace(id=own))
    return named


def owed(bookings: Iterable[Booking]) -> dict[Account, Decimal]:
    totals = defaultdict[Account, Decimal](Decimal)
    for booking in bookings:
        totals[Account.of(booking.provider, booking.start)] += booking.owed
    return dict(totals)


def by_link(bookings: Sequence[Booking]) -> defaultdict[tuple[str, str], list[int]]:
    places = defaultdict(list)
    for place, booking in enumerate(bookings):
        places[booking.link].append(place)
    return places
