"""A file's table before its rows are read, whatever the format."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from i2hs_core.reading.cells import trim
from i2hs_core.reading.tables.delimited import Dialect
from i2hs_core.reading.tables.header import Column, Header, Record, find_header, match

REPORT = "a printed report"


@dataclass(frozen=True)
class Sheet:
    file: str
    form: str
    """What a summary calls the format."""
    header: Header
    records: Iterator[Record]
    """Those below the header."""
    above: list[Record] = field(default_factory=list)
    dialect: Dialect = field(default_factory=Dialect)
    has_lines: bool = True
    """If not, records are numbered from 1."""
    doubts: tuple[str, ...] = ()

    @classmethod
    def found_in(
        cls, file: str, form: str, records: Iterator[Record], columns: Sequence[Column]
    ) -> "Sheet":
        header, seen = find_header(records, columns)
        below = (record for record in seen if record[0] > header.line)
        above = [record for record in seen if record[0] < header.line]
        return cls(file, form, header, chain(below, records), above)

    @classmethod
    def of_records(
        cls,
        file: str,
        form: str,
        names: list[str],
        rows: Iterable[list[str]],
        columns: Sequence[Column],
    ) -> "Sheet":
        header = Header(0, names, match(names, columns))
        return cls(file, form, header, enumerate(rows, 1), has_lines=False)

    def all_records(self) -> Iterator[Record]:
        """From the first line, for a sheet whose header has turned out to be none."""
        header = [(self.header.line, self.header.cells)] if self.has_lines else []
        return chain(self.above, header, self.records)

    def peek(
        self, wanted: Callable[[list[str]], object], most: int | None = None
    ) -> "tuple[Sheet, Record | None]":
        """A sheet to go on with, and the first record that is as wanted."""
        seen, found = [], None
        for record in islice(self.records, most):
            seen.append(record)
            if wanted(record[1]):
                found = record
                break
        return replace(self, records=chain(seen, self.records)), found


def sentence(cells: Iterable[str]) -> str:
    """A row that is no part of the table, as the line of text that it was."""
    return " ".join(filter(None, map(trim, cells)))
