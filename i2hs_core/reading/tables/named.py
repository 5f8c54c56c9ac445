"""A document's records as a table with a row for each name, such as the one of stations.

Every value ends up in a row, so that the caller can say which ones it did not read.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.geojson import plain_geojson
from i2hs_core.reading.tables.header import Column, match, name_key
from i2hs_core.reading.tables.limits import MAX_CELLS, too_large
from i2hs_core.reading.tables.trees import Fields, flat, lists_records, rows_of_frame
from i2hs_core.words import some

# Under such a key stands a part of the record, and no record with that name.
_PART = re.compile(
    r"location|position|coord(inate)?s|geo(detic)?|place|limits|constraints|rules|needs|properties",
    re.I,
)
_DEFAULTS = re.compile("defaults?", re.I)
# Under such a key stands something about the document, or a template for YAML's aliases.
_ASIDE = re.compile(rf"{_DEFAULTS.pattern}|meta(data)?|links|[_.].*", re.I)
_STATIONS = re.compile(r"(ground.?)?(stations|sites)|locations", re.I)
_PLACE = re.compile(r"[-+]?[\d.]+(, ?[-+]?[\d.]+){1,2}")


class _Branch(NamedTuple):
    records: list[Fields]
    is_record: bool
    """Whether the node is itself the one record."""
    rules: frozenset[str]
    """The columns other than the name that its records give."""


def is_by_name(columns: Sequence[Column]) -> bool:
    required = [column for column in columns if column.required]
    return bool(match(["name"], required)) and not any(column.timed for column in columns)


class NamedRecords:
    def __init__(self, file: str, columns: Sequence[Column]) -> None:
        self._file, self._columns = file, columns
        self._roles = cache(lambda title: frozenset(match([title], columns)))
        self._doubts: list[str] = []

    def read(self, tree: Any) -> tuple[list[Fields], list[str]]:
        """The records, and the doubts about them."""
        tree = self._with_places(tree) if self._roles("latitude") else tree
        return self._branch(tree).records, list(dict.fromkeys(self._doubts))

    def _with_places(self, node: Any) -> Any:
        """A mapping of names to `[latitude, longitude]`, as one of names to records."""
        if not isinstance(node, dict):
            return node
        if lists := [key for key in node if _STATIONS.fullmatch(key)]:
            return node | {key: self._with_places(node[key]) for key in lists}
        own = {key: value for key, value in node.items() if not _ASIDE.fullmatch(key)}
        names = [key for key, value in own.items() if _is_place(value) and not self._roles(key)]
        others = (value for key, value in own.items() if key not in names)
        if self._names([own]) or any(isinstance(each, dict | list) for each in others):
            return node
        return node | {name: {"coordinates": node[name]} for name in names}

    def _branch(self, node: Any, *, keyed: bool = False) -> _Branch:
        if isinstance(node, list):
            items = (item if isinstance(item, dict | list) else {"name": item} for item in node)
            return _joined(map(self._branch, items))
        if not isinstance(node, dict):
            return _joined(())
        node = plain_geojson(node, self._file, self._columns)
        if (rows := rows_of_frame(node)) and any(map(self._roles, rows[0])):
            return self._branch(rows)
        below = self._below(node)
        rest = {key: value for key, value in node.items() if key not in below}
        around = self._fields(rest)
        has_name = keyed or self._names([around])
        if not below or (has_name and self._is_record(around, list(below.values()))):
            fields = self._fields(node, nested=True)
            return _Branch([fields], is_record=True, rules=self._rules(fields))
        if len(below) > 1 and not any(branch.is_record for branch in below.values()):
            lists = some([quote(key) for key in below])
            self._doubts.append(f"{len(below)} lists were read as one table: {lists}.")
        inner = _joined(_keyed(key, branch, len(below)) for key, branch in below.items())
        if len(around) * len(inner.records) > MAX_CELLS:
            raise too_large(self._file, None)
        shared = self._shared(rest)
        return inner._replace(records=[shared | fields for fields in inner.records])

    def _shared(self, node: dict[str, Any]) -> Fields:
        """What stands beside the records, or under `defaults`, holds for each that does not say."""
        blocks = [key for key in node if _DEFAULTS.fullmatch(key) and isinstance(node[key], dict)]
        fields = self._fields({key: node[key] for key in node if key not in blocks})
        for key in blocks:
            fields |= self._fields(node[key], nested=True)
        return {f"outer {k}" if self._is_name(k) else k: v for k, v in fields.items()}

    def _below(self, node: dict[str, Any]) -> dict[str, _Branch]:
        """The children that would be rows, if the node were not one itself."""
        # Among nothing but records, a key with no value is a record with no fields.
        bare = any(node.values()) and all(isinstance(each, dict | None) for each in node.values())
        children = {
            key: self._branch(child or {}, keyed=True)
            for key, child in node.items()
            if (bare or isinstance(child, dict) or lists_records(child))
            and not (_PART.fullmatch(key) or _ASIDE.fullmatch(key))
        }
        lists = {key: branch for key, branch in children.items() if not branch.is_record}
        ruled = {key: branch for key, branch in lists.items() if branch.rules}
        named = {key: branch for key, branch in lists.items() if self._names(branch.records)}
        return ruled or named or {key: children[key] for key in children if key not in lists}

    def _is_record(self, around: Fields, below: list[_Branch]) -> bool:
        """Whether what is below a node only details it, as antennas do a station."""
        own, most = len(self._rules(around)), max(len(branch.rules) for branch in below)
        named = self._names([around])
        # Records give the same columns again and again, and the parts of one record do not.
        repeated = sum(len(branch.rules) for branch in below) > len(_joined(below).rules)
        if all(branch.is_record for branch in below) and not repeated:
            return own > 0 or named
        return own > most or (own == most > 0 and named)

    def _fields(self, node: dict[str, Any], *, nested: bool = False) -> Fields:
        """`position.lat` is read as `lat`. With `nested`, that holds under any key."""
        fields = dict(flat(node)) | dict(_lists(node))
        given, claims = self._rules(fields), defaultdict(list)
        for title in fields:
            first, *rest = title.split(".")
            if rest and (_PART.fullmatch(first) or (nested and not _ASIDE.fullmatch(first))):
                for rule in self._rules(rest[-1:]) - given:
                    claims[rule].append(title)
        lifted = {only: only.rpartition(".")[2] for only, *rivals in claims.values() if not rivals}
        return {lifted.get(title, title): text for title, text in fields.items()}

    def _rules(self, titles: Iterable[str]) -> frozenset[str]:
        return frozenset[str]().union(*map(self._roles, titles)) - self._roles("name")

    def _names(self, records: list[Fields]) -> bool:
        return any(self._is_name(title) for fields in records for title in fields)

    def _is_name(self, title: str) -> bool:
        return not self._roles(title).isdisjoint(self._roles("name"))


def _is_place(value: Any) -> bool:
    text = ",".join(map(str, value)) if isinstance(value, list) else value
    return isinstance(text, str) and bool(_PLACE.fullmatch(text))


def _joined(branches: Iterable[_Branch]) -> _Branch:
    records, rules = [], frozenset[str]()
    for branch in branches:
        records += branch.records
        rules |= branch.rules
    return _Branch(records, is_record=False, rules=rules)


def _keyed(key: str, branch: _Branch, siblings: int) -> _Branch:
    """A record is named by its key, unless it has a name of its own."""
    if not branch.is_record:
        return branch
    [fields] = branch.records
    if "name" not in map(name_key, fields):
        fields = {"name": key} | fields
    elif siblings > 1:
        fields = {"key": key} | fields
    return branch._replace(records=[fields])


def _lists(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """A list of records inside a record is a field that gives its length."""
    for key, value in node.items():
        if isinstance(value, dict):
            yield from _lists(value, f"{prefix}{key}.")
        elif lists_records(value):
            yield f"list of {prefix}{key}".replace(".", " "), str(len(value))
