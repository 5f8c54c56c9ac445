"""From a file to a table with a row for each pass or outage, however the file is laid out."""

import re
from collections.abc import Sequence, Set
from dataclasses import replace

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.columns import CONTACT_COLUMNS, END, OUTAGE_COLUMNS, START, STATION
from i2hs_core.reading.passes.events import passes_of_events, passes_of_samples
from i2hs_core.reading.passes.hints import is_like_pass, with_hints, with_unit_row, with_units
from i2hs_core.reading.passes.identifiers import with_names_for_ids
from i2hs_core.reading.passes.links import with_ends_of_links, with_link_columns
from i2hs_core.reading.passes.printed import with_printed_header
from i2hs_core.reading.passes.sections import joined_sections
from i2hs_core.reading.passes.twins import check_twins, twins_in
from i2hs_core.reading.tables.formats import TableSource, open_sheet
from i2hs_core.reading.tables.header import Column, holds_data
from i2hs_core.reading.tables.roles import (
    assigned,
    headed,
    parse_roles,
    roles_in_order,
    with_titles,
)
from i2hs_core.reading.tables.sheet import REPORT, Sheet
from i2hs_core.reading.tables.table import Table, headless, lacks
from i2hs_core.words import some

_NAMES = ("satellite", "station")
_STAND_INS = {"time", "event", "pass", "name", "link", "from object", "to object"}
_TIMES = {"start", "end", "duration", "start date", "end date", "zone", "start zone", "end zone"}
_ON_ZONE = re.compile(r"\b(times|zone|timezone)\b", re.I)
_TWO_CLOCKS = re.compile(r"\d:\d\d.*\s\d\d?:\d\d")
_IN_ORDER = "--columns names them in order, as in --columns start,end,station"
_GIVE_HEADER = "give it one, such as station,start,end"
_OWN_HEADER = "The table has a header, which was read in place of the columns setting."


def layout_of(found: Set[str]) -> str | None:
    """`spans`, `slots`, `events` or `samples`, by the roles that a header has."""
    if "start" in found and "end" in found:
        return "spans"
    if "slot" in found:
        return "slots"
    if "time" in found and "event" in found:
        return "events"
    if found & {"start", "time"} and found & {"end", "duration"}:
        return "spans"
    return "samples" if "time" in found and "pass" in found else None


def pass_sheet(source: TableSource, options: ReadOptions) -> tuple[Sheet, dict[str, str]]:
    """The sheet with its columns' roles; and the titles to which the setting adds a unit."""
    roles = parse_roles(options.columns, CONTACT_COLUMNS)
    sheet = _with_header(open_sheet(source, with_titles(CONTACT_COLUMNS, roles)), options)
    sheet, titles = assigned(sheet, roles, CONTACT_COLUMNS, strict=options.strict)
    return with_link_columns(sheet, roles), titles


def pass_table(source: TableSource, options: ReadOptions) -> Table:
    """It has a `slot`, or else a `start` with an `end` or a `duration`."""
    roles = parse_roles(options.columns, CONTACT_COLUMNS)
    sheet, titles = pass_sheet(source, options)
    found = sheet.header.matches
    layout = layout_of(found.keys())
    if layout is None:
        column = END if "start" in found else START
        raise _refusal(sheet, column, "pass list", _advice(column, options))
    if layout == "spans" and "start" not in found:
        found["start"] = found.pop("time")
    for end, time in (("from object", "start"), ("to object", "end")):
        if end in found and found[end] == found.get(time):
            del found[end]
    twins = twins_in(sheet.header) if layout == "spans" else {}
    found |= {role: found[role][:1] for role in twins}
    unnamed = [role for role in _NAMES if role not in found and roles.get(role) != ""]
    sheet, first = with_unit_row(sheet).peek(_is_like_row)
    first = next((record for record in sheet.above if is_like_pass(record[1])), first)
    printed = sheet.form == REPORT or not sheet.header.line
    if layout != "slots" and sheet.has_lines and (unnamed or printed):
        sheet = joined_sections(sheet, unnamed)
    table = with_hints(_table(sheet, titles, _unused(layout)))
    check_twins(table, twins, options)
    if layout == "events":
        table = passes_of_events(table, options)
    elif layout == "samples":
        table = passes_of_samples(table, options)
    if first and not table.rows:
        raise nothing_left(replace(table, lines=[first[0]]), table.doubts)
    table = with_ends_of_links(table, [role for role in unnamed if role not in table])
    for role in _NAMES:
        if role not in roles:
            table = with_names_for_ids(table, role)
    return _without(table, _STAND_INS)


