"""GeoJSON's features as plain records."""

import re
from collections.abc import Sequence
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.header import Column, match
from i2hs_core.reading.tables.trees import lists_records

_HEIGHT = "altitude_meters"
_AXES = ("longitude", "latitude", _HEIGHT)
_STANDARD = ("type", "crs", "bbox", "geometry", "properties")
_WGS84 = re.compile(r"CRS84|\b(4326|4979)\b")


def plain_geojson(node: dict[str, Any], file: str, columns: Sequence[Column]) -> dict[str, Any]:
    """A feature with its properties and position as fields. What is no GeoJSON stays as it is."""
    is_collection = "type" in node and lists_records(node.get("features"))
    if not (is_collection or node.keys() >= {"geometry", "properties"}):
        return node
    if (system := node.get("crs")) and not _WGS84.search(str(system)):
        name = quote(str(_member(system, "properties").get("name", system)))
        raise InputError(file, None, f"its coordinates are in {name}; export it in WGS 84")
    record = {key: value for key, value in node.items() if key not in _STANDARD}
    if is_collection:
        return record
    properties, position = _member(node, "properties"), _position(_member(node, "geometry"))
    if not position and match(_AXES, columns):
        first = next(iter((record | properties).values()), "")
        cause = f"the feature {quote(str(first))} is no point with a longitude and a latitude"
        raise InputError(file, None, cause)
    # Maps give a point the height 0 where they know none.
    if not position.get(_HEIGHT, "").strip("0."):
        position.pop(_HEIGHT, None)
    placed = match(list(position), columns).keys()
    for key, value in properties.items():
        # The point says where it is. A property that says so too is kept, but not read.
        repeats = key in position or not placed.isdisjoint(match([key], columns))
        record[f"properties.{key}" if repeats else key] = value
    return record | position


def _position(geometry: dict[str, Any]) -> dict[str, str]:
    numbers = geometry.get("coordinates")
    if geometry.get("type") != "Point" or not isinstance(numbers, list):
        return {}
    if len(numbers) < 2 or not all(isinstance(number, str) for number in numbers):
        return {}
    return dict(zip(_AXES, numbers, strict=False))


def _member(node: Any, key: str) -> dict[str, Any]:
    member = node.get(key) if isinstance(node, dict) else None
    return member if isinstance(member, dict) else {}
