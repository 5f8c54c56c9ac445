"""Pass tables and slot tables: a row for each contact that could be made."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import repeat

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.problem.rows import Mask
from i2hs_core.reading.cells import quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.columns import CONTACT_COLUMNS, SATELLITE, STATION
from i2hs_core.reading.passes.hints import unread_doubts
from i2hs_core.reading.passes.layout import nothing_left, pass_table
from i2hs_core.reading.passes.priorities import read_priorities
from i2hs_core.reading.passes.roster import Roster, read_roster
from i2hs_core.reading.passes.statuses import read_statuses
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.reading.tables.header import name_key
from i2hs_core.reading.tables.names import Names, names_of
from i2hs_core.reading.tables.roles import parse_roles
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.moments import Times
from i2hs_core.reading.times.spans import Spans, Timing, read_spans

_AS_IT_SAYS = ReadOptions()
_NO_NAME = re.compile(
    r"true|false|none|visible|daylight|eclipsed|night|(mon|tues|wednes|thurs|fri|satur|sun)day"
    r"|(a|de)scending|(north|south|east|west)\w*|.*\d:\d\d.*",
    re.I,
)


@dataclass(frozen=True, eq=False)
class Passes:
    """The columns of a table, as values. Slot `i` of a slot table lasts from `i` to `i + 1`."""

    table: Table
    """A row for each pass, with columns for all that the file says only above its rows."""
    satellite: Names
    station: Names
    """What serves one contact at a time. With an `antenna` column, that is each antenna of a
    site; the option `columns=("antenna=",)` keeps the sites whole."""
    request: Names
    start: Times
    end: Times
    slots: list[str] | None
    """The slots in order, if this is a slot table."""
    priority: list[Decimal]
    """More is better, also where the table gives ranks."""
    required: Mask
    excluded: Mask
    """The cancelled rows are among these."""
    cancelled: Mask
    rosters: dict[str, Roster]
    """By `satellite` and `station`: they find what another table's names mean here."""
    timing: Timing
    priority_meaning: str
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.table)


def read_passes(source: TableSource, options: ReadOptions = _AS_IT_SAYS) -> Passes:
    """Read a pass list in any of our formats, or a slot table if it has slots and no times."""
    table = pass_table(source, options)
    notes: list[str] = []
    slots = None
    if "slot" in table:
        table.require((SATELLITE, STATION))
        slot = names_of(table.texts("slot", filled=True), in_order=True)
        slots, first = slot.labels, slot.ids.astype(np.int64)
        spans = Spans(first, first + 1, Timing())
    else:
        whole = table
        table, spans = _timed(whole, options, notes)
        if whole.rows and not table.rows and options.strict:
            raise nothing_left(whole, notes)
    rosters = {role: read_roster(table, role) for role in ("satellite", "station")}
    statuses, priorities = read_statuses(table), read_priorities(table, options.best_priority)
    doubts = [*table.doubts, *spans.doubts, *(d for each in rosters.values() for d in each.doubts)]
    if statuses.unknown:
        words = ", ".join(map(quote, statuses.unknown[:5]))
        doubts.append(f"Rows were planned whose status was not understood: {words}.")
    if overruled := np.flatnonzero(statuses.required & statuses.cancelled).tolist():
        doubts.append(f"Required, but cancelled and so not planned: {table.where(overruled)}.")
    if len(table) and (statuses.excluded | statuses.cancelled).all():
        doubts.append("Every row is cancelled or excluded, so there is nothing to plan.")
    passes = Passes(
        table,
        rosters["satellite"].names,
        rosters["station"].names,
        names_of(table.texts("request")),
        spans.start,
        spans.end,
        slots,
        priorities.worth,
        statuses.required & ~statuses.cancelled,
        statuses.excluded | statuses.cancelled,
        statuses.cancelled,
        rosters,
        spans.timing,
        priorities.meaning,
        notes,
        doubts,
    )
    meant = [] if options.strict else [it[:-1] for it in options.columns if it.endswith("=")]
    doubts += unread_doubts(table, meant, zone_assumed=spans.timing.assumed)
    if options.strict:
        doubts += _unnamed(passes, options) + _only_mission(table, options)
    return passes


