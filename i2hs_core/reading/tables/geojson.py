"""GeoJSON's features as plain records."""

import re
from collections.abc import Sequence
from typing import Any

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.tables.header import Column, match

_AXES = ("longitude", "latitude", "altitude_meters")
_WGS84 = re.compile(r"CRS84|\b(4326|4979)\b")


def is_geojson(tree: Any) -> bool:
    return isinstance(tree, dict) and tree.get("type") in ("FeatureCollection", "Feature")


def feature_records(tree: dict[str, Any], file: str, columns: Sequence[Column]) -> list[Any]:
    """Each feature's properties, and its position if it is a point."""
    if (system := tree.get("crs")) and not _WGS84.search(str(system)):
        name = quote(str(_member(system, "properties").get("name", system)))
        raise InputError(file, None, f"its coordinates are in {name}; export it in WGS 84")
    features = [tree] if tree["type"] == "Feature" else tree.get("features")
    if not isinstance(features, list):
        raise InputError(file, None, "damaged GeoJSON: it has no list of features")
    needs_points = bool(match(_AXES, columns))
    records = []
    for number, feature in enumerate(features, 1):
        position = _position(_member(feature, "geometry"))
        if needs_points and not position:
            cause = f"record {number}: its geometry is no point with a longitude and a latitude"
            raise InputError(file, None, cause)
        record = {"id": feature["id"]} if isinstance(feature, dict) and "id" in feature else {}
        placed = match(list(position), columns).keys()
        for key, value in _member(feature, "properties").items():
            # The point says where it is. A property that says so too is kept, but not read.
            repeats = key in position or not placed.isdisjoint(match([key], columns))
            record[f"properties.{key}" if repeats else key] = value
        records.append(record | position)
    return records


def _position(geometry: dict[str, Any]) -> dict[str, str]:
    numbers = geometry.get("coordinates")
    if geometry.get("type") != "Point" or not isinstance(numbers, list):
        return {}
    if len(numbers) < 2 or not all(isinstance(number, str) for number in numbers[:2]):
        return {}
    return dict(zip(_AXES, numbers, strict=False))


def _member(node: Any, key: str) -> dict[str, Any]:
    member = node.get(key) if isinstance(node, dict) else None
    return member if isinstance(member, dict) else {}
