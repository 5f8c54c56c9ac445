"""Every record in a document's tree, with its nested fields made flat."""

import json
from collections.abc import Iterator, Set
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from i2hs_core.reading.tables.header import Column, match

Fields: TypeAlias = dict[str, str]
Route: TypeAlias = tuple[str, ...]


class Found(NamedTuple):
    route: Route
    """The keys that lead to it."""
    listed: bool
    fields: Fields
    inherited: Fields


def walk(tree: Any, columns: tuple[Column, ...], apart: Set[Route] = frozenset()) -> list[Found]:
    """Each dictionary, with what the levels above it and the dictionaries beside them say.

    What lies at a route that is `apart` says nothing of its neighbours.
    """
    records = []

    def visit(node: Any, route: Route, inherited: Fields, *, listed: bool) -> None:
        if isinstance(node, dict) and not listed:
            node = _rows_of_frame(node) or node
        if isinstance(node, list):
            for item in node:
                visit(item, route, inherited, listed=True)
        elif isinstance(node, dict):
            fields = dict(flat(node))
            records.append(Found(route, listed, fields, inherited))
            if children := _children(node):
                if apart:
                    fields = dict(flat({k: v for k, v in node.items() if (*route, k) not in apart}))
                passed = _passed_down(tuple(fields), route[-1] if route else "", columns)
                below = inherited | {name: fields[field] for field, name in passed}
                for key, child in children.items():
                    visit(child, (*route, key), below, listed=False)

    visit(tree, (), {}, listed=False)
    return records


def _children(node: dict[str, Any]) -> dict[str, Any]:
    """Among nothing but records, a key with no value is a record with no fields."""
    children = {key: child for key, child in node.items() if isinstance(child, dict | list)}
    if children and all(isinstance(child, dict | None) for child in node.values()):
        return {key: child or {} for key, child in node.items()}
    return children


def flat(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in node.items():
        name = f"{prefix}.{key}".strip(".")
        if isinstance(value, dict):
            yield from flat(value, name)
        elif not isinstance(value, list):
            yield name, value if isinstance(value, str) else "" if value is None else str(value)
        elif not any(isinstance(item, dict) for item in value):
            yield name, json.dumps(value) if value else ""


def _rows_of_frame(node: dict[str, Any]) -> list[Any]:
    """A data frame's rows, if it was saved by columns or split."""
    names, data = node.get("columns"), node.get("data")
    if isinstance(names, list) and isinstance(data, list):
        rows = (row for row in data if isinstance(row, list))
        return [dict(zip(map(str, names), row, strict=False)) for row in rows]
    series = [
        list(each.values()) if isinstance(each, dict) and "".join(each).isdigit() else each
        for each in node.values()
    ]
    if len(series) < 2 or not all(isinstance(each, list) for each in series):
        return []
    nested = any(isinstance(value, dict | list) for each in series for value in each)
    if nested or len(set(map(len, series))) > 1:
        return []
    return [dict(zip(node, row, strict=True)) for row in zip(*series, strict=True)]


@lru_cache(maxsize=256)
def _passed_down(
    fields: tuple[str, ...], holder: str, columns: tuple[Column, ...]
) -> list[tuple[str, str]]:
    """The fields that also hold for the records below, and under which name. Times do not."""
    untimed = [column for column in columns if not column.timed and column.name != "name"]
    passed = []
    for field in fields:
        for name in (field, f"{holder.removesuffix('s')}.{field}", field.rpartition(".")[2]):
            if match([name], untimed):
                passed.append((field, name))
                break
    return passed
