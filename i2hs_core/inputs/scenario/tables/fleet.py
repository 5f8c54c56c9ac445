"""A scenario's stations and satellites: those of the passes, with the values of their tables."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Any

import numpy as np

from i2hs_core.inputs.scenario.model import Satellite, Station
from i2hs_core.inputs.scenario.rules.registry import (
    limits,
    provider_columns,
    satellite_columns,
    station_columns,
)
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.prediction import Predicted
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.names import identity
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.understanding import Understanding
from i2hs_core.settings.schedule import ScheduleSettings
from i2hs_core.words import some


def require_places(
    stations: list[Station], satellites: list[Satellite], passes: Passes, table: RuleTable
) -> None:
    for place, satellite in enumerate(satellites):
        seen = (
            () if satellite.min_sun is None else passes.station.ids[passes.satellite.ids == place]
        )
        for station in (stations[at] for at in np.unique(seen)):
            if not {"latitude", "longitude"} <= vars(station).keys():
                cause = f"{satellite.name} needs the Sun, but {station.name} has no coordinates"
                raise table.table.error(table.rows_of[place][-1], cause)


def with_terms(stations: list[Station], table: RuleTable | None) -> RuleTable | None:
    """Give each station its provider's terms, and the name as the first station spells it."""
    names = list(
        {identity(it.provider): it.provider for it in stations[::-1] if it.provider}.values()
    )
    terms = table.assign(names, lambda _: ()) if table else [{} for _ in names]
    known = {
        identity(name): {"provider": name, **own} for name, own in zip(names, terms, strict=True)
    }
    for station in stations:
        vars(station).update(
            defaults(provider_columns()) | known.get(identity(station.provider), {})
        )
    return table


def _assigned(
    table: RuleTable | None, passes: Passes, role: str, others: Sequence[str]
) -> list[tuple[str, dict[str, Any]]]:
    roster = passes.rosters[role]
    names = roster.names.labels if len(passes) else []
    names = list(dict.fromkeys([*names, *others]))
    if table is None:
        return [(name, {}) for name in names]
    if role not in passes.table and len(table.literal_names) == 1:
        names[:] = table.literal_names
    values = table.assign(names, lambda name: roster.find((name,)))
    return list(zip(names, values, strict=True))


def stations_of(
    table: RuleTable | None,
    passes: Passes,
    predicted: Predicted | None,
    settings: ScheduleSettings,
    said: Understanding,
) -> list[Station]:
    stations, parts = [], passes.rosters["station"].parts
    turnaround, split = round(settings.turnaround * SECOND), False
    for place, (name, rules) in enumerate(
        _assigned(table, passes, "station", predicted.stations if predicted else ())
    ):
        if not rules.keys() & {"setup", "teardown"}:
            rules["teardown"] = turnaround
        if place < len(parts) and len(parts[place]) > 1 and name not in parts[place]:
            split, rules["antennas"] = True, min(rules.get("antennas", 1), 1)
        stations.append(Station(name=name, **defaults(station_columns()) | rules))
    if idle := [station.name for station in stations if not station.in_service]:
        said.notes.append(f"Out of service, and not booked: {some(idle)}.")
    if turnaround:
        said.notes.append(
            "The turnaround is the teardown of each station that has none, nor a setup."
        )
    if split and table is not None:
        said.notes.append("The passes name each antenna of a site, so each counts as one station.")
    return stations


def satellites_of(
    table: RuleTable | None, passes: Passes, predicted: Predicted | None
) -> list[Satellite]:
    assigned = _assigned(table, passes, "satellite", predicted.found.names if predicted else ())
    usual = defaults(satellite_columns())
    satellites = [Satellite(name=name, **usual | values) for name, values in assigned]
    for (place, each), rule in product(enumerate(satellites), limits()):
        if table and (flaw := rule.flaw(each)):
            raise table.table.error(table.rows_of[place][-1], f"{each.name} {flaw}")
    return satellites


def defaults(columns: Iterable[RuleColumn]) -> dict[str, Any]:
    return {column.field: column.default for column in columns}
