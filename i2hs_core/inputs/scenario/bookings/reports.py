"""What really happened, as `bookings.csv` or a pass list tells it, brought into the record."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.bookings.booking import Booking, BookingStatus, by_link, with_ids
from i2hs_core.inputs.scenario.bookings.plan_file import contacts_of
from i2hs_core.reading.cells import quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.columns import STATUS
from i2hs_core.reading.passes.read import Passes, read_passes
from i2hs_core.reading.passes.statuses import RESERVED, reserved_rows, status_words
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.reading.tables.header import Column, match
from i2hs_core.reading.understanding import Understanding
from i2hs_core.words import some

_COLUMNS = (
    STATUS,
    Column.of("id", "contact id, booking id, reservation id, provider id, scheduled activity id"),
)
_UNREAD = ("priority=", "status=", "cancelled=")
_PINNED = re.compile(r"pin(ned)?|required?|mandatory|must|locked")
# The first that fits counts. A pass that is merely on offer says nothing.
_STATUSES = {
    "failed to schedule|reject.*|denied|declined|refused|bumped": BookingStatus.REJECTED,
    "(aws )?fail(ed|ure)|missed|aborted|no contact|bad": BookingStatus.FAILED,
    "(aws )?cancel.*|deleted|withdrawn|revoked|removed|void.*|scrubbed": BookingStatus.CANCELLED,
    "flown|completed?|done|success.*|executed|good": BookingStatus.FLOWN,
    f"|{RESERVED}|approved|accepted|active|future|ok": BookingStatus.CONFIRMED,
    "requested|pending|submitted|planned|tentative": BookingStatus.PLANNED,
    "available|open|free|predicted": None,
}


class Reports(NamedTuple):
    rows: list[Booking]
    """With the provider's id as `provider_id`. A pin is unsent."""
    said: Understanding


def read_reports(source: TableSource | None, passes: Passes, options: ReadOptions) -> Reports:
    """What a pass list shows as reserved comes first, so that a row overrules it."""
    said = Understanding([], [], [])
    rows = [
        Booking(
            passes.satellite.of(row),
            passes.station.of(row),
            int(passes.start[row]),
            int(passes.end[row]),
            status=BookingStatus.CONFIRMED,
        )
        for row in np.flatnonzero(reserved_rows(passes.table)).tolist()
    ]
    if source is None:
        return Reports(rows, said)
    read = read_passes(source, replace(options.for_plan(), columns=_UNREAD, best_priority=None))
    places = {name: at[0] for name, at in match(read.table.header, _COLUMNS).items()}
    table, unknown = replace(read.table, places=read.table.places | places), []
    for row, (contact, text, own_id) in enumerate(
        zip(contacts_of(read), table.texts("status"), table.texts("id"), strict=True)
    ):
        words = status_words(text)
        meant = [status for pattern, status in _STATUSES.items() if re.fullmatch(pattern, words)]
        if _PINNED.fullmatch(words):
            rows.append(contact._replace(status=BookingStatus.UNSENT, pinned=True))
        elif not meant:
            unknown.append(f"{quote(text)} ({table.where([row])})")
        elif meant[0]:
            rows.append(contact._replace(status=meant[0], provider_id=own_id))
    file = Path(table.file).name
    counts = Counter("pinned" if it.pinned else str(it.status) for it in rows)
    parts = ", ".join(f"{count:,} {status}" for status, count in counts.items()) or "none"
    said.understood.append(("Bookings", f"{file}: {parts}; {read.timing.text}".rstrip("; ")))
    # The scenario knows its stations and their antennas, and says which names it lacks.
    doubts = [doubt for doubt in read.doubts if doubt not in read.rosters["station"].doubts]
    if unknown:
        doubts.append(f"Status not understood, and not applied: {some(unknown)}.")
    if "status" not in table and (unread := table.unread()):
        doubts.append(
            f"No column is called status, so every row is confirmed. Not read: {some(unread)}."
        )
    said.doubts.extend(f"{file}: {doubt}" for doubt in doubts)
    return Reports(rows, said)


