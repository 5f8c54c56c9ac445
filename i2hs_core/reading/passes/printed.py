"""Programs' output that has no header, and is known by the shape of its lines."""

import re
from dataclasses import replace
from typing import NamedTuple

from i2hs_core.errors import InputError
from i2hs_core.reading.passes.columns import CONTACT_COLUMNS
from i2hs_core.reading.tables.header import HEADER_DEPTH, Header, Record, match
from i2hs_core.reading.tables.sheet import Sheet, sentence
from i2hs_core.words import counted, some

# Seconds. predict prints a line at least every 12 minutes, even for a satellite at apogee.
_LONGEST_STEP = 1200
_DAY = 86400
_TIMED = re.compile(r"(\w{3} )?\d.*\d:\d\d")


class _Printout(NamedTuple):
    name: str
    line: re.Pattern[str]
    cells: dict[str, str]
    """Each column's title, and its cell as a template of the line's groups."""
    events: re.Pattern[str] | None = None
    """Those that make a pass, if the program prints others too."""


_SKYFIELD = _Printout(
    "Skyfield's events",
    re.compile(r"(\d[\w ,./-]*\d:\d\d\S*(?: UTC)?) ((?:rise|culm|set|aos|los|tca|peak).*)", re.I),
    {"time": r"\1", "event": r"\2"},
)
_DSN = _Printout(
    "DSN view periods",
    re.compile(r"(\d\d) (\d{3})/(\d\d:\d\d:\d\d) ([A-Z][A-Z\d /-]*?) (\d{3}) (\d\d)(?: .*)?"),
    {"time": r"20\1-\2T\3Z", "event": r"\4", "DSN number": r"\5", "station": r"DSS-\6"},
    re.compile("RISE|SET|MAX ELEVATION|(START|END) IN VIEW"),
)
# Elevation, azimuth, phase, latitude, longitude, range and orbit.
_TRACK = r"(?P<clock>\d\d:\d\d:\d\d) (?P<up>-?\d+)(?: -?\d+){5} (?P<orbit>-?\d{1,9})(?: .*)?"
_TRACK_CELLS = {"elevation": r"\g<up>", "orbit": r"\g<orbit>"}
_PREDICT = _Printout(
    "predict's track",
    re.compile(rf"(\d{{9,10}}) \w{{3}} \w{{7}} {_TRACK}"),
    {"time": r"\1", **_TRACK_CELLS},
)
_CALENDAR = _Printout(
    "predict's calendar",
    re.compile(rf"\w{{3}} (\d\d)(\w{{3}})(\d\d) {_TRACK}"),
    {"time": r"\1 \2 \3 \g<clock>", **_TRACK_CELLS},
)
_PRINTOUTS = (_DSN, _PREDICT, _CALENDAR, _SKYFIELD)


def with_printed_header(sheet: Sheet) -> Sheet:
    """The sheet in columns if it is such a printout, or else as it is."""
    if not sheet.has_lines:
        return sheet
    cells = sheet.header.cells
    if _printout_of(cells) is None:
        sheet, first = sheet.peek(_printout_of, HEADER_DEPTH)
        cells = first[1] if first else cells
    printout = _printout_of(cells)
    # Under titles of its own, a time and an event are a table like any other.
    if printout is None or (printout is _SKYFIELD and not sheet.header.is_data):
        return sheet
    above, records, others = _cut(sheet, printout)
    titles = [*printout.cells] if "event" in printout.cells else [*printout.cells, "pass"]
    doubts = []
    if others:
        events = some(list(dict.fromkeys(others)))
        doubts.append(f"{counted(len(others), 'other event')} did not shorten a pass: {events}.")
    header = Header(0, titles, match(titles, CONTACT_COLUMNS))
    return replace(
        sheet,
        form=printout.name,
        header=header,
        records=iter(records),
        above=above,
        doubts=tuple(doubts),
    )


def _printout_of(cells: list[str]) -> _Printout | None:
    text = _text(cells)
    return next((each for each in _PRINTOUTS if each.line.fullmatch(text)), None)


def _text(cells: list[str]) -> str:
    return " ".join(sentence(cells).split())


def _cut(sheet: Sheet, printout: _Printout) -> tuple[list[Record], list[Record], list[str]]:
    """The lines above the first row, those from it on, and the events that were left out."""
    above: list[Record] = []
    records: list[Record] = []
    others, passes, last = [], 0, None
    for line, cells in sheet.all_records():
        text = _text(cells)
        if not (found := printout.line.fullmatch(text)):
            if _TIMED.match(text):
                raise InputError(sheet.file, line, f"it is unlike the rest of {printout.name}")
            (records or above).append((line, [text]))
            continue
        row = {title: found.expand(cell) for title, cell in printout.cells.items()}
        if "event" not in row:
            if last is None or not _goes_on(last, found):
                passes += 1
            row["pass"], last = str(passes), found
        elif printout.events and not printout.events.fullmatch(row["event"]):
            others.append(row["event"])
            continue
        records.append((line, list(row.values())))
    return above, records, others


def _goes_on(last: re.Match[str], line: re.Match[str]) -> bool:
    """Whether two lines are of one pass. The orbit's number may go up in the middle of it."""
    step = (_seconds(line["clock"]) - _seconds(last["clock"])) % _DAY
    return step <= _LONGEST_STEP and int(line["orbit"]) - int(last["orbit"]) in (0, 1)


def _seconds(clock: str) -> int:
    hours, minutes, seconds = map(int, clock.split(":"))
    return (hours * 60 + minutes) * 60 + seconds
