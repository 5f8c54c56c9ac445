"""A document's tree as flat fields."""

import json
from collections.abc import Iterator
from typing import Any, TypeAlias

Fields: TypeAlias = dict[str, str]
Route: TypeAlias = tuple[str, ...]
"""The keys that lead to a node."""


def flat(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """A nested field is called `a.b`. A list of records is no field."""
    for key, value in node.items():
        name = f"{prefix}.{key}".strip(".")
        if isinstance(value, dict):
            yield from flat(value, name)
        elif not isinstance(value, list):
            yield name, value if isinstance(value, str) else "" if value is None else str(value)
        elif not lists_records(value):
            yield name, json.dumps(value) if value else ""


def lists_records(node: Any) -> bool:
    return isinstance(node, list) and any(isinstance(item, dict) for item in node)


def rows_of_frame(node: dict[str, Any]) -> list[Any]:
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
