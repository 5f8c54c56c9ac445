"""The rows of a printed report, whose columns are set apart by runs of spaces."""

import re
from collections.abc import Iterator

from i2hs_core.reading.cells import unguard
from i2hs_core.reading.tables.header import Record

_LINE = re.compile(r".+\n?|\n")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = (
    rf"\d\d? {_MONTH} \d{{4}}|{_MONTH} +\d\d?,? \d{{4}}|\d{{1,4}}[-/.]\w{{1,3}}[-/.]\d{{1,4}}"
    r"|\d{4}[-/]\d{3}"
)
_TIME = rf"(?:{_DATE}) {{1,2}}\d\d?:\d\d\S*(?: [ap]m\b)?(?: (?:utc|gmt)\S*)?"
_CELL = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(rf"{_TIME}|\S+", re.I)
_PIECE = re.compile(rf"{_TIME}|(?:(?!{_TIME})\S+)(?: (?!{_TIME})\S+)*", re.I)
_QUOTED = re.compile(r'^"([^"]*)"$')
_DATA = re.compile(r"\d:\d\d|(?:^| )\d[\d.]* +\d")


def aligned_records(text: str, header_line: int | None = None) -> Iterator[Record]:
    """With `header_line`, the rows below it are cut to fit its columns."""
    titles: list[re.Match[str]] = []
    for number, found in enumerate(_LINE.finditer(text), 1):
        line = found[0].replace("\N{NO-BREAK SPACE}", " ").rstrip().expandtabs()
        cells = _CELL.findall(line)
        if number == header_line:
            titles = list(_CELL.finditer(line))
        elif titles and len(cells) != len(titles):
            cells = _refit(line, titles) or cells
        if '"' in line:
            cells = [_QUOTED.sub(r"\1", cell) for cell in cells]
        yield number, [unguard(cell) for cell in cells] if "'" in line else cells


def with_times_whole(records: Iterator[Record], width: int) -> Iterator[Record]:
    """Rows that were cut at every space, with each date joined to its time again."""
    for line, cells in records:
        words = _WORD.findall(" ".join(cells)) if len(cells) > width else cells
        yield line, words if len(words) == width else cells


def cut_at_spaces(cells: list[str], width: int) -> list[str]:
    """A printed row in `width` cells if it can be cut so, or else in more."""
    line = " ".join(cells)
    cuts = [cut for cut in (cells, _WORD.findall(line), line.split()) if len(cut) >= width]
    return min(cuts, key=len, default=cells)


def _refit(line: str, titles: list[re.Match[str]]) -> list[str] | None:
    """A row with an empty cell, or with cells so wide that one space parts them."""
    for words in (line.split(), _WORD.findall(line), _PIECE.findall(line)):
        if len(words) == len(titles):
            return words
    if not _DATA.search(line):
        return None
    cells = [""] * len(titles)
    for piece in _PIECE.finditer(line):
        shares = [min(piece.end(), t.end()) - max(piece.start(), t.start()) for t in titles]
        place = shares.index(max(shares))
        if cells[place]:
            return None
        cells[place] = piece[0]
    return cells