def nothing_left(table: Table, reasons: Sequence[str]) -> InputError:
    """For a table that has rows, of which none is a pass."""
    cause = "this row and every other was passed over, so there is no pass to plan."
    return table.error(0, " ".join([cause, *reasons]))


def _with_header(sheet: Sheet, options: ReadOptions) -> Sheet:
    """Under its own header, the one that the setting lists, or that of a known printout."""
    listed = roles_in_order(options.columns)
    if layout_of(sheet.header.matches.keys()) and not sheet.header.is_data:
        return replace(sheet, doubts=(*sheet.doubts, _OWN_HEADER)) if listed else sheet
    if listed:
        return headed(sheet, listed, CONTACT_COLUMNS)
    sheet = with_printed_header(sheet)
    if sheet.header.is_data:
        raise headless(sheet, _IN_ORDER if options.strict else _GIVE_HEADER)
    return sheet


def _is_like_row(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return holds_data(filled) if len(filled) > 1 else any(map(_TWO_CLOCKS.search, filled))


def outage_table(source: TableSource, options: ReadOptions) -> Table:
    """It has a station or a satellite, and a `start`. Alone, that is a whole day."""
    # The setting is for pass tables, but their outages are likely to use the same words.
    known = {column.name for column in OUTAGE_COLUMNS}
    given = parse_roles(options.columns, CONTACT_COLUMNS).items()
    roles = {role: title for role, title in given if role in known and title}
    columns = with_titles(OUTAGE_COLUMNS, roles)
    sheet = open_sheet(source, columns)
    if sheet.header.is_data:
        raise headless(sheet, _GIVE_HEADER)
    sheet, titles = assigned(sheet, roles, OUTAGE_COLUMNS, strict=False)
    found = sheet.header.matches
    if "start" not in found and "start date" in found:
        found["start"] = found["start date"]
        found.setdefault("end", found.get("end date", found["start"]))
    if "start" not in found:
        raise _refusal(sheet, START, "table of outages")
    if not found.keys() & {"end", "duration"}:
        raise _refusal(sheet, END, "table of outages")
    if not found.keys() & {"station", "satellite"}:
        raise _refusal(sheet, STATION, "table of outages")
    return with_units(_table(with_unit_row(sheet), titles, set()))


def _unused(layout: str) -> Set[str]:
    if layout == "slots":
        return _TIMES | {"time", "event", "pass"}
    if layout == "spans":
        return {"slot", "time", "event", "pass"}
    return {"start", "end", "duration"} | ({"pass"} if layout == "events" else set())


def _table(sheet: Sheet, titles: dict[str, str], unused: Set[str]) -> Table:
    found = {role: places for role, places in sheet.header.matches.items() if role not in unused}
    table = Table.of(replace(sheet, header=sheet.header._replace(matches=found)))
    remarks = [*table.remarks, *filter(_ON_ZONE.search, table.unread())]
    doubts = table.doubts
    if lost := [line for line, cells in sheet.above if is_like_pass(cells)]:
        doubts += (
            f"Line {lost[0]} looks like a row, but stands above the header and was not read.",
        )
    return replace(table, titles=titles, remarks=remarks, doubts=doubts)


def _without(table: Table, roles: Set[str]) -> Table:
    return replace(table, places={r: place for r, place in table.places.items() if r not in roles})


def _advice(column: Column, options: ReadOptions) -> str:
    """The setting is about the pass list, and cannot be bent to a plan or to outages."""
    if not options.strict:
        return ""
    if roles_in_order(options.columns):
        return f"; {_IN_ORDER}"
    return f"; --columns can name it, as in --columns {column.name}=TITLE"


def _refusal(sheet: Sheet, column: Column, wanted: str, advice: str = "") -> InputError:
    header = sheet.header
    if not sheet.has_lines and not header.matches.keys() & {"start", "end"}:
        names = some([quote(cell) for cell in header.cells])
        cause = f"this is {sheet.form} that is no {wanted}: no start and end among {names}"
        return InputError(sheet.file, None, cause + advice)
    if len(header.cells) == 1:
        cause = f"this is text that is no {wanted}: no line of it names a start and an end"
        return InputError(sheet.file, None, cause)
    return lacks(sheet.file, header, column, advice)
