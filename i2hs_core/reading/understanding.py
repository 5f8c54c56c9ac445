"""How passes and their outages were understood, so that a planner can see a misreading."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from i2hs_core.reading.cells import quote
from i2hs_core.reading.outages import NEVER, Outages, match_outages, occurrences
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import show_span, show_time
from i2hs_core.words import counted, some

# A doubt that a table has many times over is said this often.
_MOST_DOUBTS = 12


class Understanding(NamedTuple):
    """The parts of a `Plan` of the same names."""

    understood: list[tuple[str, str]]
    notes: list[str]
    doubts: list[str]


def understand(
    passes: Passes, outages: Sequence[Outages] = (), horizon: tuple[int, int] | None = None
) -> Understanding:
    """Under a `horizon` that moves on, outages outside the passes' span are to be expected."""
    understood, notes = list(_lines(passes)), list(_notes(passes))
    doubts = list(dict.fromkeys(passes.doubts))
    if len(doubts) > _MOST_DOUBTS:
        doubts[_MOST_DOUBTS:] = [f"And {counted(len(doubts) - _MOST_DOUBTS, 'more doubt')}."]
    if passes.slots is None:
        for each in outages:
            name = Path(each.table.file).name
            outside = _outside(passes, each)
            understood.append(("Outages", _outage_line(name, each, outside)))
            notes += [f"{name}: {note}" for note in (*each.notes, *_passed_over(each.table))]
            odd = [] if horizon else outside
            doubts += [f"{name}: {doubt}" for doubt in _outage_doubts(passes, each, odd)]
        for role, names in match_outages(passes, outages, horizon).unknown.items():
            of = "at stations" if role == "station" else "of satellites"
            doubts.append(f"Outages {of} that have no pass: {some(sorted(names))}.")
    return Understanding(understood, notes, doubts)


def _lines(passes: Passes) -> Iterator[tuple[str, str]]:
    table = passes.table
    counts = [
        counted(len(passes), "row" if table.has_lines else "record"),
        *(counted(len(roster.names.labels), role) for role, roster in passes.rosters.items()),
    ]
    if passes.slots is not None:
        counts.append(counted(len(passes.slots), "slot"))
    yield "Input", f"{table.form}: {', '.join(counts)}"
    yield (
        "Columns",
        _columns(table)
        + "".join(
            f"; no {role}, so all rows have the same"
            for role in passes.rosters
            if role not in table
        ),
    )
    if passes.slots is None and len(passes):
        yield "Times", passes.timing.text
        span = show_span(passes.start.min() / SECOND, passes.end.max() / SECOND)
        yield "Span", f"{span} UTC" + ", counted from 1970" * passes.timing.relative
    if passes.priority_meaning:
        yield "Worth", passes.priority_meaning


def _columns(table: Table) -> str:
    """Each column under its first role. A duration only checks an end."""
    roles: dict[int, str] = {}
    for role in sorted(table.places, key=lambda role: role not in ("satellite", "station")):
        if role != "duration" or "end" not in table:
            roles.setdefault(table.places[role], role)
    return ", ".join(
        role if table.title(role).lower() == role else f"{role} = {quote(table.title(role))}"
        for _, role in sorted(roles.items())
    )


def _notes(passes: Passes) -> Iterator[str]:
    table = passes.table
    if unread := table.unread():
        yield f"Columns copied but not read: {', '.join(unread)}."
    yield from _passed_over(table)
    yield from passes.notes
    if cancelled := np.flatnonzero(passes.cancelled).tolist():
        yield f"Not planned, as cancelled or rejected: {table.where(cancelled)}."
    for role, roster in passes.rosters.items():
        if roster.split:
            several = "satellites" if role == "satellite" else "antennas"
            yield f"Names that stand for several {several}: {some(roster.split)}."


def _passed_over(table: Table) -> Iterator[str]:
    if lines := table.passed_over:
        rows = counted(len(lines), "row")
        yield f"Passed over as remarks or totals: {rows}, from line {lines[0]}."


def _outside(passes: Passes, outages: Outages) -> list[int]:
    if not len(passes):
        return []
    span = int(passes.start.min()), int(passes.end.max())
    return [row for row in range(len(outages)) if not occurrences(outages, row, span)]


def _outage_line(name: str, outages: Outages, outside: list[int]) -> str:
    parts = [f"{len(outages):,} in {name}"]
    if own := sum(bool(outage.satellite) for outage in outages):
        parts[0] += f", {own:,} of them for one satellite only"
    if outside:
        parts.append(f"{len(outside):,} outside the span")
    return "; ".join(filter(None, (*parts, _columns(outages.table), outages.timing.text)))


def _outage_doubts(passes: Passes, outages: Outages, outside: list[int]) -> Iterator[str]:
    yield from outages.doubts
    ours, theirs = passes.timing, outages.timing
    if len(outages) and len(passes):
        if ours.relative != theirs.relative or (theirs.assumed and not ours.plain):
            yield f"Its times were read as {theirs.text}, but the passes' as {ours.text}."
        elif ours.assumed and not theirs.plain:
            yield f"Its times are {theirs.text}, but the passes' were read as {ours.text}."
    if outside:
        first = outages.rows[outside[0]]
        when = (
            show_span(first.start / SECOND, first.end / SECOND)
            if first.end < NEVER
            else f"from {show_time(first.start / SECOND)}"
        )
        yield f"Outside the span of the passes: {outages.table.where(outside)} ({when} UTC)."
