"""Tables as people save them, in any of our formats, with columns under their usual names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import CellError, fold, quote, trim, trim_all
from i2hs_core.reading.numbers import parse_numbers
from i2hs_core.reading.tables.body import FAILED, read_body
from i2hs_core.reading.tables.delimited import Dialect
from i2hs_core.reading.tables.formats import TableSource, open_sheet, sheet_in
from i2hs_core.reading.tables.header import Column, Header
from i2hs_core.reading.tables.sheet import Sheet, sentence

# A message names this many lines, and counts the rest.
_MOST_LINES = 3
_YES = frozenset(
    ("1", "1.0", "1,0", "y", "yes", "t", "true", "x", "✓", "ja", "wahr", "oui", "vrai")
)
_NO = frozenset(
    ("", "-", "0", "0.0", "0,0", "n", "no", "f", "false", "nein", "falsch", "non", "faux")
)


@dataclass(frozen=True)
class Table:
    """Every row is as wide as the header. A column that the table lacks reads as empty cells."""

    file: str
    header: list[str]
    header_line: int
    rows: list[list[str]]
    lines: list[int]
    passed_over: list[int]
    """The lines that have several cells, but are remarks or totals."""
    places: dict[str, int]
    """Where in a row each column that was found stands."""
    dialect: Dialect
    form: str = "CSV"
    has_lines: bool = True
    """If not, as in JSON or Parquet, `lines` numbers the records from 1."""
    remarks: list[str] = field(default_factory=list)
    """The text above the header and between the rows."""
    titles: dict[str, str] = field(default_factory=dict)
    """Titles that a setting puts in place of the file's."""
    doubts: tuple[str, ...] = ()

    @classmethod
    def of(cls, sheet: Sheet) -> "Table":
        header = sheet.header
        for name, places in header.matches.items():
            if len(places) > 1:
                titles = " and ".join(quote(header.cells[place]) for place in places[:2])
                cause = f"{titles} both give the {name}; rename one"
                raise InputError(sheet.file, header.line or None, cause)
        body = read_body(sheet)
        above = filter(None, (sentence(cells) for _, cells in sheet.above))
        return cls(
            sheet.file,
            header.cells,
            header.line,
            body.rows,
            body.lines,
            body.passed_over,
            {name: places[0] for name, places in header.matches.items()},
            sheet.dialect,
            sheet.form,
            sheet.has_lines,
            [*above, *body.remarks],
            doubts=sheet.doubts,
        )

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, column: str) -> bool:
        return column in self.places

    def error(self, row: int, cause: str) -> InputError:
        if self.has_lines:
            return InputError(self.file, self.lines[row], cause)
        return InputError(self.file, None, f"{self.where([row])}: {cause}")

    def where(self, rows: Sequence[int]) -> str:
        """Such as "line 3", or "lines 3, 5, 8 and 12 more"."""
        named = ", ".join(str(self.lines[row]) for row in rows[:_MOST_LINES])
        more = f" and {len(rows) - _MOST_LINES:,} more" if len(rows) > _MOST_LINES else ""
        return f"{'line' if self.has_lines else 'record'}{'s' * (len(rows) > 1)} {named}{more}"

    def select(self, rows: Sequence[int]) -> "Table":
        kept, lines = [self.rows[row] for row in rows], [self.lines[row] for row in rows]
        return replace(self, rows=kept, lines=lines)

    def with_column(self, column: str, title: str, cells: Iterable[str]) -> "Table":
        """The table with one more column, at its end."""
        return replace(
            self,
            header=[*self.header, title],
            rows=[[*row, cell] for row, cell in zip(self.rows, cells, strict=True)],
            places=self.places | {column: len(self.header)},
        )

    def require(self, columns: Iterable[Column]) -> None:
        for column in columns:
            if column.name not in self:
                raise lacks(self.file, Header(self.header_line, self.header, {}), column)

    def title(self, column: str) -> str:
        """The column's name as the file spells it."""
        spelt = trim(self.header[self.places[column]]) if column in self else column
        return self.titles.get(column, spelt)

    def unread(self) -> list[str]:
        """The names of the columns that nobody asked for."""
        read = set(self.places.values())
        names = (trim(name) for place, name in enumerate(self.header) if place not in read)
        return [name for name in names if name]

    def texts(self, column: str, *, filled: bool = False) -> list[str]:
        """A column's cells, trimmed. With `filled`, an empty or failed one is an error."""
        place = self.places.get(column)
        texts = [""] * len(self) if place is None else trim_all([row[place] for row in self.rows])
        if filled and "" in texts:
            raise self.error(texts.index(""), f"{self.title(column)} is empty")
        if filled and (failed := _first_failed(texts)):
            raise self.error(texts.index(failed), f"{self.title(column)} is missing: {failed}")
        return texts

    def numbers(self, column: str) -> list[Decimal | None]:
        """A column's exact values, with None for an empty cell."""
        texts = self.texts(column)
        european = self.dialect.separator == ";"
        try:
            values = parse_numbers(filter(None, texts), point_may_group=european)
        except CellError as error:
            raise self.cell_error(texts.index(error.text), column, error) from None
        return [values.get(text) for text in texts]

    def flags(self, column: str) -> list[bool]:
        """A column of yes and no. The column's own name in a cell is a yes."""
        texts, yes = self.texts(column), _YES | {column, fold(self.title(column))}
        flags = {text: fold(text) in yes for text in dict.fromkeys(texts)}
        for text, flag in flags.items():
            if not flag and fold(text) not in _NO:
                unclear = CellError(text, "is neither yes nor no")
                raise self.cell_error(texts.index(text), column, unclear)
        return [flags[text] for text in texts]

    def cell_error(self, row: int, column: str, error: CellError) -> InputError:
        return self.error(row, f"{self.title(column)} {quote(error.text)} {error.cause}")


def _first_failed(texts: list[str]) -> str | None:
    suspects = (text for text in dict.fromkeys(texts) if text[0] in "#Nn")
    return next(filter(FAILED.fullmatch, suspects), None)


def read_table(source: TableSource, columns: Sequence[Column]) -> Table:
    """Read the table that has these columns, past any title, remarks and empty rows."""
    sheet = open_sheet(source, columns)
    if sheet.header.is_data:
        titles = ",".join(column.name for column in columns[:3])
        raise headless(sheet, f"give it one, with titles such as {titles}")
    if missing := sheet.header.missing(columns):
        raise lacks(sheet.file, sheet.header, missing[0])
    return Table.of(sheet)


def find_columns(data: bytes, file: str, columns: Sequence[Column]) -> set[str]:
    """Which of the columns a table has, from its first lines or from a whole workbook."""
    return set(sheet_in(data, file, columns).header.matches)


def headless(sheet: Sheet, advice: str) -> InputError:
    cause = f"the table has no header to name its columns; {advice}"
    return InputError(sheet.file, sheet.header.line, cause)


def lacks(file: str, header: Header, column: Column, advice: str = "") -> InputError:
    if not any(header.cells):
        return InputError(file, None, "there is no table in it")
    names = ", ".join((column.name, *column.aliases[:3]))
    found = quote(", ".join(filter(None, header.cells)))
    cause = f"no {column.name} column ({names}) in the header {found}{advice}"
    return InputError(file, header.line or None, cause)
