"""The `columns` setting: which column has which role, where the titles do not tell."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, takewhile

from i2hs_core.errors import InputError, SettingsError
from i2hs_core.reading.cells import fold, quote, trim
from i2hs_core.reading.tables.aligned import cut_at_spaces
from i2hs_core.reading.tables.header import Column, Header, Record, holds_data, match, name_key
from i2hs_core.reading.tables.sheet import REPORT, Sheet

_BRACKETS = re.compile(r"\(.*\)|\[.*\]")
_SKIPPED = ("-", "_")


def roles_in_order(entries: Sequence[str]) -> list[str]:
    """The entries before any pair, which name the columns of a table with no header."""
    return list(takewhile(lambda entry: "=" not in entry, entries))


def parse_roles(entries: Sequence[str], columns: Sequence[Column]) -> dict[str, str]:
    """The title of each role, from entries such as `priority=Max El`. Empty for a bare list."""
    pairs = [entry.partition("=") for entry in entries[len(roles_in_order(entries)) :]]
    names = {name_key(column.name): column.name for column in columns}
    roles: dict[str, str] = {}
    for role, equals, title in pairs:
        if not equals:
            raise SettingsError(f"columns has {role!r} among pairs; write role=title for each")
        if (name := names.get(name_key(role))) is None:
            raise SettingsError(
                f"columns names {role!r}; the roles are {', '.join(names.values())}"
            )
        if name in roles:
            raise SettingsError(f"columns names {name} twice")
        roles[name] = title.strip()
    return roles


def with_titles(columns: Sequence[Column], roles: dict[str, str]) -> list[Column]:
    """The columns, also known by these titles, so that their header is found."""
    return [
        replace(column, aliases=(roles[column.name], *column.aliases))
        if roles.get(column.name)
        else column
        for column in columns
    ]


def assigned(
    sheet: Sheet, roles: dict[str, str], columns: Sequence[Column], *, strict: bool
) -> tuple[Sheet, dict[str, str]]:
    """The sheet with these roles; and the titles to which the setting adds a unit or a zone."""
    cells, places, titles = sheet.header.cells, {}, {}
    for role, title in roles.items():
        exact = [at for at, cell in enumerate(cells) if fold(trim(cell)) == fold(title)]
        alike = [at for at, cell in enumerate(cells) if name_key(cell) == name_key(title)]
        if title and (exact or alike):
            places[role] = exact or alike
            if not exact and _BRACKETS.search(title):
                titles[role] = title
        elif title and strict:
            cause = f"the columns setting names {quote(title)}, which is not in the header "
            raise InputError(sheet.file, sheet.header.line or None, cause + quote(", ".join(cells)))
    taken = {place for found in places.values() for place in found}
    free = ["" if place in taken else cell for place, cell in enumerate(cells)]
    usual = match(free, [column for column in columns if roles.get(column.name) != ""])
    return replace(sheet, header=sheet.header._replace(matches=usual | places)), titles


def headed(sheet: Sheet, names: Sequence[str], columns: Sequence[Column]) -> Sheet:
    """The sheet under a header of these names, in place of any that it has."""
    records, width = sheet.all_records(), len(names)
    above: list[Record] = []
    for line, given in records:
        spaced = len(given) == 1 or sheet.form == REPORT
        cells = cut_at_spaces(given, width) if spaced else given
        if len(cells) >= width and holds_data(cells) and cells[0][:1] != "#":
            roles = [*names, *[_SKIPPED[0]] * (len(cells) - width)]
            titles = [f"column {n}" if t in _SKIPPED else t for n, t in enumerate(roles, 1)]
            if cells != given:
                records = ((at, cut_at_spaces(row, len(cells))) for at, row in records)
            new = Header(line, titles, match(titles, columns))
            return replace(sheet, header=new, records=chain([(line, cells)], records), above=above)
        above.append((line, given))
    cause = f"the columns setting names {width} columns, and no row has as many"
    raise InputError(sheet.file, None, cause)
