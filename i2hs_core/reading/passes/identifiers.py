"""Tables that give a satellite or a station both an id and a name, as SatNOGS does."""

import re
from dataclasses import replace

from i2hs_core.reading.tables.header import Column, match, name_key
from i2hs_core.reading.tables.names import identity
from i2hs_core.reading.tables.table import Table

_NAMES = {
    "satellite": Column.of(
        "satellite name", "spacecraft name, sat name, sc name, object name, platform name, tle0"
    ),
    "station": Column.of("station name", "ground station name, gs name"),
}
_NUMBER_ROLES = {"satellite": "catalogue number", "station": "station number"}
_CODE = re.compile(r"arn:.*|[\da-f]{8}-[\da-f-]{27}|[A-Z]{4}(-\d{4}){4}")
# The title line of a three-line element set may begin with its line's number.
_LINE_NUMBER = re.compile("^0 ")


def with_names_for_ids(table: Table, role: str) -> Table:
    """The name takes the role. The id still tells apart those that share a name."""
    number, column = _NUMBER_ROLES[role], _NAMES[role]
    ids = table.texts(role)
    if role not in table or not ids:
        return table
    coded = all(map(_CODE.fullmatch, set(ids)))
    numbered = all(identity(each).isdecimal() for each in set(ids))
    if not (coded or numbered or name_key(table.title(role)).endswith("id")):
        return table
    numbers = table.texts(number)
    # A catalogue number says more than a code, unless it is a placeholder for several.
    paired = len({*ids}) == len({*numbers}) == len({*zip(ids, numbers, strict=True)})
    if coded and paired and all(numbers):
        table, ids = replace(table, places=table.places | {role: table.places[number]}), numbers
    named = match(table.header, [column]).get(column.name)
    if not named or named[0] == table.places[role]:
        return table
    places = {number: table.places[role]} | table.places | {role: named[0]}
    renamed = replace(table, places=places)
    # With several names for each id, the column names something else, such as targets.
    if len(set(filter(None, renamed.texts(role)))) >= 2 * len(set(ids)):
        return table
    return _named_alike(renamed, role, ids)


def _named_alike(table: Table, role: str, ids: list[str]) -> Table:
    """Each id has the first name that it is given, or else stands for itself."""
    texts = table.texts(role)
    names: dict[str, list[str]] = {}
    for each, text in dict.fromkeys(zip(ids, texts, strict=True)):
        name = _LINE_NUMBER.sub("", text)
        if each and name and name not in names.setdefault(each, []):
            names[each].append(name)
    place, rows = table.places[role], list(table.rows)
    for row, (each, text) in enumerate(zip(ids, texts, strict=True)):
        name = names[each][0] if each in names else text or each
        if name != text:
            rows[row] = [*rows[row][:place], name, *rows[row][place + 1 :]]
    doubts = [
        f"Read as one {role}, since their id is {each}: {' and '.join(alike)}."
        for each, alike in names.items()
        if len(alike) > 1
    ]
    return replace(table, rows=rows, doubts=(*table.doubts, *doubts))
