"""A plan as an iCalendar file (RFC 5545): an event for each contact.

It is written as text, since a library's objects take longer than all of a plan's other files.
"""

import math
import re
import time
import uuid
from collections.abc import Iterator
from datetime import UTC, datetime

from i2hs_core.plans.plan import Contact, Event, Plan

# Of the control characters, the format's text takes only tabs and line feeds.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")
_ESCAPES = str.maketrans({"\\": r"\\", ";": r"\;", ",": r"\,", "\n": r"\n"})
# A line has 75 bytes at most, with the space that continues it, and splits no character.
_PIECE = re.compile(rb".{1,74}(?![\x80-\xbf])")
# A calendar must hold a component, and this one shows as nothing.
_UTC = (
    "BEGIN:VTIMEZONE TZID:UTC BEGIN:STANDARD DTSTART:19700101T000000 TZOFFSETFROM:+0000 "
    "TZOFFSETTO:+0000 END:STANDARD END:VTIMEZONE"
)


def calendar_text(plan: Plan) -> str:
    now = _moment(time.time())
    events = map(_by_start, plan.contacts) if plan.events is None else plan.events
    body = [line for event in events for line in _lines(event, now)] or _UTC.split()
    head = "BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//i2hs//schedule//EN"
    return "".join(map(_folded, (*head, *body, "END:VCALENDAR")))


def _by_start(contact: Contact) -> Event:
    """With no record, a contact keeps its id for as long as it keeps its start."""
    name = repr((contact.owner, contact.lane, float(contact.start)))
    return Event(contact, str(uuid.uuid5(uuid.NAMESPACE_OID, name)))


def _lines(event: Event, now: str) -> Iterator[str]:
    contact = event.contact
    start = math.floor(contact.start)
    yield "BEGIN:VEVENT"
    yield f"UID:{_text(event.id)}@i2hs"
    if event.status:
        yield f"SEQUENCE:{event.revision}"
        yield f"STATUS:{event.status}"
    yield f"DTSTAMP:{now}"
    yield f"DTSTART:{_moment(start)}"
    yield f"DTEND:{_moment(max(math.floor(contact.end), start + 1))}"
    yield f"SUMMARY:{_text(contact.owner)} at {_text(contact.lane)}"
    yield f"LOCATION:{_text(contact.lane)}"
    yield f"DESCRIPTION:{_text(contact.details)}"
    yield "END:VEVENT"


def _moment(seconds: float) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y%m%dT%H%M%SZ}"


def _text(text: str) -> str:
    return _UNWRITABLE.sub(" ", text).translate(_ESCAPES)


def _folded(line: str) -> str:
    return b"\r\n ".join(_PIECE.findall(line.encode())).decode() + "\r\n"
