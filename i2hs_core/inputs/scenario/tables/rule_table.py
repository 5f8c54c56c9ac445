"""A table of rules for stations or for satellites, and whom each of its rows is about."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.cells import (
    column_of,
    name_column,
    reading_of,
    rule_times,
    rule_values,
    unread_columns,
    without_bare_quantities,
)
from i2hs_core.inputs.scenario.tables.edits import Values
from i2hs_core.inputs.scenario.tables.places import with_places
from i2hs_core.reading.cells import fold, quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.reading.tables.names import identity, is_pattern, matching
from i2hs_core.reading.tables.table import Table, read_table
from i2hs_core.words import counted, some

_UNLISTED = {
    "station": "one free antenna",
    "satellite": "no need and no limit",
    "provider": "no terms",
}
_TOTAL = re.compile(r"((grand|sub) ?)?(totals?|sum|summe|gesamt|average|mean)( all)?:?")


@dataclass(eq=False)
class RuleTable:
    role: str
    table: Table
    names: list[str]
    cells: list[dict[str, Any]]
    """For each row, the values that it fills, by field."""
    understood: str
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    rows_of: list[list[int]] = field(default_factory=list)
    """After `assign`, the rows about each name."""
    edited: Callable[[Sequence[str], Values], Values] = lambda _, values: values
    """A variant's changes to the values of these names. `assign` makes them."""

    @classmethod
    def read(
        cls,
        source: TableSource,
        role: str,
        rules: Sequence[RuleColumn],
        options: ReadOptions,
        *,
        adding: bool = False,
    ) -> RuleTable:
        """If its rows are `adding`, none overrides another."""
        table = read_table(source, [name_column(role), *map(column_of, rules)])
        totals = [row for row, name in enumerate(table.texts(role)) if _TOTAL.fullmatch(fold(name))]
        said = [f"Passed over as totals: {table.where(totals)}."] if totals else []
        table = table.select([row for row in range(len(table)) if row not in totals])
        table = with_places(table) if role == "station" and not adding else table
        describing, doubtful = unread_columns(table, rules)
        table = without_bare_quantities(table, rules)
        columns, timings, doubts = {}, [], list(table.doubts)
        for rule in (rule for rule in rules if rule.title in table):
            if rule.kind != "time":
                columns[rule.field] = rule_values(table, rule)
                continue
            columns[rule.field], spans = rule_times(table, rule, options)
            timings.append(spans.timing.text)
            doubts += spans.doubts
        cells = [
            {name: values[row] for name, values in columns.items() if values[row] is not None}
            for row in range(len(table))
        ]
        named = RuleColumn(role, role, "text")
        titles = ", ".join(reading_of(table, it) for it in (named, *rules) if it.title in table)
        understood = f"{Path(table.file).name}: {counted(len(table), 'row')}; {titles}"
        understood = "; ".join(dict.fromkeys(filter(None, (understood, *timings))))
        read = cls(role, table, table.texts(role, filled=True), cells, understood)
        read.notes += [f"{read.file}: {note}" for note in said]
        doubts += () if adding else read._twins(rules)
        read.doubts += [f"{read.file}: {doubt}" for doubt in doubts]
        states = zip(table.texts("in_service"), cells, strict=True)
        if odd := sorted({quote(text) for text, own in states if text and "in_service" not in own}):
            read.doubts.append(
                f"{read.file}: Not understood, and taken as in service: {some(odd)}."
            )
        if describing:
            read.notes.append(f"{read.file}: Columns not read: {some(describing)}.")
        if doubtful:
            read.doubts.append(
                f"{read.file}: Not read, and so no rule of this plan: {some(doubtful)}."
            )
        if lines := table.passed_over:
            read.notes.append(f"{read.file}: Passed over as remarks, from line {lines[0]}.")
        return read

    def _twins(self, rules: Sequence[RuleColumn]) -> Iterator[str]:
        """Rows of one name must agree. Even then they may be meant as two."""
        filled, first, twice = dict[tuple[str, str], int](), dict[str, int](), {}
        titles = {rule.field: self.table.title(rule.title) for rule in rules}
        for row, name in enumerate(self.names):
            if is_pattern(name):
                continue
            if first.setdefault(identity(name), row) != row:
                twice[identity(name)] = name
            for key, value in self.cells[row].items():
                other = filled.setdefault((identity(name), key), row)
                if self.cells[other][key] != value:
                    cause = f"{name} has another {titles[key]} in {self.table.where([other])}"
                    more = ", and further needs rows of needs.csv" * (self.role == "satellite")
                    raise self.table.error(row, f"{cause}; give each {self.role} one row{more}")
        if twice:
            yield f"In several rows, but counted as one {self.role}: {some([*twice.values()])}."

    @property
    def file(self) -> str:
        return Path(self.table.file).name

    @property
    def literal_names(self) -> list[str]:
        """Each once, as first spelt."""
        spelt = {identity(name): name for name in reversed(self.names) if not is_pattern(name)}
        return list(reversed(spelt.values()))

    def filled(self, needed: Sequence[RuleColumn]) -> Values:
        """The cells of rows that add up, each of which must have these."""
        table, cells = self.table, self.edited(self.names, self.cells)
        for column in needed:
            if column.title not in table:
                titles = ", ".join((self.role, *(it.title for it in needed)))
                cause = f"it has no column {column.title}; it needs {titles}"
                raise InputError(table.file, table.header_line or None, cause)
            for row in (row for row, own in enumerate(cells) if column.field not in own):
                raise table.error(row, f"{table.title(column.title)} is empty")
        return cells

    def whom(self, find: Callable[[str], Sequence[int]]) -> list[Sequence[int]]:
        """For each row, the places that its name means. One that means none is a doubt."""
        meant = {name: find(name) for name in dict.fromkeys(self.names)}
        if idle := [name for name, places in meant.items() if not places]:
            where = self.table.where(
                [row for row, name in enumerate(self.names) if not meant[name]]
            )
            self.doubts.append(
                f"{self.file}: No {self.role} is called {some(idle)}, so not applied: {where}."
            )
        return [meant[name] for name in self.names]

    def assign(
        self, names: list[str], find: Callable[[str], Sequence[int]]
    ) -> list[dict[str, Any]]:
        """The values for each name. A later row overrides the cells that it fills.

        A name that `find` does not know is appended to `names`: its needs still count.
        """
        known, strangers = len(names), list[str]()
        places = {identity(name): place for place, name in enumerate(names)}
        for name in self.literal_names:
            if identity(name) not in places and not find(name):
                near = get_close_matches(name, names[:known], 1, 0.8) if len(strangers) < 10 else []
                strangers.append(f"{name} (did you mean {near[0]}?)" if near else name)
                places[identity(name)] = len(names)
                names.append(name)
        self.rows_of, idle = [[] for _ in names], []
        for row, name in enumerate(self.names):
            if identity(name) in places:
                meant: Sequence[int] = [places[identity(name)]]
            elif is_pattern(name):
                meant = matching(name, names)
            else:
                meant = find(name)
            idle += [] if meant else [f"{name} ({self.table.where([row])})"]
            for place in meant:
                self.rows_of[place].append(row)
        if strangers:
            source = "station" if self.role == "provider" else "pass"
            self.doubts.append(f"{self.file}: No {source} names {some(strangers)}.")
        if idle:
            self.doubts.append(f"{self.file}: Patterns that match no {self.role}: {some(idle)}.")
        if unlisted := [name for name, rows in zip(names, self.rows_of, strict=True) if not rows]:
            usual = _UNLISTED[self.role]
            self.doubts.append(f"{self.file}: Not listed, and so with {usual}: {some(unlisted)}.")
        own = [{k: v for row in rows for k, v in self.cells[row].items()} for rows in self.rows_of]
        return self.edited(names, own)
