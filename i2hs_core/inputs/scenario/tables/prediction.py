"""A scenario's pass table from its orbital elements and ephemerides."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from i2hs_core.errors import I2hsError, InputError
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.places import SITE_COLUMNS
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.orbits.earth import Site
from i2hs_core.orbits.elements import ElementSets, listed
from i2hs_core.orbits.memory import recall, remember, with_last_good
from i2hs_core.orbits.oem import is_oem, read_oem
from i2hs_core.orbits.predict import Prediction, predict_passes
from i2hs_core.orbits.read import read_elements
from i2hs_core.reading.source import plain_name
from i2hs_core.reading.tables.arrow import InMemory
from i2hs_core.reading.tables.names import identity, is_pattern, matching
from i2hs_core.reading.tables.write import write_table
from i2hs_core.reading.times.counts import SECOND

_PLACE = [*(column.field for column in SITE_COLUMNS), "min_peak"]
MASK_COLUMNS = (
    RuleColumn("azimuth", "azimuth", "degrees", "azimuth, az, bearing"),
    RuleColumn(
        "elevation", "elevation", "degrees", "elevation, el, elev, min elevation, mask, horizon"
    ),
)


class Predicted(NamedTuple):
    passes: InMemory
    found: Prediction
    """It names all satellites, also those with no pass."""
    sites: list[Site]
    notes: list[str]
    elements: dict[str, Any]
    """As the record keeps them."""

    @property
    def stations(self) -> list[str]:
        return [site.name for site in self.sites]


def predict(
    orbits: Sequence[Path],
    stations: RuleTable | None,
    masks: RuleTable | None,
    horizon: tuple[int, int],
    last_good: Any = None,
) -> Predicted:
    """The passes in whole seconds, rounded inwards, and cut off at the horizon's ends."""
    if stations is None:
        raise InputError(orbits[0], None, "passes are predicted over stations: add stations.csv")
    (begin, end), sites = horizon, _sites(stations, masks)
    by_states = [file for file in orbits if ".oem" in plain_name(file).lower() or is_oem(file)]
    by_elements = [file for file in orbits if file not in by_states]
    if len(by_elements) > 1:
        raise InputError(
            by_elements[1], None, f"{by_elements[0].name} gives the orbits too; keep one"
        )
    ephemerides = [segment for file in by_states for segment in read_oem(file)]
    sets = read_elements(by_elements[0]) if by_elements else ElementSets([], [])
    followed = {identity(each.name) for each in ephemerides}
    kept = [
        it
        for it in recall(last_good, "the last plan's state file")
        if by_elements or identity(it.name) not in followed
    ]
    sets = with_last_good(sets, kept, begin // SECOND)
    found = predict_passes(
        sets, sites, -(-begin // SECOND), end // SECOND, ephemerides
    ).in_whole_seconds()
    starts, ends = (
        np.datetime_as_string(it.astype("datetime64[s]"), timezone="UTC")
        for it in (found.rise, found.set)
    )
    table = {
        "satellite": [found.names[at] for at in found.satellite.tolist()],
        "station": [sites[at].name for at in found.site.tolist()],
        "start": starts.tolist(),
        "end": ends.tolist(),
        "peak_elevation_degrees": _tenths(found.peak_degrees),
    }
    notes = list(sets.notes)
    if followers := [orbit.name for orbit in found.orbits if orbit.pieces]:
        notes.append(f"Predicted from ephemerides: {listed(followers)}.")
    return Predicted(InMemory(table, str(orbits[0])), found, sites, notes, remember(found.elements))


def write_passes(predicted: Predicted, path: Path) -> None:
    starts, ends = (
        _tenths(each.round(1) % 360) for each in predicted.found.azimuths(predicted.sites)
    )
    columns = {
        **predicted.passes.table,
        "start_azimuth_degrees": starts,
        "end_azimuth_degrees": ends,
    }
    write_table(path, list(columns), zip(*columns.values(), strict=True))


def _tenths(degrees: np.ndarray) -> list[str]:
    return [f"{each:.1f}" for each in degrees.tolist()]


def _sites(stations: RuleTable, masks: RuleTable | None) -> list[Site]:
    names, sites, doubts = stations.literal_names, [], list(stations.doubts)
    values, skylines = (
        stations.assign(names, lambda _: ()),
        _skylines(masks, names) if masks else {},
    )
    stations.doubts = doubts
    for place, (name, own, rows) in enumerate(zip(names, values, stations.rows_of, strict=True)):
        if lacking := [field for field in _PLACE[:2] if field not in own]:
            raise stations.table.error(rows[-1], f"{name} has no {lacking[0]}, which orbits need")
        try:
            given = {field: own[field] for field in _PLACE if field in own}
            sites.append(Site(name, **given, skyline=skylines.get(place, ())))
        except I2hsError as error:
            raise stations.table.error(rows[-1], str(error)) from None
    return sites


def _skylines(masks: RuleTable, names: list[str]) -> dict[int, tuple[tuple[float, float], ...]]:
    """Two rows of one azimuth are a step, in the order of the file."""

    def find(name: str) -> list[int]:
        same = [at for at, each in enumerate(names) if identity(each) == identity(name)]
        return same or (matching(name, names) if is_pattern(name) else [])

    points = defaultdict(list)
    for row, (cells, places) in enumerate(
        zip(masks.filled(MASK_COLUMNS), masks.whom(find), strict=True)
    ):
        azimuth, elevation = cells["azimuth"], cells["elevation"]
        if abs(azimuth) > 360 or abs(elevation) > 90:
            raise masks.table.error(
                row, "an azimuth is up to 360 degrees, and an elevation up to 90"
            )
        for place in places:
            points[place].append((azimuth + 360 * (azimuth < 0), elevation))
    return {at: tuple(sorted(own, key=lambda point: point[0])) for at, own in points.items()}
