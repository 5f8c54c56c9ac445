"""From a scenario's files, or tables in memory, to its plain values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.bookings.booking import Booking
from i2hs_core.inputs.scenario.bookings.record import PlanRecord
from i2hs_core.inputs.scenario.bookings.reports import read_reports
from i2hs_core.inputs.scenario.bookings.standing import Footing, footing
from i2hs_core.inputs.scenario.keys import ScenarioKeys, read_keys
from i2hs_core.inputs.scenario.model import PassList, Satellite, Scenario, Station
from i2hs_core.inputs.scenario.rules.registry import (
    need_columns,
    provider_columns,
    satellite_columns,
    station_columns,
)
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.closures import closed_hours, closures
from i2hs_core.inputs.scenario.tables.collections import (
    COLLECTION_COLUMNS,
    Collections,
    collections_of,
    grain_for,
)
from i2hs_core.inputs.scenario.tables.edits import Edits
from i2hs_core.inputs.scenario.tables.fleet import (
    defaults,
    require_places,
    satellites_of,
    stations_of,
    with_terms,
)
from i2hs_core.inputs.scenario.tables.links import (
    finder,
    link_budgets,
    link_doubts,
    with_licences,
    with_link_columns,
    with_one_spelling,
)
from i2hs_core.inputs.scenario.tables.needs import columns_of_needs, requirements
from i2hs_core.inputs.scenario.tables.places import SITE_COLUMNS
from i2hs_core.inputs.scenario.tables.prediction import MASK_COLUMNS, Predicted, predict
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.inputs.sources import Sources
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.outages import read_outages
from i2hs_core.reading.passes.folder import read_pass_lists
from i2hs_core.reading.passes.read import Passes, read_passes
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.reading.times.parse import show_span, show_time
from i2hs_core.reading.understanding import Understanding, understand
from i2hs_core.settings.schedule import ScheduleSettings
from i2hs_core.words import counted

_PRIORITY_DECIMALS = Decimal("1e-6")
# Each satellite has a few rows for each day, whether it has a pass then or not.
_MOST_SATELLITE_DAYS = 2_000_000


@dataclass(frozen=True, kw_only=True)
class ScenarioTables:
    name: str
    now: int
    keys: ScenarioKeys
    settings: ScheduleSettings
    passes: TableSource | list[Path] | None = None
    """A table, or the lists of a folder."""
    orbits: Sequence[Path] = ()
    stations: TableSource | None = None
    satellites: TableSource | None = None
    providers: TableSource | None = None
    bookings: TableSource | None = None
    needs: TableSource | None = None
    collections: TableSource | None = None
    masks: TableSource | None = None
    path: str = ""
    outages: Sequence[TableSource] = ()
    doubts: Sequence[str] = field(default_factory=list)
    notes: Sequence[str] = ()
    edits: Edits = field(default_factory=Edits)

    @classmethod
    def of(cls, sources: Sources) -> ScenarioTables:
        files = {role: paths[0] for role, paths in sources.files.items() if paths}
        edits = Edits(sources.title, dict(sources.facts.get("edits", ())))
        keys = edits.of_keys(read_keys(files["keys"]) if "keys" in files else ScenarioKeys())
        if not files.keys() & {"passes", "lists", "orbits"}:
            cause = "a scenario needs passes.csv, or orbits.tle to predict the passes from"
            raise InputError(sources.title, None, cause)
        return cls(
            name=Path(sources.title).resolve().name,
            now=sources.facts.get("now", 0),
            keys=keys,
            settings=sources.schedule,
            passes=list(sources.files.get("lists", ())) or files.get("passes"),
            orbits=sources.files["orbits"],
            stations=files.get("stations"),
            satellites=files.get("satellites"),
            providers=files.get("providers"),
            bookings=files.get("bookings"),
            masks=files.get("masks"),
            needs=files.get("needs"),
            collections=files.get("collections"),
            path=str(Path(sources.title).resolve()),
            outages=sources.files["outages"],
            doubts=sources.doubts,
            notes=sources.notes,
            edits=edits,
        )

    def rule_table(self, name: str, role: str, rules: Sequence[RuleColumn]) -> RuleTable | None:
        """The table in the field `name`, whose rows are each about a `role`."""
        if (source := getattr(self, name)) is None:
            return None
        table = RuleTable.read(
            source, role, rules, self.settings.reading, adding=name != f"{role}s"
        )
        table.edited = partial(self.edits.of_cells, name, rules)
        return table

    def predicted(
        self, stations: RuleTable | None, masks: RuleTable | None, last_good: Any = None
    ) -> Predicted:
        return predict(self.orbits, stations, masks, self.horizon(None), last_good)

    def mask_table(self) -> RuleTable | None:
        return self.rule_table("masks", "station", MASK_COLUMNS)

    def station_table(self) -> RuleTable | None:
        return self.rule_table("stations", "station", [*SITE_COLUMNS, *station_columns()])

    def horizon(self, passes: Passes | None) -> tuple[int, int]:
        """With no `from` it begins now, unless the table's passes are all over or all to come."""
        begin = self.now if self.keys.begin is None else self.keys.begin
        # A plan that rolls must see its needs beyond the next night's run.
        has_needs = self.satellites is not None or self.needs is not None
        end = begin + (2 * DAY if self.keys.begin is None and has_needs else DAY)
        if passes is not None and len(passes):
            first, end = int(passes.start.min()), int(passes.end.max())
            begin = first if self.keys.begin is None and not first <= begin < end else begin
        if self.keys.days is not None:
            end = begin + int(self.keys.days * DAY)
        return begin, end if end > begin else begin + DAY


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
    objective = _objective(tables, stations, satellites, said, has_data=has_data)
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


def _objective(
    tables: ScenarioTables,
    stations: list[Station],
    satellites: list[Satellite],
    said: Understanding,
    *,
    has_data: bool,
) -> str:
    own, setting = tables.keys.objective, tables.settings.objective
    chosen = setting != ScheduleSettings.objective
    if own and chosen and own != setting:
        said.notes.append(f"The scenario's own objective, {own}, goes before the setting's.")
    priced = any(each.price_per_pass or each.price_per_minute for each in stations)
    none = defaults(need_columns()[1:])
    needy = any(getattr(each, field) != none[field] for each in satellites for field in none)
    at_risk = any(each.recorder is not None or each.max_latency is not None for each in satellites)
    needy |= tables.needs is not None or (has_data and at_risk)
    objective = own or ("cost" if priced and needy and not chosen else setting)
    if objective == "cost" and not needy:
        said.doubts.append(
            "The objective is cost and no satellite has a need, so nothing is booked."
        )
    if objective == "data" and not has_data:
        cause = "the objective is data, but none is collected: give gb_per_day or collections.csv"
        raise InputError(tables.name, None, cause)
    return objective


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
