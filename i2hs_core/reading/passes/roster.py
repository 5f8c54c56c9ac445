"""A table's satellites or stations, where it may take several columns to tell one from another."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.names import Names, identity, lookalikes, names_of, paddings
from i2hs_core.reading.tables.table import Table

Parts: TypeAlias = tuple[str, ...]

_ROLES = {
    "satellite": ("satellite", "catalogue number"),
    "station": ("site", "station", "antenna", "station number"),
}


@dataclass(frozen=True, eq=False)
class Roster:
    names: Names
    parts: list[Parts]
    """For each of the labels, its cells: such as a site and an antenna."""
    split: list[str]
    """The names that stand for several."""
    doubts: list[str]

    def find(self, parts: Parts) -> list[int]:
        """The places of those that another table means. A site means all its antennas."""
        given = tuple(identity(part) for part in parts if part)
        exact, labelled, holding = self._index
        if found := exact.get(given) or labelled.get(identity(" ".join(filter(None, parts)))):
            return found
        sharing = sorted({place for part in given for place in holding.get(part, ())})
        keys = {place: self._keys[place] for place in sharing}
        return [place for place in sharing if keys[place][:1] == given] or [
            place for place, own in keys.items() if {*given} <= {*own} or {*own} <= {*given}
        ]

    @cached_property
    def _keys(self) -> list[Parts]:
        return [tuple(identity(part) for part in parts if part) for parts in self.parts]

    @cached_property
    def _index(self) -> tuple[dict[Parts, list[int]], dict[str, list[int]], dict[str, list[int]]]:
        """The places by all their parts, by their label, and by each part."""
        exact, labelled, holding = defaultdict(list), defaultdict(list), defaultdict(list)
        for place, keys in enumerate(self._keys):
            exact[keys].append(place)
            labelled[identity(self.names.labels[place])].append(place)
            for key in keys:
                holding[key].append(place)
        return exact, labelled, holding


def parts_of(table: Table, role: str) -> list[list[str]]:
    """The columns that name each row's satellite or station, the widest first."""
    roles = {table.places[each]: each for each in _ROLES[role] if each in table}
    return [table.texts(each) for each in roles.values()]


def read_roster(table: Table, role: str) -> Roster:
    """With no column for the role, all rows have the same one."""
    if role not in table:
        return Roster(Names(np.zeros(len(table), np.int32), [f"(one {role})"]), [()], [], [])
    texts, columns = table.texts(role, filled=True), parts_of(table, role)
    names = names_of(texts)
    doubts = [f"Read as one {role}: {' and '.join(alike)}." for alike in paddings(texts)]
    doubts += [
        f"Names that look alike, but count as different: {' and '.join(alike)}."
        for alike in lookalikes(names.labels)
    ]
    if len(columns) == 1:
        return Roster(names, [(label,) for label in names.labels], [], doubts)
    roster = _told_apart(role, names, columns, doubts)
    # Beside a site, an antenna is the site's. Beside a station, it may be the satellite's.
    if role == "station" and roster.split and "antenna" in table and "site" not in table:
        roster.doubts.append(
            f"Each {quote(table.title('antenna'))} of a station was taken to serve a contact of "
            "its own; --columns antenna= leaves a station one at a time."
        )
    return roster


def _told_apart(role: str, names: Names, columns: list[list[str]], doubts: list[str]) -> Roster:
    rows = list(zip(names.ids.tolist(), *columns, strict=True))
    bearers: defaultdict[int, dict[Parts, Parts]] = defaultdict(dict)
    for name, *cells in dict.fromkeys(rows):
        bearers[name].setdefault(tuple(map(identity, cells)), tuple(cells))
    places: dict[tuple[int, Parts], int] = {}
    labels: list[str] = []
    place_of, parts, split = {}, [], []
    for row in dict.fromkeys(rows):
        name, key = row[0], tuple(map(identity, row[1:]))
        # An empty cell tells nothing, so its row goes with the first that has them all.
        whole = [each for each in bearers[name] if all(each)] or [next(iter(bearers[name]))]
        if key not in whole:
            if len(whole) > 1:
                which = " ".join(bearers[name][whole[0]])
                doubts.append(f"Rows that say only {names.labels[name]} were taken for {which}.")
            key = whole[0]
        if (name, key) not in places:
            places[name, key] = len(labels)
            parts.append(bearers[name][key])
            labels.append(_label(role, parts[-1]) if len(whole) > 1 else names.labels[name])
            split += [names.labels[name]] * (len(whole) > 1)
        place_of[row] = places[name, key]
    if role == "satellite":
        doubts += _shared_numbers(parts)
    ids = np.fromiter(map(place_of.__getitem__, rows), np.int32, len(rows))
    return Roster(Names(ids, labels), parts, list(dict.fromkeys(split)), doubts)


def _label(role: str, parts: Parts) -> str:
    return f"{parts[0]} ({parts[1]})" if role == "satellite" else " ".join(parts)


def _shared_numbers(satellites: Sequence[Parts]) -> list[str]:
    """A number may be a placeholder too, so it does not make two names one."""
    names = defaultdict(list)
    for name, number in satellites:
        names[number].append(name)
    return [
        f"{' and '.join(alike[:3])} share the number {number}, but count as different."
        for number, alike in names.items()
        if number and len(alike) > 1
    ]