def with_reports(
    recorded: Sequence[Booking], reports: Sequence[Booking], begin: int, *, complete: bool
) -> tuple[list[Booking], set[str]]:
    """The bookings as they really are, and the ids of those that a row pins.

    Rows stay in the file from night to night. So a row belongs first to the booking that has
    already taken it in, and does not strike one that was made afterwards in the same pass.
    """
    bookings, places, matched, pinned = list(recorded), by_link(recorded), set[int](), set[int]()
    for report in sorted(_last_words(reports), key=lambda it: it.pinned):
        free = (at for at in places[report.link] if report.pinned or at not in matched)
        ranked = ((rank, at) for at in free if (rank := _rank(bookings[at], report)))
        _, at = min(ranked, default=((), len(bookings)))
        if at == len(bookings):
            for other in places[report.link]:
                bookings[other] = _readmitted(bookings[other], report)
            places[report.link].append(at)
            bookings.append(report._replace(pinned=False, reported=not report.pinned))
        elif not report.pinned:
            bookings[at] = _told(bookings[at], report)
        (pinned if report.pinned else matched).add(at)
    for at, booking in enumerate(bookings):
        # A provider's list may leave out what is over.
        expected = booking.start >= begin or booking.status is BookingStatus.PLANNED
        if complete and expected and at not in matched and booking.status.is_held:
            bookings[at] = booking._replace(status=BookingStatus.UNSENT)
    bookings = with_ids(bookings)
    return bookings, {bookings[at].id for at in pinned}


def _readmitted(booking: Booking, report: Booking) -> Booking:
    """A pin lets in again what an edit took out."""
    if report.pinned and booking.status is BookingStatus.WITHDRAWN and booking.overlaps(report):
        return booking._replace(status=BookingStatus.CANCELLED)
    return booking


def _last_words(reports: Sequence[Booking]) -> Iterator[Booking]:
    """Of several rows about one booking, the last. After its end, only an id tells that it is."""
    for places in by_link(reports).values():
        for number, report in enumerate(reports[at] for at in places):
            later = (reports[at] for at in places[number + 1 :])
            if report.status in (BookingStatus.CANCELLED, BookingStatus.REJECTED):
                later = (it for it in later if it.provider_id and report.provider_id)
            if not any(_is_same(report, it) and it.pinned == report.pinned for it in later):
                yield report


def _is_same(one: Booking, other: Booking) -> bool:
    if one.provider_id and other.provider_id:
        return one.provider_id == other.provider_id
    return one.overlaps(other)


def is_about(report: Booking, booking: Booking) -> bool:
    """Of two with the same names. A provider may answer with our own id."""
    return _is_same(booking, report) or report.provider_id == booking.id


def _rank(booking: Booking, report: Booking) -> tuple[bool, ...]:
    """The lowest is the likeliest to be meant. Empty if the row is not about it."""
    if not is_about(report, booking):
        return ()
    if report.pinned and booking.status in (BookingStatus.CANCELLED, BookingStatus.WITHDRAWN):
        return ()
    by_id = bool(report.provider_id) and report.provider_id in (booking.provider_id, booking.id)
    taken_in = booking.reported and booking.status is report.status
    return not by_id, not taken_in, not booking.status.is_in_plan


def _told(booking: Booking, report: Booking) -> Booking:
    own_id = report.provider_id if report.provider_id != booking.id else ""
    booking = booking._replace(provider_id=own_id or booking.provider_id, reported=True)
    if not report.status.is_paid:
        return booking.revised(status=report.status)
    moved = booking.times != report.times
    return booking.revised(
        start=report.start,
        end=report.end,
        antenna=report.antenna or booking.antenna,
        status=report.status,
        price=None if moved else booking.price,
        fee=Decimal(0),
    )
