"""A table of the times at which stations or satellites are out of service."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import compress, product

from dateutil.rrule import rrule

from i2hs_core.reading.cells import CellError, fold, quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.layout import outage_table
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.passes.roster import Parts, parts_of
from i2hs_core.reading.passes.statuses import read_statuses
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.reading.tables.header import name_key
from i2hs_core.reading.tables.names import is_pattern, matching
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.counts import DAY
from i2hs_core.reading.times.recurrence import recurrence, starts_before
from i2hs_core.reading.times.spans import Spans, Timing, read_spans

_EVERY = frozenset(("", "*", "all", "any", "all stations", "all satellites"))
_NO_END = re.compile(r"|-|\?|open|ongoing|none|tb[acd]|ufn|indefinite(ly)?|until further notice")
NEVER = 2**59


@dataclass(frozen=True)
class Downtime:
    """One row of an outage table. Times are microseconds since 1970."""

    station: str
    start: int
    end: int
    reason: str
    satellite: str = ""
    """If it names one, the station is closed to that satellite only."""
    antenna: str = ""
    repeat: rrule | None = None


@dataclass(frozen=True, eq=False)
class Outages:
    """Its rows are under the table's own names: `match_outages` puts them in a pass list's."""

    table: Table
    rows: list[Downtime]
    stations: list[Parts]
    satellites: list[Parts]
    timing: Timing
    notes: list[str]
    doubts: list[str]

    def __iter__(self) -> Iterator[Downtime]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)


@dataclass
class Matched:
    rows: list[Downtime] = field(default_factory=list)
    """Each at one of the pass list's stations, and for all its satellites or one, by label."""
    unknown: dict[str, set[str]] = field(default_factory=dict)
    """The names that the pass list lacks, by `station` and `satellite`."""


def read_outages(source: TableSource, options: ReadOptions | None = None) -> Outages:
    """An end that is a date alone includes that day, and an empty one never comes."""
    options = options or ReadOptions()
    table = outage_table(source, options)
    notes, statuses = [], read_statuses(table)
    if (off := statuses.cancelled).any():
        notes.append(f"Cancelled, and not applied: {table.where(off.nonzero()[0].tolist())}.")
        table = table.select((~off).nonzero()[0].tolist())
    table, endless = _with_ends(table)
    spans = read_spans(table, options, outages=True)
    spans.end[endless] = NEVER
    if endless:
        notes.append(f"With no end, and so until further notice: {table.where(endless)}.")
    repeats = []
    for row, text in enumerate(table.texts("repeat")):
        try:
            zone = spans.zones[row]
            repeats.append(recurrence(text, int(spans.start[row]), zone.rules if zone else None))
        except CellError as error:
            raise table.cell_error(row, "repeat", error) from None
    doubts = [*table.doubts, *spans.doubts, *_midnight_ends(table, spans)]
    if not (lasting := spans.end > spans.start).all():
        empty = table.where((~lasting).nonzero()[0].tolist())
        doubts.append(f"Of no length, and not applied: {empty}.")
    if unread := table.unread():
        doubts.append(f"Columns not read: {', '.join(unread)}.")
    table = table.select(lasting.nonzero()[0].tolist())
    stations = table.texts("station", filled="satellite" not in table)
    satellites = table.texts("satellite", filled="station" not in table)
    for row, names in enumerate(zip(stations, satellites, strict=True)):
        if not any(names):
            raise table.error(row, "it names neither a station nor a satellite")
    times = spans.start[lasting].tolist(), spans.end[lasting].tolist()
    is_antenna = re.match("antenna|dish", name_key(table.title("antenna")))
    is_antenna = is_antenna if table.places.get("antenna") != table.places.get("station") else None
    antennas = [
        it if is_antenna and fold(it) not in _EVERY else "" for it in table.texts("antenna")
    ]
    more = table.texts("reason"), satellites, antennas, compress(repeats, lasting)
    rows = list(map(Downtime, stations, *times, *more))
    parts = [
        list(zip(*parts_of(table, role), strict=True)) or [()] * len(table)
        for role in ("station", "satellite")
    ]
    return Outages(table, rows, parts[0], parts[1], spans.timing, notes, doubts)


def _with_ends(table: Table) -> tuple[Table, list[int]]:
    """The rows that have no end, and the table in which they have a stand-in."""
    role = "end" if "end" in table else "duration"
    endless = [row for row, it in enumerate(table.texts(role)) if _NO_END.fullmatch(fold(it))]
    rows, places = [list(row) for row in table.rows], table.places
    for row, (end, start) in product(endless, (("end", "start"), ("end date", "start date"))):
        if end in places and start in places:
            rows[row][places[end]] = rows[row][places[start]]
        elif role == "duration":
            rows[row][places[role]] = "1 s"
    return replace(table, rows=rows), endless


def occurrences(outages: Outages, row: int, span: tuple[int, int]) -> list[Downtime]:
    """Those that touch the span. One with no end lasts until the span's."""
    it = outages.rows[row]
    starts = starts_before(it.repeat, span[1]) if it.repeat and it.end != NEVER else []
    if starts is None:
        raise outages.table.error(row, "it repeats too often since its start; give it a later one")
    times = ((start, start + it.end - it.start) for start in sorted({it.start, *starts}))
    return [
        replace(it, start=start, end=span[1] if end == NEVER else end)
        for start, end in times
        if start < span[1] and span[0] < end
    ]


def around(passes: Passes) -> tuple[int, int]:
    """No outage that lies further from the passes can matter."""
    return (int(passes.start.min()) - DAY, int(passes.end.max()) + DAY) if len(passes) else (0, 0)


def match_outages(
    passes: Passes, tables: Sequence[Outages], span: tuple[int, int] | None = None
) -> Matched:
    """An outage of a site closes each of its antennas, and one of a satellite each station.

    With a `span`, those outside it are left out.
    """
    matched, near = Matched(), span or around(passes)
    find = {role: cache(roster.find) for role, roster in passes.rosters.items()}

    def meant(role: str, parts: Parts, every: list[str], lone: bool) -> list[str]:
        labels = passes.rosters[role].names.labels
        found = [labels[place] for place in find[role](parts)] if any(parts) else []
        if found or all(fold(part) in _EVERY for part in parts):
            return found or every
        if is_pattern(parts[0]) and (places := matching(parts[0], labels)):
            return [labels[place] for place in places]
        if lone and role not in passes.table:
            return every
        matched.unknown.setdefault(role, set()).add(" ".join(filter(None, parts)))
        return []

    for outages in tables:
        # Where the passes name no station and the outages only one, it is the same.
        lone = [len(set(filter(any, each))) == 1 for each in (outages.stations, outages.satellites)]
        for row, (at, of) in enumerate(zip(outages.stations, outages.satellites, strict=True)):
            plain = [it for it in outages.rows[row : row + 1] if span is None and it.end != NEVER]
            if times := occurrences(outages, row, near) or plain:
                satellites = meant("satellite", of, [""], lone[1])
                stations = meant("station", at, passes.station.labels, lone[0])
                each = product(times, stations, satellites)
                matched.rows += [replace(it, station=g, satellite=s) for it, g, s in each]
    return matched


def _midnight_ends(table: Table, spans: Spans) -> list[str]:
    """Whole days that a program printed with a time of 00:00 would lose their last day."""
    title, ends = table.title("end"), table.texts("end")
    midnights = len(table) and not ((spans.end - spans.start) % DAY).any()
    if midnights and "date" in fold(title) and all("00:00" in text for text in ends):
        return [f"{quote(title)} has the time 00:00, so each outage ends as that day begins."]
    return []
