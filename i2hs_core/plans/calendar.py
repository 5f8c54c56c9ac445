"""A plan as an iCalendar file: an event for each contact."""

import math
import re
import uuid
from datetime import UTC, datetime, timedelta

import icalendar
from icalendar import Calendar, Timezone, TimezoneStandard

from i2hs_core.plans.plan import Contact, Event, Plan

# Of the control characters, the format's text takes only tabs and line feeds.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff]")


def calendar_text(plan: Plan) -> str:
    calendar = Calendar(version="2.0", prodid="-//i2hs//schedule//EN")
    now = datetime.now(UTC)
    events = list(map(_by_start, plan.contacts)) if plan.events is None else plan.events
    for event in events:
        calendar.add_component(_component(event, now))
    if not events:
        calendar.add_component(_utc())
    return calendar.to_ical().decode()


def _utc() -> Timezone:
    """A calendar must hold a component, and this one shows as nothing."""
    always = TimezoneStandard()
    always.add("dtstart", datetime(1970, 1, 1))
    always.add("tzoffsetfrom", timedelta(0))
    always.add("tzoffsetto", timedelta(0))
    zone = Timezone(tzid="UTC")
    zone.add_component(always)
    return zone


def _by_start(contact: Contact) -> Event:
    """With no record, a contact keeps its id for as long as it keeps its start."""
    name = repr((contact.owner, contact.lane, float(contact.start)))
    return Event(contact, str(uuid.uuid5(uuid.NAMESPACE_OID, name)))


def _component(given: Event, now: datetime) -> icalendar.Event:
    contact, event = given.contact, icalendar.Event()
    start = math.floor(contact.start)
    event.add("uid", f"{given.id}@i2hs")
    if given.status:
        event.add("sequence", given.revision)
        event.add("status", given.status)
    event.add("dtstamp", now)
    event.add("dtstart", datetime.fromtimestamp(start, UTC))
    event.add("dtend", datetime.fromtimestamp(max(math.floor(contact.end), start + 1), UTC))
    event.add("summary", _text(f"{contact.owner} at {contact.lane}"))
    event.add("location", _text(contact.lane))
    event.add("description", _text(contact.details))
    return event


def _text(text: str) -> str:
    return _UNWRITABLE.sub(" ", text)