def _timed(table: Table, options: ReadOptions, notes: list[str]) -> tuple[Table, Spans]:
    """The rows that last at all, and their times."""
    if (cancelled := read_statuses(table).cancelled).any():
        times = (table.texts(role) for role in ("start", "end" if "end" in table else "duration"))
        timeless = cancelled & ~np.array(list(map(all, zip(*times, strict=True))))
        if gone := np.flatnonzero(timeless).tolist():
            notes.append(f"Passed over, as cancelled and with no times: {table.where(gone)}.")
            table = table.select(np.flatnonzero(~timeless).tolist())
    spans = read_spans(table, options)
    if (zone := spans.zone_above) and not zone.is_utc and zone.rules and "zone" not in table:
        # A plan has no lines above its header, and must still say when its contacts are.
        table = table.with_column("zone", "time zone", repeat(zone.name, len(table)))
    lasting = spans.end > spans.start
    if lasting.all():
        return table, spans
    notes.append(f"Passed over, as of no length: {table.where(np.flatnonzero(~lasting).tolist())}.")
    kept = Spans(spans.start[lasting], spans.end[lasting], spans.timing, zone, spans.doubts)
    return table.select(np.flatnonzero(lasting).tolist()), kept


def _unnamed(passes: Passes, options: ReadOptions) -> list[str]:
    """Doubts that a table with no satellite or station column is really of only one."""
    table = passes.table
    waived = {entry.replace(" ", "").lower() for entry in options.columns}
    lacking = [r for r in ("satellite", "station") if r not in table and f"{r}=" not in waived]
    if not lacking:
        return []
    what, namelike = " or ".join(lacking), _namelike(table)
    advice = (
        f"--columns {lacking[0]}=TITLE names it, and --columns {lacking[0]}= says there is none"
    )
    order = np.lexsort((passes.start, passes.satellite.ids, passes.station.ids))
    before, after = order[:-1], order[1:]
    overlap = passes.start[after] < passes.end[before]
    for names in (passes.satellite, passes.station):
        overlap &= names.ids[after] == names.ids[before]
    if overlap.any():
        pair = table.where(sorted((before[overlap][0], after[overlap][0])))
        cause = f"{pair} overlap, which passes of one satellite over one station cannot"
        if namelike:
            cause = f"no {what} column, though {cause}; is it {quote(namelike)}? {advice}"
            raise InputError(table.file, table.header_line or None, cause)
        return [f"There is no {what} column, but {cause}."]
    return [f"There is no {what} column, unless it is {quote(namelike)}: {advice}."] * bool(
        namelike
    )


def _only_mission(table: Table, options: ReadOptions) -> list[str]:
    """A doubt that the mission is the satellite, where another column holds names."""
    title = table.title("satellite")
    if name_key(title) != "mission" or "satellite" in parse_roles(options.columns, CONTACT_COLUMNS):
        return []
    if not (other := _namelike(table)):
        return []
    taken = f"{quote(title)} was taken for the satellite, and not {quote(other)}"
    return [f"{taken}; --columns satellite=TITLE settles it."]


def _namelike(table: Table) -> str:
    """The title of a column that was not read, and holds several names."""
    read = set(table.places.values())
    for place, title in enumerate(table.header):
        cells = {row[place].strip() for row in table.rows} if place not in read else set()
        # Compass points and the like are shorter.
        words = {c for c in cells if c[:1].isalpha() and len(c) > 3 and not _NO_NAME.fullmatch(c)}
        if len(cells) > 1 and 2 * len(words) > len(cells):
            return title
    return ""
