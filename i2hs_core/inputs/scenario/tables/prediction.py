"""A scenario's pass table from its orbital elements."""

from __future__ import annotations

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from i2hs_core.errors import I2hsError, InputError
from i2hs_core.inputs.scenario.tables.places import SITE_COLUMNS
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.orbits.earth import Site
from i2hs_core.orbits.memory import recall, remember, with_last_good
from i2hs_core.orbits.predict import predict_passes
from i2hs_core.orbits.read import read_elements
from i2hs_core.reading.tables.arrow import InMemory
from i2hs_core.reading.tables.write import write_table
from i2hs_core.reading.times.counts import SECOND

_PLACE = [column.field for column in SITE_COLUMNS]


class Predicted(NamedTuple):
    passes: InMemory
    satellites: list[str]
    """All of them, also those with no pass."""
    stations: list[str]
    notes: list[str]
    doubts: list[str]
    elements: dict[str, Any]
    """As the record keeps them."""


def predict(
    orbits: Path, stations: RuleTable | None, begin: int, end: int, last_good: Any = None
) -> Predicted:
    """The passes in whole seconds, rounded inwards, and cut off at the horizon's ends."""
    if stations is None:
        raise InputError(orbits, None, "passes are predicted over stations: add stations.csv")
    sites, kept = _sites(stations), recall(last_good, "the last plan's state file")
    sets = with_last_good(read_elements(orbits), kept, begin // SECOND)
    found = predict_passes(sets, sites, -(-begin // SECOND), end // SECOND).in_whole_seconds()
    names = [site.name for site in sites]
    table = pa.table(
        {
            "satellite": pa.array(found.names, pa.string()).take(found.satellite),
            "station": pa.array(names, pa.string()).take(found.site),
            "start": np.datetime_as_string(found.rise.astype("datetime64[s]"), timezone="UTC"),
            "end": np.datetime_as_string(found.set.astype("datetime64[s]"), timezone="UTC"),
            "peak_elevation_degrees": np.char.mod("%.1f", found.peak_degrees).astype(str),
        }
    )
    passes = InMemory(table, str(orbits))
    return Predicted(
        passes,
        list(found.names),
        names,
        list(sets.notes),
        list(found.doubts),
        remember(found.elements),
    )


def write_passes(predicted: Predicted, path: Path) -> None:
    table = predicted.passes.table
    write_table(path, table.column_names, zip(*table.to_pydict().values(), strict=True))


def _sites(stations: RuleTable) -> list[Site]:
    names, sites, doubts = stations.literal_names, [], list(stations.doubts)
    values = stations.assign(names, lambda _: ())
    stations.doubts = doubts
    for name, own, rows in zip(names, values, stations.rows_of, strict=True):
        if lacking := [field for field in _PLACE[:2] if field not in own]:
            raise stations.table.error(rows[-1], f"{name} has no {lacking[0]}, which orbits need")
        try:
            sites.append(Site(name, *(own.get(field, 0.0) for field in _PLACE)))
        except I2hsError as error:
            raise stations.table.error(rows[-1], str(error)) from None
    return sites
