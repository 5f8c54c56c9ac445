"""From a scenario's files, or tables in memory, to its plain values."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.bookings.booking import Booking
from i2hs_core.inputs.scenario.bookings.record import PlanRecord
from i2hs_core.inputs.scenario.bookings.reports import read_reports
from i2hs_core.inputs.scenario.bookings.standing import Footing, footing
from i2hs_core.inputs.scenario.keys import ScenarioKeys
from i2hs_core.inputs.scenario.model import PassList, Scenario
from i2hs_core.inputs.scenario.rules.registry import (
    provider_columns,
    satellite_columns,
)
from i2hs_core.inputs.scenario.tables.closures import closed_hours, closures
from i2hs_core.inputs.scenario.tables.collections import (
    COLLECTION_COLUMNS,
    Collections,
    collections_of,
    grain_for,
)
from i2hs_core.inputs.scenario.tables.fleet import (
    require_places,
    satellites_of,
    stations_of,
    with_terms,
)
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.inputs.scenario.tables.links import (
    finder,
    link_budgets,
    link_doubts,
    with_licences,
    with_link_columns,
    with_one_spelling,
)
from i2hs_core.inputs.scenario.tables.needs import columns_of_needs, requirements
from i2hs_core.inputs.scenario.tables.objective import objective_of
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.outages import read_outages
from i2hs_core.reading.passes.folder import read_pass_lists
from i2hs_core.reading.passes.read import Passes, read_passes
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.reading.times.parse import show_span, show_time
from i2hs_core.reading.understanding import Understanding, understand
from i2hs_core.words import counted

_PRIORITY_DECIMALS = Decimal("1e-6")
# Each satellite has a few rows for each day, whether it has a pass then or not.
_MOST_SATELLITE_DAYS = 2_000_000


class ReadScenario(NamedTuple):
    scenario: Scenario
    passes: Passes
    understanding: Understanding
    keys: ScenarioKeys
    reports: list[Booking]
    elements: dict[str, Any] | None
    """Those that the passes were predicted from, to be kept."""
    path: str
    current: bool
    """Whether it starts from now, with passes still to come."""
    collections: Collections

    def footing(self, record: PlanRecord | None) -> Footing:
        return footing(
            self.scenario, self.passes, self.keys, record, self.reports, self.collections
        )


def read_scenario(tables: ScenarioTables, record: PlanRecord | None = None) -> ReadScenario:
    """The record gives the elements of a satellite that has no new ones."""
    options, at_stations = tables.settings.reading, tables.station_table()
    of_satellites = tables.rule_table("satellites", "satellite", satellite_columns())
    masks, predicted = tables.mask_table(), None
    if tables.passes is None:
        predicted = tables.predicted(at_stations, masks, record and record.elements)
        passes = read_passes(predicted.passes, ReadOptions())
    elif isinstance(tables.passes, list):
        passes = read_pass_lists(tables.passes, options)
    else:
        passes = read_passes(tables.passes, options)
    if passes.slots is not None:
        raise InputError(passes.table.file, None, "a scenario needs passes with times, not slots")
    passes = with_link_columns(
        passes,
        rates=tables.collections is not None or _has(of_satellites, "per_day", "aboard"),
        peaks=_has(at_stations, "min_peak"),
    )
    rolls = tables.keys.begin is None
    current = rolls and bool(predicted or (passes.end > tables.now).any())
    if rolls and record and record.current and not current:
        cause = (
            f"it has no pass after {show_time(tables.now / SECOND)} UTC, so the last plan stands"
        )
        raise InputError(
            passes.table.file, None, f"{cause}; give newer passes, or an earlier --now"
        )
    outages = [read_outages(each, options) for each in tables.outages]
    begin, end = tables.horizon(None if predicted else passes)
    near = begin - DAY, end + DAY
    said = understand(passes, outages, near)
    if predicted:
        lines = [line for line in said.understood if line[0] == "Outages"]
        counts = (
            counted(len(predicted.found.names), "satellite"),
            counted(len(predicted.stations), "station"),
        )
        lines.insert(0, ("Input", f"{len(passes):,} passes predicted for {' at '.join(counts)}"))
        said = Understanding(lines, [*predicted.notes], [*predicted.found.doubts, *said.doubts])
    elif masks or _has(at_stations, "min_azimuth", "max_azimuth"):
        said.doubts.append("Masks by azimuth hold only for predicted passes, and not for a table.")
    said.doubts[:0], said.notes[:0] = tables.doubts, tables.notes
    stations = stations_of(at_stations, passes, predicted, tables.settings, said)
    satellites = satellites_of(of_satellites, passes, predicted)
    providers = with_terms(stations, tables.rule_table("providers", "provider", provider_columns()))
    if (end - begin) // DAY * len(satellites) > _MOST_SATELLITE_DAYS:
        raise InputError(tables.name, None, "its horizon is too long for so many satellites")
    needs = tables.rule_table("needs", "satellite", columns_of_needs())
    collected = tables.rule_table("collections", "satellite", COLLECTION_COLUMNS)
    find_satellite, find_station = (
        finder(satellites, passes, "satellite"),
        finder(stations, passes, "station"),
    )
    collections = collections_of(collected, find_satellite) if collected else {}
    if of_satellites:
        with_licences(satellites, of_satellites, find_station)
        require_places(stations, satellites, passes, of_satellites)
    has_data = bool(collections) or any(each.per_day or each.aboard for each in satellites)
    objective = objective_of(tables, stations, satellites, said, has_data=has_data)
    listed = _pass_list(passes, objective, said)
    closed = closures(passes, outages, stations, near, said.doubts)
    for place, station in enumerate(stations):
        try:
            closed += closed_hours(place, station, near)
        except ValueError as error:
            assert at_stations is not None
            raise at_stations.table.error(at_stations.rows_of[place][-1], str(error)) from None
    scenario = Scenario(
        tables.name,
        begin,
        end,
        objective,
        tables.keys.budget,
        stations,
        satellites,
        listed,
        closed,
        minutes_per_gb=Decimal(1)
        if tables.keys.minutes_per_gb is None
        else tables.keys.minutes_per_gb,
        grain=grain_for(satellites, listed),
        rolls=rolls and current,
    )
    if needs:
        scenario = replace(
            scenario, further=requirements(needs, scenario, find_satellite, find_station)
        )
    with_one_spelling(stations, satellites, scenario.further)
    read = {"Stations": at_stations, "Satellites": of_satellites, "Providers": providers}
    for label, table in (read | {"Needs": needs, "Collections": collected, "Masks": masks}).items():
        if table:
            said.understood.append((label, table.understood))
            said.notes.extend(table.notes)
            said.doubts.extend(table.doubts)
    said.doubts.extend(link_doubts(scenario))
    _say_horizon(scenario, said)
    if tables.keys.bookings == "complete" and tables.bookings is None:
        raise InputError(tables.name, None, 'bookings = "complete" needs a bookings.csv')
    reports, told = read_reports(tables.bookings, passes, options)
    said.understood.extend(told.understood)
    said.doubts.extend([*told.doubts, *tables.edits.doubts()])
    elements = predicted.elements if predicted else None
    return ReadScenario(
        scenario, passes, said, tables.keys, reports, elements, tables.path, current, collections
    )


def _has(table: RuleTable | None, *fields: str) -> bool:
    return table is not None and any(name in cells for cells in table.cells for name in fields)


def _pass_list(passes: Passes, objective: str, said: Understanding) -> PassList:
    priority = passes.priority
    if objective == "priority" and any(
        each % _PRIORITY_DECIMALS for each in set(priority) if each < 10**9
    ):
        priority = [
            each.quantize(_PRIORITY_DECIMALS) if each < 10**9 else each for each in priority
        ]
        said.notes.append("Priorities were rounded to six decimals.")
    if objective != "priority" and "priority" in passes.table:
        said.notes.append(f"The passes' priorities do not count under the objective {objective}.")
    satellite, station, request = (
        names.ids.astype(np.int64) for names in (passes.satellite, passes.station, passes.request)
    )
    marks = passes.required, passes.excluded, passes.table.lines
    return PassList(
        satellite,
        station,
        passes.start,
        passes.end,
        priority,
        request,
        *marks,
        **link_budgets(passes),
    )


def _say_horizon(scenario: Scenario, said: Understanding) -> None:
    passes = scenario.passes
    span = f"{show_span(scenario.begin / SECOND, scenario.end / SECOND)} UTC"
    outside = int(((passes.end <= scenario.begin) | (passes.start >= scenario.end)).sum())
    said.understood.append(
        ("Horizon", span + f"; {outside:,} passes lie outside it" * bool(outside))
    )
    if outside == len(passes):
        said.doubts.append(f"No pass lies in the horizon, {span}.")
    elif (
        scenario.end - passes.end.max() > DAY // 2 or passes.start.min() - scenario.begin > DAY // 2
    ):
        said.doubts.append(f"The passes leave over 12 hours at an end of the horizon, {span}.")
