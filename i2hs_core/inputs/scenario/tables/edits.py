"""What a variant changes in a scenario: `budget`, or `stations.Svalbard.antennas`.

An edit is read by the code that reads its key or column, so a new one needs nothing here.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.keys import ScenarioKeys, keys_of
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.cells import column_of, rule_values
from i2hs_core.reading.tables.delimited import Dialect
from i2hs_core.reading.tables.header import match
from i2hs_core.reading.tables.names import identity, is_pattern, matching
from i2hs_core.reading.tables.table import Table
from i2hs_core.settings.fields import suggestion
from i2hs_core.settings.shift import Shift

Values = list[dict[str, Any]]


@dataclass(frozen=True)
class Edits:
    scenario: str = ""
    wanted: Mapping[str, str] = field(default_factory=dict)
    """Values as typed, by `KEY`, `TABLE.COLUMN` or `TABLE.NAME.COLUMN`."""
    _changed: dict[str, bool] = field(default_factory=dict)
    """Of each that has been made, whether it changed anything."""

    def of_keys(self, keys: ScenarioKeys) -> ScenarioKeys:
        for key, text in self.wanted.items():
            if "." not in key:
                name = "begin" if key == "from" else key
                with self._making(key):
                    old, shift = getattr(keys, name), Shift.of(text)
                    if shift:
                        size = None if shift.share is not None else _key(key, name, shift.size)
                        new = _key(key, name, str(shift.applied(old, size)))
                    else:
                        new = None if text.lower() == "none" else _key(key, name, text)
                keys, self._changed[key] = replace(keys, **{name: new}), new != old
        return keys

    def of_cells(
        self, table: str, rules: Sequence[RuleColumn], names: Sequence[str], values: Values
    ) -> Values:
        """The values of these names after the edits of their table."""
        edits = {key: text for key, text in self.wanted.items() if key.startswith(f"{table}.")}
        values = [dict(own) for own in values] if edits else values
        for key, text in edits.items():
            whose, _, title = key.removeprefix(f"{table}.").rpartition(".")
            with self._making(key):
                rows = [values[place] for place in _places(whose or "*", names)]
                self._changed[key] = _edit(rows, _rule(title, rules), title, text)
        return values

    def doubts(self) -> Iterator[str]:
        """Once all is read. An edit that nothing has taken is an error."""
        for key, text in self.wanted.items():
            with self._making(key):
                if key not in self._changed:
                    table = key.partition(".")[0]
                    raise ValueError(f"it has no table of {table} whose cells can be varied")
            if not self._changed[key]:
                yield f"{key}={text} changes nothing."

    @contextmanager
    def _making(self, key: str) -> Iterator[None]:
        try:
            yield
        except (ValueError, InputError) as error:
            cause = error.cause if isinstance(error, InputError) else error
            raise InputError(self.scenario, None, f"{key}={self.wanted[key]}: {cause}") from None


def _key(key: str, name: str, text: str) -> Any:
    return getattr(keys_of({key: text}, ""), name)


def _places(whose: str, names: Sequence[str]) -> list[int]:
    if is_pattern(whose):
        places = matching(whose, names)
    else:
        places = [place for place, name in enumerate(names) if identity(name) == identity(whose)]
    if not places:
        raise ValueError(f"nothing is called {whose}{suggestion(whose, names)}")
    return places


def _rule(title: str, rules: Sequence[RuleColumn]) -> RuleColumn:
    found = match([title], list(map(column_of, rules)))
    if rule := next((rule for rule in rules if rule.title in found), None):
        return rule
    raise ValueError(f"{title} is no column{suggestion(title, (it.title for it in rules))}")


def _edit(rows: Values, rule: RuleColumn, title: str, text: str) -> bool:
    """Whether anything changed. A shift passes over the rows that have no value to shift."""

    def read(cell: str) -> Any:
        table = Table("", [title], 0, [[cell]], [0], [], {rule.title: 0}, Dialect())
        return rule_values(table, rule)[0]

    before = [row.get(rule.field, rule.default) for row in rows]
    shift = Shift.of(text)
    if shift and rule.kind == "degrees":
        if shift.sign > 0:
            raise ValueError("an angle cannot be shifted, since a minus is its own; give a value")
        shift = None
    if shift:
        size = None if shift.share is not None else read(shift.size)
        some_set = any(old is not None for old in before)
        after = [None if old is None and some_set else shift.applied(old, size) for old in before]
    else:
        after = [rule.default if (new := read(text)) is None else new] * len(rows)
    for row, new in zip(rows, after, strict=True):
        row[rule.field] = new
        if new is None:
            del row[rule.field]
    return before != after
