"""From what stands to a new plan: what to tell the providers, and the record that follows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

from i2hs_core.inputs.scenario.bookings.booking import Booking, BookingStatus, with_ids
from i2hs_core.inputs.scenario.bookings.plan_file import named
from i2hs_core.inputs.scenario.bookings.record import PlanRecord
from i2hs_core.inputs.scenario.bookings.standing import Footing, remembered_from
from i2hs_core.inputs.scenario.model import Booked, Scenario, month_start
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.cancellation import fee_for
from i2hs_core.inputs.scenario.rules.lead_time import is_due
from i2hs_core.inputs.scenario.rules.links import rate_of
from i2hs_core.words import some


class Action(StrEnum):
    BOOK = "book"
    CANCEL = "cancel"
    MOVE = "move"
    ANTENNA = "change antenna"


class Change(NamedTuple):
    action: Action
    booking: Booking
    """As it is to be, or as it stood if it is cancelled."""
    before: Booking | None = None
    note: str = ""


class Settled(NamedTuple):
    changes: list[Change]
    """In order of time."""
    bookings: list[Booking]
    doubts: list[str]


def settle(start: Footing, plan: Sequence[Booked], *, by_hand: bool = False) -> Settled:
    """What is changed `by_hand` stays: later plans keep it, and keep out what it drops."""
    scenario, fresh = start.scenario, {contact.row: contact for contact in plan}
    after, lost = {it.id: it for it in start.bookings}, defaultdict(list)
    steps: list[tuple[Action, str, Booking | None, str]] = []
    for old, row, _, frozen, pinned in start.upcoming:
        word = "pinned" if pinned else "frozen" if frozen else ""
        if (contact := fresh.pop(row, None)) is None:
            after[old.id] = _cancelled(start, old, by_hand)
            if word and not by_hand:
                lost[word].append(str(old))
            if old.status.is_held:
                note = f"{word}, but no longer possible" if word and not by_hand else ""
                steps.append((Action.CANCEL, old.id, None, note))
            continue
        new = _booking(scenario, contact, old)
        action, is_changed = _action(old, new), (new.times, new.antenna) != (old.times, old.antenna)
        after[old.id] = new._replace(pinned=True) if by_hand and is_changed else new
        if action is Action.BOOK:
            steps.append((action, old.id, None, word))
        elif action:
            follows = word and action is Action.MOVE and not by_hand
            steps.append((action, old.id, old, f"{word}, and follows its pass" if follows else ""))
    unsent = Booking("", "", 0, 0, status=BookingStatus.UNSENT, revision=-1, pinned=by_hand)
    added = [_booking(scenario, contact, unsent) for contact in fresh.values()]
    bookings = with_ids([*after.values(), *added])
    changes = [Change(action, after[key], before, note) for action, key, before, note in steps]
    changes += [Change(Action.BOOK, it) for it in bookings[len(after) :] if it.status.is_held]
    changes.sort(key=lambda it: (it.booking.start, it.action is not Action.CANCEL))
    doubts = [
        f"{word.title()}, but no longer possible, and so cancelled: {some(names, 5)}."
        for word, names in lost.items()
    ]
    return Settled(changes, sorted(bookings, key=lambda it: it.start), doubts)


def _booking(scenario: Scenario, contact: Booked, old: Booking) -> Booking:
    satellite, station, start, end, antenna = named(scenario, contact)[:5]
    new = old.revised(satellite=satellite, station=station, start=start, end=end, antenna=antenna)
    if not old.antenna and new.contact == old.contact:
        new = new._replace(revision=old.revision)
    if old.status is BookingStatus.UNSENT and is_due(scenario, contact):
        new = new._replace(status=BookingStatus.PLANNED, revision=old.revision + 1)
    price = old.price if old.status.is_held and new.times == old.times else None
    provider = scenario.stations[contact.station].provider
    return new._replace(
        price=price_of(scenario, contact) if price is None else price,
        provider=provider,
        rate=rate_of(scenario, contact),
    )


def _action(old: Booking, new: Booking) -> Action | None:
    if not old.status.is_held:
        return Action.BOOK if new.status.is_held else None
    if new.times != old.times:
        return Action.MOVE
    return Action.ANTENNA if old.antenna not in (0, new.antenna) else None


def _cancelled(start: Footing, old: Booking, by_hand: bool) -> Booking:
    scenario, fee = start.scenario, Decimal(0)
    # A station that is gone is still on its provider's terms.
    places = [at for at, it in enumerate(scenario.stations) if it.provider == old.provider]
    if old.status.is_held and places:
        fee = fee_for(scenario, places[0], old.start, old.price or Decimal(0))
    status = BookingStatus.WITHDRAWN if by_hand else BookingStatus.CANCELLED
    return old.revised(status=status, fee=fee, pinned=False)


def recent(scenario: Scenario, bookings: Iterable[Booking]) -> list[Booking]:
    """Those of whole months, back to where the record's memory ends or a need's window began."""
    earliest = month_start(remembered_from(scenario))
    return [booking for booking in bookings if booking.start >= earliest]


def next_record(start: Footing, bookings: Sequence[Booking], **more: Any) -> PlanRecord:
    """Of what is older it keeps each satellite's last contact."""
    scenario, kept = start.scenario, recent(start.scenario, bookings)
    older = bookings[: len(bookings) - len(kept)]
    last = {booking.link[0]: booking for booking in older if booking.status.is_held}
    since = {
        it.name: scenario.since.get(at, scenario.begin) for at, it in enumerate(scenario.satellites)
    }
    return PlanRecord.model_construct(
        begin=scenario.begin,
        end=scenario.end,
        contacts=[*last.values(), *kept],
        day_zero=scenario.first_day,
        since=since,
        queues=start.aboard.kept,
        **more,
    )
