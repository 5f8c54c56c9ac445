"""What a pass table says outside the columns that are known by name."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

from i2hs_core.reading.cells import quote
from i2hs_core.reading.passes.columns import END, START
from i2hs_core.reading.passes.priorities import stated_order
from i2hs_core.reading.passes.statuses import meaning_of
from i2hs_core.reading.tables.header import match
from i2hs_core.reading.tables.sheet import Sheet
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.counts import NUMBER
from i2hs_core.reading.times.titles import UNIT_OF, read_title
from i2hs_core.reading.times.zones import zone_named

_UNIT = re.compile(r"\b(?:times?|units?)\b.*?(?:\bin|\bare|[:=]) (?:elapsed )?([a-z]{3,})\b", re.I)
_EPOCH = re.compile(
    r"\b(?:since|epoch ?(?:\(\w+\))? ?[:=]?|relative to) (\d.*\d:\d\d\S*( UTC\S*)?)", re.I
)
_TIMES = ("start", "end", "duration", "time")
_TIMED_CELL = re.compile(r"(\d.{5,18})?\d\d?:\d\d.{0,24}")
_OF_CONSENT = re.compile(
    r"(is.?)?(approved|accepted|available|enabled|usable|valid|feasible)", re.I
)
_REFUSALS = ("no", "n", "false", "0")
_OF_PRIORITY = re.compile(r"prio|(?<![a-z])rank", re.I)
_ZONE_LIKE = re.compile(r"/|^(utc|gmt)? ?[+-]\d\d?:\d\d$|^(utc|gmt) ?[+-]", re.I)
# A column of statuses or zones has few values; one with more is not looked through.
_FEW = 50


def with_unit_row(sheet: Sheet) -> Sheet:
    """A row of units or zones below the header goes into the titles."""
    first = next(sheet.records, None)
    if first is None:
        return sheet
    header = sheet.header
    units = dict(enumerate(cell.strip("()[] ") for cell in first[1]))
    times = [units.get(at[0], "") for role, at in header.matches.items() if role in _TIMES]
    if not any(times) or not all(map(_is_unit, filter(None, times))):
        return replace(sheet, records=chain([first], sheet.records))
    titles = [f"{t} ({units[at]})" if units.get(at) else t for at, t in enumerate(header.cells)]
    return replace(sheet, header=header._replace(cells=titles))


def _is_unit(text: str) -> bool:
    return text[0].isalpha() and bool(
        zone_named(text) or text.lower() in UNIT_OF or text.upper() in ("MJD", "JD", "GPS", "TAI")
    )


def is_like_pass(cells: list[str]) -> bool:
    """Whether a row has two cells with a time of day, and no label that makes them a period."""
    timed = sum(bool(_TIMED_CELL.fullmatch(cell.strip())) for cell in cells)
    return timed >= 2 and not match(cells, (START, END))


def with_hints(table: Table) -> Table:
    """The table with the unit and epoch that a line above it gives, and a priority by any name."""
    if "priority" not in table:
        titles = ((at, title) for at, title in _unread(table) if _OF_PRIORITY.search(title))
        if stating := [at for at, title in titles if stated_order(title) is not None]:
            table = replace(table, places=table.places | {"priority": stating[0]})
    return with_units(table)


def with_units(table: Table) -> Table:
    """They go into the titles, where a plan keeps them."""
    words = (found[1].lower() for line in table.remarks for found in _UNIT.finditer(line))
    unit = next((UNIT_OF[word] for word in words if word in UNIT_OF), "")
    epoch = next((found[1] for line in table.remarks if (found := _EPOCH.search(line))), "")
    header = list(table.header)
    for role in ("start", "end", "time"):
        if role in table and table.rows and NUMBER.fullmatch(table.rows[0][table.places[role]]):
            title = read_title(table.title(role))
            counts_up = not (title.since or title.epoch) and (unit or title.unit)
            parts = ["" if title.unit else unit, f"since {epoch}" if epoch and counts_up else ""]
            if said := " ".join(filter(None, parts)):
                header[table.places[role]] += f" ({said})"
    return replace(table, header=header)


def unread_doubts(table: Table, waived: Sequence[str], *, zone_assumed: bool) -> Iterator[str]:
    """Columns that were not read, and look as if they should have been."""
    for place, title in _unread(table):
        cells = {row[place] for row in table.rows}
        few = [cell.strip() for cell in cells] if len(cells) <= _FEW else []
        role = None
        if "priority" not in table and _OF_PRIORITY.search(title):
            role = "priority"
        elif any(" " not in cell and meaning_of(cell) == "cancelled" for cell in few):
            role = "status"
        elif zone_assumed and any(_ZONE_LIKE.search(cell) and zone_named(cell) for cell in few):
            role = "zone"
        if _OF_CONSENT.fullmatch(title) and any(cell.lower() in _REFUSALS for cell in few):
            yield f"Rows were planned although {quote(title)} says no; mark them excluded."
        if role and role not in waived:
            advice = f"--columns {role}=TITLE reads it"
            yield f"{quote(title)} looks like a {role}, but was not read; {advice}."


def _unread(table: Table) -> list[tuple[int, str]]:
    read = set(table.places.values())
    return [(at, title.strip()) for at, title in enumerate(table.header) if at not in read]
