"""Planning again: what was booked, where it stands among today's passes, and what changes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from i2hs_core.inputs.scenario.bookings.plan_file import Named, locate, named
from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.rules.windows import windows_by_row
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.times.counts import SECOND


class EarlierContact(NamedTuple):
    """A contact of the previous plan that has not begun yet."""

    booked: Named
    row: int
    """Its pass today, or -1."""
    followed: Booked | None
    """As near to the booking as its pass allows today. None if the pass allows no contact."""
    frozen: bool


class Change(NamedTuple):
    action: str
    """`book`, `cancel` or `move`."""
    contact: Named
    """As it now stands, or as it stood if it is cancelled."""
    before: Named | None = None
    frozen: bool = False


@dataclass(frozen=True, eq=False)
class Previous:
    contacts: Sequence[EarlierContact] = ()
    until: int = 0
    """Where its horizon ended. A contact beyond that is no change of mind."""


def follow(
    scenario: Scenario, passes: Passes, booked: Sequence[Named], until: int, freeze: int
) -> tuple[Scenario, Previous]:
    """The scenario with what has begun as its history, and the other contacts as they stand."""
    pairs = list(zip(booked, locate(scenario, passes, booked), strict=True))
    history = [found for _, found in pairs if found and found.start < scenario.begin]
    spent = scenario.passes.excluded.copy()
    spent[[past.row for past in history if past.row >= 0]] = True
    required = scenario.passes.required & ~(spent & ~scenario.passes.excluded)
    listed = replace(scenario.passes, excluded=spent, required=required)
    scenario = replace(scenario, passes=listed, history=history)
    open_ = windows_by_row(scenario, (found.row for _, found in pairs if found and found.row >= 0))
    contacts = [
        EarlierContact(
            contact,
            found.row if found else -1,
            found and _followed(scenario, found, open_[found.row]),
            contact.start < scenario.begin + freeze,
        )
        for contact, found in sorted(pairs, key=lambda pair: pair[0].start)
        if scenario.begin <= contact.start < scenario.end
    ]
    return scenario, Previous(contacts, until)


def _followed(scenario: Scenario, contact: Booked, spans: list[tuple[int, int]]) -> Booked | None:
    if not spans:
        return None
    first, last = max(
        spans, key=lambda span: min(span[1], contact.end) - max(span[0], contact.start)
    )
    rules = scenario.satellites[contact.satellite]
    if not rules.trim:
        return contact._replace(start=first, end=last)
    length = -(-max(contact.end - contact.start, rules.min_length) // SECOND) * SECOND
    length = min(length, last - first, (rules.max_length or length) // SECOND * SECOND)
    start = min(max(contact.start // SECOND * SECOND, first), last - length)
    return (
        contact._replace(start=start, end=start + length)
        if length >= max(rules.min_length, 1)
        else None
    )


def changes(scenario: Scenario, previous: Previous, plan: Sequence[Booked]) -> list[Change]:
    """In order of time.

    A contact that stays in its pass but not at its times or antenna has moved.
    """
    now, found = {contact.row: named(scenario, contact) for contact in plan}, []
    for booked, row, _, frozen in previous.contacts:
        if (contact := now.pop(row, None)) is None:
            found.append(Change("cancel", booked, frozen=frozen))
        elif contact[2:4] != booked[2:4] or booked.antenna not in (0, contact.antenna):
            found.append(Change("move", contact, booked, frozen))
    found += [Change("book", contact) for contact in now.values()]
    return sorted(found, key=lambda change: (change.contact.start, change.action != "cancel"))
