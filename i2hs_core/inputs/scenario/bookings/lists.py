"""The changes and the bookings as files and rows: for the planner, each provider and SQL."""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from i2hs_core.inputs.scenario.bookings.booking import Booking
from i2hs_core.inputs.scenario.bookings.changes import Action, Change
from i2hs_core.inputs.scenario.model import Scenario, moment
from i2hs_core.inputs.scenario.units import iso, plain
from i2hs_core.plans.outputs import CHANGES_SUFFIX, PROVIDER_PREFIX
from i2hs_core.plans.plan import Contact, Event
from i2hs_core.plans.summary import amount
from i2hs_core.reading.tables.write import write_table
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.runtime.files import write_text

_COLUMNS = (
    "action satellite station start end antenna was_start was_end note "
    "id provider provider_id was_antenna fee"
)
_NAMESPACE = "urn:ccsds:schema:cssm:1.0.0"
_ACTIVITY_STATUS = {Action.CANCEL: "CANCELLED"}
_UNWRITABLE = re.compile(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_OTHERS = "other"


def writers(scenario: Scenario, changes: Sequence[Change]) -> dict[str, Callable[[Path], None]]:
    """By the suffix of each file. A provider has its lists even when nothing changes."""
    found: dict[str, Callable[[Path], None]] = {CHANGES_SUFFIX: partial(_write_changes, changes)}
    providers = {it.provider for it in scenario.stations} | {it.booking.provider for it in changes}
    stems = set[str]()
    for provider in sorted(providers) if any(providers) else ():
        stem = re.sub(r"[^\w-]+", "-", provider)[:40].strip("-") or _OTHERS
        while stem.lower() in stems:
            stem += "_"
        stems.add(stem.lower())
        own = [change for change in changes if change.booking.provider == provider]
        found[f"{PROVIDER_PREFIX}{stem}.csv"] = partial(_write_changes, own)
        found[f"{PROVIDER_PREFIX}{stem}.xml"] = partial(_write_simple_schedule, scenario, own)
    return found


def _write_changes(changes: Sequence[Change], path: Path) -> None:
    rows = (
        [
            action,
            now.satellite,
            now.station,
            *map(iso, now.times),
            str(now.antenna or ""),
            *(map(iso, before.times) if before else ("", "")),
            note,
            now.id,
            now.provider,
            now.provider_id,
            str(before.antenna or "") if before else "",
            plain(now.fee) if now.fee else "",
        ]
        for action, now, before, note in changes
    )
    write_table(path, _COLUMNS.split(), rows)


def _write_simple_schedule(scenario: Scenario, changes: Sequence[Change], path: Path) -> None:
    """CCSDS 902.1. An activity that has moved stands under its old id, with its new times."""

    def element(parent: Element, tag: str, **values: object) -> Element:
        return SubElement(
            parent, tag, {key: _UNWRITABLE.sub(" ", str(it)) for key, it in values.items()}
        )

    root, packages = Element("simpleSchedule", xmlns=_NAMESPACE), dict[str, Element]()
    span = {"startTime": _day_of_year(scenario.begin), "endTime": _day_of_year(scenario.end)}
    element(root, "simpleScheduleHeader", originatingOrganization="i2hs", **span)
    for action, booking, _, _ in changes:
        if (user := booking.satellite) not in packages:
            packages[user] = element(
                root, "scheduledPackage", scheduledPackageId=len(packages) + 1, user=user
            )
        activity = element(
            packages[user],
            "scheduledActivity",
            scheduledActivityId=booking.id,
            activityStatus=_ACTIVITY_STATUS.get(action, "TENTATIVE"),
            siteRef=booking.station,
            apertureRef=booking.antenna or 1,
            beginningOfTrack=_day_of_year(booking.start),
            endOfTrack=_day_of_year(booking.end),
        )
        element(activity, "serviceInfo", serviceType="TBD", frequencyBand="N/A")
    indent(root)
    write_text(path, tostring(root, "unicode", xml_declaration=True) + "\n")


def _day_of_year(time: int) -> str:
    return f"{moment(time):%Y-%jT%H:%M:%S.%f}"[:-3] + "Z"


def events(scenario: Scenario, bookings: Iterable[Booking]) -> list[Event]:
    """Those that are over stay as a calendar last had them."""
    return [_event(booking) for booking in bookings if booking.end > scenario.begin]


def _event(booking: Booking) -> Event:
    status, antenna = booking.status, booking.antenna or "not named"
    details = f"{status}, antenna {antenna}, price {amount(booking.price or 0)}"
    start, end = booking.start / SECOND, booking.end / SECOND
    contact = Contact(booking.station, booking.satellite, start, end, details)
    shown = "TENTATIVE" if status.is_in_plan else "CANCELLED"
    return Event(contact, booking.id, booking.revision, "CONFIRMED" if status.is_held else shown)


def booking_row(booking: Booking) -> dict[str, Any]:
    times = {"start": moment(booking.start), "end": moment(booking.end)}
    texts = {
        name: str(getattr(booking, name)) or None for name in ("provider", "provider_id", "status")
    }
    names = ("id", "satellite", "station", "antenna", "price", "fee", "owed")
    return {name: getattr(booking, name) for name in names} | times | texts


def change_row(change: Change) -> dict[str, Any]:
    row = booking_row(change.booking) | {"action": str(change.action), "note": change.note or None}
    del row["status"], row["owed"]
    if before := change.before:
        row |= {
            "was_start": moment(before.start),
            "was_end": moment(before.end),
            "was_antenna": before.antenna,
        }
    return row
