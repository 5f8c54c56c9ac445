"""A manifest: a table of instances, with their time limits, tags, priorities and variants."""

import os
import posixpath
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from i2hs_core.batch.factors import Factors, factor_name, factor_values
from i2hs_core.batch.variant import Variant
from i2hs_core.errors import InputError
from i2hs_core.reading.cells import CellError, quote, trim, unguard
from i2hs_core.reading.numbers import parse_numbers
from i2hs_core.reading.passes.columns import END, START
from i2hs_core.reading.source import read_bytes, read_head
from i2hs_core.reading.tables.header import Column
from i2hs_core.reading.tables.table import Table, find_columns, read_table
from i2hs_core.reading.tables.workbook import is_workbook
from i2hs_core.settings import Settings

_COLUMNS = (
    Column.of("path", "file path, file, instance, file name, instance name, name", required=True),
    Column.of("time limit", "time limit s, time limit seconds, timeout, seconds, limit, time"),
    Column.of("tags", "tag, labels, label"),
    Column.of("best known", "best known cost, best cost, best, known cost, optimum, bks"),
    Column.of("priority", "prio"),
    Column.of("family", "group, domain"),
)
_HEAD_BYTES = 1 << 16
_NOT_GIVEN = frozenset(("", "-", "–", "?", "na", "n/a", "#n/a", "nan", "none", "null"))
_UNIT = re.compile(r"(?<![a-z])(ms|s|secs?|seconds?|m|mins?|minutes?|h|hours?)[)\]]?$", re.I)
_SECONDS = {"ms": 0.001, "s": 1, "m": 60, "h": 3600}
_VARY = re.compile(r"(?i)vary[\s:_-]+(.+)")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+ ?%?")
_NUMBER = re.compile(r"[+-]?\d+(,\d+|(,\d{3})*(\.\d*)?)")


@dataclass(frozen=True, slots=True)
class Entry:
    """An instance of a catalog. `name` is its path inside the catalog, and then any variant."""

    name: str
    path: Path
    time_limit: float | None = None
    tags: tuple[str, ...] = ()
    best_known: int | Decimal | None = None
    priority: float | None = None
    family: str | None = None
    factors: tuple[Factors, ...] = ()
    """If its rows vary anything: what each does."""
    variant: Variant | None = None

    def settings(self, of_run: Settings) -> Settings:
        return self.variant.applied(of_run) if self.variant else of_run


def is_manifest(path: Path) -> bool:
    """Whether the file is a table of paths, and no table of contacts."""
    with suppress(InputError):
        head = read_head(path, _HEAD_BYTES) if path.is_file() else b""
        data = read_bytes(path) if is_workbook(head) else head
        contacts = Column.of("station", "ground station, antenna, satellite, spacecraft")
        found = find_columns(data, str(path), (*_COLUMNS, contacts, START, END))
        return "path" in found and "station" not in found and not found >= {"start", "end"}
    return False


def read_manifest(path: Path, skipped: dict[str, str]) -> list[Entry]:
    """Its paths are relative to the manifest's own folder, or absolute."""
    table = read_table(path, _COLUMNS)
    factors = _factors(table, skipped)
    rows = zip(
        table.texts("path", filled=True),
        _time_limits(table),
        table.texts("tags"),
        _numbers(table, "best known", table.texts("best known")),
        _numbers(table, "priority", table.texts("priority")),
        table.texts("family"),
        strict=True,
    )
    entries: dict[str, Entry] = {}
    first: dict[str, int] = {}
    for row, (text, limit, tags, best, priority, family) in enumerate(rows):
        if "\0" in text:
            raise table.error(row, f"{quote(text)} is no path")
        name = _name(text, path.parent)
        entry = Entry(
            name,
            path.parent / name,
            limit,
            tuple(dict.fromkeys(re.findall(r"[^\s,;|]+", tags))),
            int(best) if best is not None and best == int(best) else best,
            None if priority is None else float(priority),
            family or None,
            (factors[row],) if factors[row] else (),
        )
        if first.setdefault(name, row) != row:
            listed = f"{quote(text)} is listed on line {table.lines[first[name]]} already"
            before = entries[name].factors or ({},)
            if factors[row] in before:
                raise table.error(row, listed)
            if replace(entry, factors=()) not in (
                replace(entries[name], factors=()),
                Entry(name, entry.path),
            ):
                raise table.error(row, f"{listed}; its rows may differ only in what they vary")
            entry = replace(entries[name], factors=(*before, factors[row]))
        entries[name] = entry
    return list(entries.values())


