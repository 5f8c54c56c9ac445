"""Telling a table's format by its content, and opening it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.source import name_of, plain_suffix, read_head
from i2hs_core.reading.tables.aligned import aligned_records, with_times_whole
from i2hs_core.reading.tables.arrow import InMemory, arrow_sheet, is_parquet, parquet_sheet
from i2hs_core.reading.tables.delimited import SEPARATORS, Dialect, text_records
from i2hs_core.reading.tables.documents import document_form, parse_document
from i2hs_core.reading.tables.header import Column, Header, Record, find_header, match
from i2hs_core.reading.tables.limits import (
    HEAD_CHARACTERS,
    MAX_BYTES,
    MAX_CELLS,
    MAX_LINES,
    too_large,
)
from i2hs_core.reading.tables.nested import tree_sheet
from i2hs_core.reading.tables.sheet import REPORT, Sheet
from i2hs_core.reading.tables.workbook import is_workbook, sheet_records
from i2hs_core.reading.text import decode

TableSource: TypeAlias = Path | InMemory

_ALIGNED = "  "
_FOREIGN = {
    rb"\xd0\xcf\x11\xe0": "an Excel 97 workbook, or one with a password; save it as xlsx or CSV",
    rb"%PDF-": "a PDF document, not a table",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture, not a table",
    rb"SQLite format 3": "an SQLite database; export its table as CSV",
    rb"ARROW1\0": "an Arrow file; save it as Parquet or CSV",
    rb"\s*BEGIN:VCALENDAR": "a calendar, not a table",
    rb"stk\.v\.\d": "one of STK's own files; export its access report as text or CSV",
    rb"(.*\n)?1 [ \w]{5}[UCS] .{50,}\n2 [ \w]{5} ": "a file of orbital elements, not a table",
}
_OPENING_BYTES = 512


def open_sheet(source: TableSource, columns: Sequence[Column]) -> Sheet:
    if isinstance(source, InMemory):
        return arrow_sheet(source, columns)
    return sheet_in(read_head(source, MAX_BYTES + 1), name_of(source), columns)


def is_whole_only(head: bytes) -> bool:
    """Whether a file that begins so shows its columns only when it is read to its end."""
    opening = head[:_OPENING_BYTES].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return is_workbook(head) or is_parquet(head) or bool(document_form(opening.decode("latin-1")))


def is_named_yaml(file: str) -> bool:
    """Not all YAML can be told from a report by its first lines."""
    return plain_suffix(Path(file)) in (".yaml", ".yml")


def sheet_in(data: bytes, file: str, columns: Sequence[Column]) -> Sheet:
    """The table that fits best: of any sheet, in any list, or under any separator."""
    if len(data) > MAX_BYTES:
        raise too_large(file, None)
    if is_workbook(data):
        return _workbook_sheet(data, file, columns)
    if is_parquet(data):
        return parquet_sheet(data, file, columns)
    for opening, what in _FOREIGN.items():
        if re.match(opening, data[:_OPENING_BYTES]):
            raise InputError(file, None, f"this is {what}")
    text = decode(data, file)
    if form := "YAML" if is_named_yaml(file) else document_form(text):
        try:
            return tree_sheet(parse_document(text, form, file), file, form, columns)
        except RecursionError:
            raise InputError(file, None, f"this {form} is nested too deeply") from None
    return _text_sheet(data, text, file, columns)


def _workbook_sheet(data: bytes, file: str, columns: Sequence[Column]) -> Sheet:
    found = sheet_records(data, file) or {"": iter(())}
    sheets = {name: Sheet.found_in(file, "xlsx", rows, columns) for name, rows in found.items()}
    fits = {name: sheet.header.fit(columns) for name, sheet in sheets.items()}
    best = [name for name, fit in fits.items() if fit == max(fits.values())]
    if len(best) > 1 and fits[best[0]] > (True, 0):
        names = " and ".join(map(quote, best[:2]))
        raise InputError(file, None, f"sheets {names} both hold such a table; hide one")
    return replace(sheets[best[0]], dialect=Dialect(",", "\r\n", "utf-8-sig"))


def _text_sheet(data: bytes, text: str, file: str, columns: Sequence[Column]) -> Sheet:
    # A report that was copied from a web page has no-break spaces between its columns.
    head = text[:HEAD_CHARACTERS].replace("\N{NO-BREAK SPACE}", " ")
    marks = [mark for mark in SEPARATORS if mark == "," or mark in head]
    found = {mark: find_header(_sound(head, mark), columns) for mark in marks}
    headers = {mark: header for mark, (header, _) in found.items()}
    # Between spaces, a sentence or a WCNF comment would pass for a header too.
    if " " in headers and not _is_bare(headers[" "]):
        del headers[" "]
    separator = max(headers, key=lambda mark: _fit(headers[mark], found[mark][1], columns))
    written = separator
    if _ALIGNED in head:
        header, seen = found[_ALIGNED] = find_header(aligned_records(head), columns)
        if separator == " ":
            # MATLAB quotes its names, but draws a line below the titles.
            printed = '"' not in head or "\n___" in head.replace(" ", "")
            better = len(header.named) > 1 and printed and not _runs_on(header, columns)
        else:
            better = _fit(header, seen, columns) > _fit(*found[separator], columns)
        if better and len(header.named) != 1:
            # A table that single spaces part just as well keeps them in its plan.
            spaced = separator == " " and header.cells == found[" "][0].cells
            separator, written = _ALIGNED, " " if spaced else ","
    header, seen = found[separator]
    aligned = separator == _ALIGNED
    if text.count("\n") > MAX_LINES or (not aligned and text.count(separator) > MAX_CELLS):
        raise too_large(file, None)
    records = aligned_records(text, header.line) if aligned else text_records(text, separator, file)
    if separator == " ":
        records = with_times_whole(records, len(header.cells))
    return Sheet(
        file,
        REPORT if aligned else "CSV",
        header,
        (record for record in records if record[0] > header.line),
        [record for record in seen if record[0] < header.line],
        Dialect.of(data, written),
    )


def _fit(header: Header, seen: list[Record], columns: Sequence[Column]) -> tuple[int, ...]:
    """Where no header tells, the separator is the one that cuts most rows into several cells."""
    cut = 0 if header.matches else sum(len(cells) > 1 for _, cells in seen)
    return *header.fit(columns), cut


def _sound(text: str, separator: str) -> Iterator[Record]:
    """The rows up to the first fault, which is reported only once the separator is known."""
    with suppress(InputError):
        yield from text_records(text, separator, "")


def _runs_on(header: Header, columns: Sequence[Column]) -> bool:
    """Whether one of its cells is really several columns' names, one space apart."""
    unnamed = (cell.split() for at, cell in enumerate(header.cells) if at not in header.named)
    known = (all(match([word], columns) for word in words) for words in unnamed if len(words) > 1)
    return any(known)


def _is_bare(header: Header) -> bool:
    """Whether the row begins with a column's name, and most of its words are such names."""
    return 0 in header.named and 2 * len(header.named) > len(header.cells)
