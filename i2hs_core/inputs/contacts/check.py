"""The checker of a table's plan. It works from the rows as read, and knows no encoding."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from i2hs_core.plans.plan import InvalidPlanError
from i2hs_core.reading.outages import Downtime
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.names import Names
from i2hs_core.reading.times.counts import SECOND


class Totals(NamedTuple):
    priority: Fraction
    seconds: Fraction


class _Row(NamedTuple):
    start: int
    end: int
    line: int
    satellite: str


def check_plan(
    passes: Passes, outages: Sequence[Downtime], turnaround: int, rows: Sequence[int]
) -> Totals:
    """What a plan of these rows achieves. Raises `InvalidPlanError` if it breaks a rule."""
    lines, taken = passes.table.lines, set(rows)
    for row, marks in enumerate(zip(passes.required, passes.excluded, strict=True)):
        if marks[row in taken]:
            fault = "excluded, but chosen" if row in taken else "required, but left out"
            raise InvalidPlanError(f"line {lines[row]} is {fault}")

    plan = [
        _Row(int(passes.start[row]), int(passes.end[row]), lines[row], passes.satellite.of(row))
        for row in rows
    ]

    def by(names: Names) -> dict[str, list[_Row]]:
        found = defaultdict(list)
        for row, contact in zip(rows, plan, strict=True):
            if name := names.of(row):
                found[name].append(contact)
        return found

    stations = by(passes.station)
    _apart(stations.values(), turnaround, "station")
    _apart(by(passes.satellite).values(), 0 if passes.slots is None else None, "satellite")
    _apart(by(passes.request).values(), None, "request")
    for outage in outages:
        for contact in stations.get(outage.station, ()):
            concerned = outage.satellite in ("", contact.satellite)
            if concerned and contact.start < outage.end and outage.start < contact.end:
                raise InvalidPlanError(f"line {contact.line} falls in an outage")
    priority = sum((Fraction(passes.priority[row]) for row in rows), Fraction())
    return Totals(priority, Fraction(sum(row.end - row.start for row in plan), SECOND))


def _apart(sharing: Iterable[list[_Row]], gap: int | None, what: str) -> None:
    """Rows that share something stand `gap` apart; with None, no two may share it at all."""
    for rows in sharing:
        for earlier, later in pairwise(sorted(rows)):
            if gap is None or later.start < earlier.end + gap:
                raise InvalidPlanError(f"lines {earlier.line} and {later.line} share a {what}")