def _factors(table: Table, skipped: dict[str, str]) -> list[Factors]:
    """By row. A column such as `seed` may only describe, so without `vary` it must plainly vary."""
    rows: list[Factors] = [{} for _ in table.rows]
    repeats = len(set(table.texts("path"))) < len(table)
    for place, title in enumerate(map(trim, table.header)):
        if place in table.places.values():
            continue
        asked = _VARY.fullmatch(title)
        cells = [trim(row[place]).removeprefix("'") for row in table.rows]
        try:
            name = factor_name(asked[1] if asked else title)
        except ValueError as error:
            if asked or title.lower() == "vary":
                cause = f"{quote(title)}: {error}" if asked else "name a column like `vary seed`"
                raise InputError(table.file, table.header_line or None, cause) from None
            continue
        lists = (re.search(r"[,;|…]|\.\.(?!/)", it) and not _NUMBER.fullmatch(it) for it in cells)
        if not (asked or repeats or "." in name or any(lists)):
            skipped[f"the column {title}"] = f"to make variants by it, call it `vary {title}`"
            continue
        for row, cell in enumerate(cells):
            if values := _values(table, row, name, cell):
                rows[row][name] = values
    return rows


def _values(table: Table, row: int, name: str, cell: str) -> tuple[str, ...]:
    try:
        if table.dialect.separator == ";" and _DECIMAL_COMMA.fullmatch(cell):
            one, two = cell.replace(",", "."), cell.replace(",", ", ")
            raise ValueError(f"write {quote(one)} for one value, or {quote(two)} for two")
        return () if cell.lower() in _NOT_GIVEN - {"none"} else factor_values(name, cell)
    except ValueError as error:
        raise table.error(row, f"vary {name}: {error}") from None


def _name(text: str, folder: Path) -> str:
    """The path as the disk spells it, whichever system the manifest was written on."""
    slashed = os.path.expanduser(unguard(text).replace("\\", "/"))  # noqa: PTH111
    forms = [text, slashed, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))]
    # Names on the disk are UTF-8 even where the locale says ASCII.
    spellings = [os.fsdecode(form.encode(errors="replace")) for form in forms]
    found = next((each for each in spellings if os.path.lexists(folder / each)), spellings[1])
    return posixpath.normpath(found).removeprefix(f"{folder}/")


def _time_limits(table: Table) -> list[float | None]:
    """In seconds, unless a cell or the column's title names another unit."""
    texts = table.texts("time limit")
    title_unit = _seconds_per_unit(table.title("time limit")) or 1
    bare = [_UNIT.sub("", text).strip() or text for text in texts]
    limits: list[float | None] = []
    for row, number in enumerate(_numbers(table, "time limit", bare)):
        if number is not None and number <= 0:
            raise table.error(row, f"{table.title('time limit')} {texts[row]} is not above 0")
        unit = _seconds_per_unit(texts[row]) or title_unit
        limits.append(None if number is None else float(number) * unit)
    return limits


def _seconds_per_unit(text: str) -> float | None:
    unit = _UNIT.search(text.lower())
    return _SECONDS.get(unit[1], _SECONDS[unit[1][0]]) if unit else None


def _numbers(table: Table, column: str, texts: list[str]) -> list[Decimal | None]:
    given = (text for text in texts if text.lower() not in _NOT_GIVEN)
    try:
        values = parse_numbers(given, point_may_group=table.dialect.separator == ";")
    except CellError as error:
        cause = f"{table.title(column)} {quote(error.text)} {error.cause}"
        raise table.error(texts.index(error.text), cause) from None
    return [values.get(text) for text in texts]
