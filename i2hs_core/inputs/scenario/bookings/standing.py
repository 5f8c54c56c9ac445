"""Where a plan starts from: the record and the reports, found again among today's passes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from i2hs_core.inputs.scenario.bookings.aboard import Aboard, aboard
from i2hs_core.inputs.scenario.bookings.booking import Booking, BookingStatus, owed
from i2hs_core.inputs.scenario.bookings.mismatches import departed, unmatched
from i2hs_core.inputs.scenario.bookings.plan_file import locate
from i2hs_core.inputs.scenario.bookings.record import MEMORY, PlanRecord
from i2hs_core.inputs.scenario.bookings.reports import with_reports
from i2hs_core.inputs.scenario.keys import ScenarioKeys
from i2hs_core.inputs.scenario.model import FOREVER, MINUTE, Booked, Scenario
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.cancellation import fee_for
from i2hs_core.inputs.scenario.rules.links import rate_of
from i2hs_core.inputs.scenario.rules.totals import ALL, TotalContacts
from i2hs_core.inputs.scenario.rules.windows import windows_by_row, windows_by_satellite
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.names import identity
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.words import some

_Pairs = Sequence[tuple[Booking, Booked | None]]


class Upcoming(NamedTuple):
    """A booking in the horizon."""

    booking: Booking
    row: int
    """Its pass today, or -1."""
    followed: Booked | None
    """As near to the booking as its pass allows today. None if the pass allows no contact."""
    frozen: bool
    pinned: bool


@dataclass(frozen=True, eq=False)
class Footing:
    scenario: Scenario
    """With its history, its days, and what is held and spent."""
    record: PlanRecord | None
    bookings: list[Booking]
    """All of them, as they really are."""
    located: list[Booked | None]
    upcoming: list[Upcoming]
    aboard: Aboard
    doubts: list[str]


def footing(
    scenario: Scenario,
    passes: Passes,
    keys: ScenarioKeys,
    record: PlanRecord | None,
    reports: Sequence[Booking],
    collections: Mapping[int, Sequence[tuple[int, int]]],
) -> Footing:
    reports, doubts = _in_our_names(scenario, passes, reports, record)
    recorded, complete = record.contacts if record else [], keys.bookings == "complete"
    bookings, pinned = with_reports(recorded, reports, scenario.begin, complete=complete)
    located = locate(scenario, passes, bookings)
    prices = {booking.id: booking.price for booking in recorded}
    pairs = [
        (_priced(scenario, it, at, prices.get(it.id)), at)
        for it, at in zip(bookings, located, strict=True)
    ]

    def is_upcoming(booking: Booking) -> bool:
        inside = scenario.begin <= booking.start and booking.end <= scenario.end
        return inside and booking.status.is_in_plan

    coming = sorted((pair for pair in pairs if is_upcoming(pair[0])), key=lambda it: it[0].start)
    outside = [pair for pair in pairs if not is_upcoming(pair[0])]
    scenario = _with_history(_with_days(scenario, keys, record), outside, coming)
    scenario = _with_money(scenario, outside, coming)
    bookings = [booking for booking, _ in pairs]
    data = aboard(scenario, collections, record, bookings)
    scenario = replace(scenario, backlogs=data.backlogs)
    if eager := {it.satellite for it in scenario.further if it.min_contacts == ALL}:
        scenario = TotalContacts().counted_out(scenario, windows_by_satellite(scenario, eager))
    upcoming = _upcoming(scenario, coming, int((keys.freeze_hours or 0) * 60 * MINUTE), pinned)
    doubts += [*unmatched(scenario, passes, record, reports), *departed(scenario, record)]
    return Footing(scenario, record, bookings, located, upcoming, data, doubts + data.doubts)


def remembered_from(scenario: Scenario) -> int:
    """A need's window counts all the contacts that it has had."""
    under_way = (
        it.begin for it in scenario.further if it.begin > -FOREVER and it.end > scenario.begin
    )
    return min([scenario.first_day - MEMORY, *under_way])


def _upcoming(scenario: Scenario, coming: _Pairs, freeze: int, pinned: set[str]) -> list[Upcoming]:
    """Of several bookings in one pass, one that is held keeps it."""
    open_ = windows_by_row(scenario, (found.row for _, found in coming if found and found.row >= 0))
    upcoming, taken = [], {-1}
    for booking, found in sorted(coming, key=lambda pair: not pair[0].status.is_held):
        row = found.row if found and found.row not in taken else -1
        taken.add(row)
        # Within its provider's notice, a contact that is given up cannot be booked again.
        notice = scenario.stations[found.station].lead if found and found.station >= 0 else 0
        frozen = booking.status.is_held and booking.start < scenario.begin + max(freeze, notice)
        followed = _followed(scenario, found, open_[row]) if found and row >= 0 else None
        is_pinned = booking.pinned or booking.id in pinned
        upcoming.append(Upcoming(booking, row, followed, frozen or is_pinned, is_pinned))
    return upcoming


