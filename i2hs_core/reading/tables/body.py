"""A table's rows, without the rules, remarks and totals that stand between them."""

import re
from typing import NamedTuple

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import trim
from i2hs_core.reading.tables.limits import MAX_CELLS, too_large
from i2hs_core.reading.tables.sheet import Sheet, sentence
from i2hs_core.reading.times.titles import stated_zone

# What a spreadsheet or a data frame leaves in a cell that it could not fill.
FAILED = re.compile(r"#(N/A|[A-Z/0]+[!?])|NaN|nan|NaT|[Nn]/[Aa]|NULL")
# The rows with which STK ends a section.
STATISTIC = re.compile(
    r"(min|max|mean|total) (duration|elevation|range)\b|(\w+ )?statistics$", re.I
)
_TOTALS = frozenset(("total", "totals", "sum", "summe"))


class Body(NamedTuple):
    rows: list[list[str]]
    lines: list[int]
    passed_over: list[int]
    remarks: list[str]


def read_body(sheet: Sheet) -> Body:
    header, width = sheet.header.cells, len(sheet.header.cells)
    body, room = Body([], [], [], []), MAX_CELLS
    # First cells that mark no special row. Most rows begin with one, and need no more thought.
    ordinary: set[str] = set()
    for line, cells in sheet.records:
        room -= max(len(cells), width)
        if room < 0:
            raise too_large(sheet.file, line)
        if len(cells) != width or cells[0] not in ordinary or not cells[-1]:
            if is_rule(cells) or cells == header:
                continue
            if sheet.has_lines and _is_remark(cells):
                body.remarks.append(sentence(cells))
                if any(cells[1:]):
                    body.passed_over.append(line)
                continue
            if trim("".join(cells[width:])):
                cause = f"{len(cells)} cells under a header of {width}; is a quote missing?"
                raise InputError(sheet.file, line, cause)
            cells = (cells + [""] * width)[:width]
            if _is_ordinary(cells[0]) and cells[0] != header[0]:
                ordinary.add(cells[0])
        body.rows.append(cells)
        body.lines.append(line)
    return body


def is_rule(cells: list[str]) -> bool:
    """Whether the row is empty, or a line drawn across the table."""
    return not trim("".join(cells)).strip("-=_+:|` ")


def _is_ordinary(first: str) -> bool:
    return first[:1].isalnum() and first.lower().rstrip(": ") not in _TOTALS


def _is_remark(cells: list[str]) -> bool:
    """Totals, a word on the zone, or a line that begins with #, unless as in "#7,Kiruna"."""
    first = cells[0]
    if first.startswith("#"):
        return not (any(cells[1:]) and (first[1:2].isdigit() or FAILED.fullmatch(first)))
    if first.lower().rstrip(": ") in _TOTALS:
        return "" in cells
    if " " in first and not any(cells[1:]) and (stated := stated_zone([first])):
        return stated.weight > 1
    return bool(STATISTIC.match(first))
