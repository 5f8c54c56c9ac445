"""Finding a table's header, and its columns under their usual names."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from i2hs_core.reading.cells import fold
from i2hs_core.reading.times.titles import bare_names, read_title

Record: TypeAlias = tuple[int, list[str]]
"""A row's line in its file, and its cells."""

# How many rows of title may stand above the header. Empty rows and # remarks do not count.
HEADER_DEPTH = 100
# Where no column is required, a row that names this many is the header, and no title.
_TELLING = 4
_LONGEST_NAME = 100
_UNIT = re.compile(r"\(.*\)|\[.*\]|[\s_/-](utcg?|gmt|z|ces?t|local|iso|unix|s|ms)$")
_DATUM = re.compile(r"\s*[+-]?\d[\d.,]*\s*($|°)|.*\d:\d\d(?!\)|\])|\s*\d{8}T?\d{4}")
_YEAR = re.compile(r"\s*(19|20)\d\d\s*")
_DAY_ALONE = re.compile(r"(date|day)(?!.*time)")


@dataclass(frozen=True)
class Column:
    """Letter case, punctuation and a unit in brackets do not count in a column's name.

    Where a table has several of the names, the one listed first is read.
    """

    name: str
    aliases: tuple[str, ...] = ()
    required: bool = False
    timed: bool = False
    """Whether its name may go on with a zone or a unit. Of several, the one in UTC is read."""

    @classmethod
    def of(
        cls, name: str, aliases: str, *, required: bool = False, timed: bool = False
    ) -> "Column":
        """A column whose aliases are one text, with commas between them."""
        return cls(name, tuple(aliases.split(", ")), required, timed)


class Header(NamedTuple):
    line: int
    cells: list[str]
    matches: dict[str, list[int]]
    """For each column found, the cells that bear its best name."""

    @property
    def named(self) -> set[int]:
        return {places[0] for places in self.matches.values()}

    def missing(self, columns: Sequence[Column]) -> list[Column]:
        return [column for column in columns if column.required and column.name not in self.matches]

    def fit(self, columns: Sequence[Column]) -> tuple[bool, int]:
        return not self.missing(columns), len(self.named)

    @property
    def is_data(self) -> bool:
        """Whether this best row holds times or numbers, so that the table has no header."""
        # Beside a title that we know, a year is a title too.
        cells = [cell for cell in self.cells if not (self.named and _YEAR.fullmatch(cell))]
        return len(self.named) < 2 and self.line > 0 and holds_data(cells)


def holds_data(cells: list[str]) -> bool:
    """Whether a row has a time or a number. One that is all in one cell needs two numbers."""
    words = cells[0].split() if len(cells) == 1 else []
    return any(map(_DATUM.match, cells)) or sum(bool(_DATUM.match(word)) for word in words) > 1


def find_header(
    records: Iterator[Record], columns: Sequence[Column]
) -> tuple[Header, list[Record]]:
    """The first row that names every required column, or else the row that names most columns.

    With it come all the rows that were looked at.
    """
    enough = 1 if any(column.required for column in columns) else min(_TELLING, len(columns))
    best, depth = Header(1, [], {}), 0
    seen: list[Record] = []
    keys = {key for column in columns for key in _keys(column)}
    for line, cells in records:
        seen.append((line, cells))
        if not any(cells):
            continue
        # There may be thousands of remarks, and matching one costs a look at every column.
        named = any(_is_title(cell) and not keys.isdisjoint(_readings(cell)) for cell in cells)
        header = Header(line, cells, match(cells, columns) if named else {})
        if header.fit(columns) >= (True, enough):
            return header, seen
        if _claim(header) > _claim(best) or not best.cells:
            best = header
        depth += not cells[0].startswith("#")
        if depth >= HEADER_DEPTH:
            break
    return best, seen


def _claim(header: Header) -> tuple[int, bool]:
    """Where no row names a column, one of several cells is likelier than a title."""
    return len(header.named), not header.named and sum(map(bool, header.cells)) > 1


def match(cells: Sequence[str], columns: Sequence[Column]) -> dict[str, list[int]]:
    """For each column found, the cells that bear its best name."""
    places: dict[str, list[int]] = {}
    names = {place: cell for place, cell in enumerate(cells) if _is_title(cell)}
    for place, cell in names.items():
        places.setdefault(name_key(cell), []).append(place)
    matches = {}
    for column in columns:
        keys = _keys(column)
        if column.timed:
            ranks = {at: rank for at, cell in names.items() if (rank := _rank(cell, column))}
            found = [place for place, rank in ranks.items() if rank == min(ranks.values())]
        else:
            found = next((places[key] for key in keys if key in places), [])
        if found:
            matches[column.name] = found
    return matches


@lru_cache(maxsize=1024)
def name_key(name: str) -> str:
    return "".join(filter(str.isalnum, _UNIT.sub("", fold(name))))


def _is_title(cell: str) -> bool:
    return 0 < len(cell) <= _LONGEST_NAME and not cell[:2].isdigit()


def _readings(title: str) -> tuple[str, ...]:
    """The keys that a title may stand for, the fullest first."""
    return name_key(title), *bare_names(title)


@lru_cache(maxsize=256)
def _keys(column: Column) -> list[str]:
    return [name_key(name) for name in (column.name, *column.aliases)]


def _rank(title: str, column: Column) -> tuple[int, ...]:
    """Empty if the title is no name of the column. The lowest is the safest to read."""
    keys = _keys(column)
    name = next((name for name in _readings(title) if name in keys), None)
    if name is None:
        return ()
    said = read_title(title)
    return (
        bool(_DAY_ALONE.search(bare_names(title)[0])),
        said.zone is not None and said.zone.rules is None,
        bool(said.unit or said.epoch or said.scale),
        keys.index(name),
        not (said.zone and said.zone.is_utc),
    )