def _in_our_names(
    scenario: Scenario, passes: Passes, reports: Sequence[Booking], record: PlanRecord | None
) -> tuple[list[Booking], list[str]]:
    """A row under names that neither the scenario nor the record has is another mission's."""
    ours, strangers = [], []
    recorded = {booking.link for booking in record.contacts} if record and reports else set()
    for report, found in zip(reports, locate(scenario, passes, reports), strict=True):
        if found and found.station >= 0:
            satellite = scenario.satellites[found.satellite]
            station = scenario.stations[found.station]
            antenna = found.antenna if found.antenna <= station.antennas else 0
            ours.append(
                report._replace(satellite=satellite.name, station=station.name, antenna=antenna)
            )
        elif report.link in recorded:
            ours.append(report)
        elif report.end > scenario.first_day:
            strangers.append(f"{report.satellite} at {report.station}")
    doubt = f"Bookings under names that the scenario lacks: {some([*dict.fromkeys(strangers)])}."
    return ours, [doubt] if strangers else []


def _priced(
    scenario: Scenario, booking: Booking, found: Booked | None, was: Decimal | None
) -> Booking:
    """A price stays what it was when the contact was booked, and a rate when it was flown."""
    if found is None or found.station < 0:
        # One that was reported at other times cannot be priced anew at a station that is gone.
        return booking._replace(price=was)
    price = price_of(scenario, found) if booking.price is None else booking.price
    provider, rate = scenario.stations[found.station].provider, rate_of(scenario, found)
    if booking.start < scenario.begin:
        provider, rate = booking.provider or provider, booking.rate or rate
    return booking._replace(price=price, provider=provider, rate=rate)


def _with_days(scenario: Scenario, keys: ScenarioKeys, record: PlanRecord | None) -> Scenario:
    if record is None or record.begin == record.end:
        return scenario
    known = {identity(name): time for name, time in record.since.items()}
    usual = scenario.begin if known else record.begin
    times = (known.get(identity(each.name), usual) for each in scenario.satellites)
    since = {place: time for place, time in enumerate(times) if time < scenario.begin}
    day_zero = record.begin if record.day_zero is None else record.day_zero
    return replace(scenario, since=since, day_zero=day_zero if keys.begin is None else None)


def _with_history(scenario: Scenario, outside: _Pairs, coming: _Pairs) -> Scenario:
    """Of the distant past only a satellite's last contact matters, unless it has further needs."""
    known = [(booking.status, _on_an_antenna(scenario, it)) for booking, it in outside if it]
    heard = sorted(
        (it for status, it in known if status.is_held and it.start < scenario.begin),
        key=lambda it: it.end,
    )
    last = {contact.satellite: contact for contact in heard}
    since = dict.fromkeys((it.satellite for it in scenario.further), remembered_from(scenario))
    history = [
        it
        for status, it in known
        if status.is_paid
        and (
            it.end > since.get(it.satellite, scenario.first_day - DAY)
            or last.get(it.satellite) is it
        )
    ]
    failed = {it for status, it in known if status is BookingStatus.FAILED}
    # The provider may have taken a second try at a pass that it first refused.
    held = {-1, *(found.row for booking, found in coming if found and booking.status.is_held)}
    barred = {it.row: status for status, it in known if status.bars_its_pass and it.row not in held}
    used = [it.row for status, it in known if status.is_paid and it.row >= 0]
    excluded, required = scenario.passes.excluded.copy(), scenario.passes.required.copy()
    excluded[used], required[[*used, *barred]] = True, False
    passes = replace(scenario.passes, excluded=excluded, required=required)
    return replace(scenario, passes=passes, history=history, failed=failed, barred=barred)


def _on_an_antenna(scenario: Scenario, contact: Booked) -> Booked:
    """Where every antenna has outages of its own, there is no other for a contact to be on."""
    is_homeless = scenario.lanes.get((contact.station, scenario.lane_of(contact))) == 0
    return contact._replace(antenna=1) if is_homeless else contact


def _with_money(scenario: Scenario, outside: _Pairs, coming: _Pairs) -> Scenario:
    held, settled = dict[int, Decimal](), [booking for booking, _ in outside]
    for booking, found in coming:
        if booking.status.is_held and found and found.station >= 0:
            fee = fee_for(scenario, found.station, booking.start, booking.price or Decimal(0))
            if found.row >= 0 and found.row not in held:
                held[found.row] = fee
            else:
                settled.append(booking._replace(status=BookingStatus.CANCELLED, fee=fee))
    return replace(scenario, held=held, spent=owed(settled))


def _followed(scenario: Scenario, contact: Booked, spans: list[tuple[int, ...]]) -> Booked | None:
    if not spans:
        return None

    def nearness(span: tuple[int, ...]) -> tuple[int, bool]:
        start, end, lane = span
        overlap = min(end, contact.end) - max(start, contact.start)
        return overlap, lane == scenario.lane_of(contact)

    first, last, antenna = max(spans, key=nearness)
    rules, contact = scenario.satellites[contact.satellite], contact._replace(antenna=antenna)
    if not rules.trim:
        return contact._replace(start=first, end=last)
    length = -(-max(contact.end - contact.start, rules.min_length) // SECOND) * SECOND
    length = min(length, last - first, (rules.max_length or length) // SECOND * SECOND)
    start = min(max(contact.start // SECOND * SECOND, first), last - length)
    return contact._replace(start=start, end=start + length)
