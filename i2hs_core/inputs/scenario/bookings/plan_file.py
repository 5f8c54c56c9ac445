"""A plan as a file has it, such as one edited by hand, and the pass of each of its contacts."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.bookings.booking import Booking
from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.passes.read import Passes, read_passes
from i2hs_core.reading.tables.header import name_key
from i2hs_core.reading.tables.names import identity

# A data frame writes 1.0 in a column that has an empty cell.
_NUMBER = re.compile(r"([0-9]{1,9}(\.0+)?)?")


class PlanFile(NamedTuple):
    contacts: list[Booking]
    lines: list[int]
    notes: list[str]


def read_plan(path: Path, options: ReadOptions) -> PlanFile:
    """Cancelled rows are no contacts."""
    read = read_passes(
        path, replace(options.for_plan(), columns=("priority=",), best_priority=None)
    )
    table, rows = read.table, np.flatnonzero(~read.cancelled).tolist()
    contacts, notes = contacts_of(read), list(read.notes)
    if len(rows) < len(read):
        notes.append(
            f"Cancelled, and not counted: {table.where(np.flatnonzero(read.cancelled).tolist())}."
        )
    return PlanFile([contacts[row] for row in rows], [table.lines[row] for row in rows], notes)


def contacts_of(read: Passes) -> list[Booking]:
    """A column of numbers beside the station gives its antennas, as in our own plans and lists."""
    table, rows = read.table, range(len(read))
    names = [list(map(each.of, rows)) for each in (read.satellite, read.station)]
    antennas = [0] * len(rows)
    has_both = "antenna" in table and table.places["antenna"] != table.places.get("station")
    if has_both and name_key(table.title("antenna")) == "antenna":
        station, numbers = "station", table.texts("antenna")
    else:
        station, numbers = "site", table.texts("station")
    if station in table and all(map(_NUMBER.fullmatch, numbers)):
        names = [table.texts("satellite"), table.texts(station)]
        antennas = [int(float(number or 0)) for number in numbers]
    return list(map(Booking, *names, read.start.tolist(), read.end.tolist(), antennas))


def named(scenario: Scenario, contact: Booked) -> Booking:
    names = scenario.satellites[contact.satellite].name, scenario.stations[contact.station].name
    return Booking(*names, contact.start, contact.end, contact.antenna)


def locate(scenario: Scenario, passes: Passes, contacts: Sequence[Booking]) -> list[Booked | None]:
    """Each contact with the pass that fits it best of those it overlaps.

    None for an unknown satellite. An unknown station is -1.
    """
    if not contacts:
        return []
    places = {
        "satellite": {identity(each.name): at for at, each in enumerate(scenario.satellites)},
        "station": {identity(each.name): at for at, each in enumerate(scenario.stations)},
    }

    @cache
    def place_of(role: str, *parts: str) -> int | None:
        if (key := identity(" ".join(parts))) in places[role]:
            return places[role][key]
        found = passes.rosters[role].find(parts)
        return found[0] if len(found) == 1 else None

    listed, rows_of = scenario.passes, defaultdict(list)
    for row, pair in enumerate(
        zip(listed.satellite.tolist(), listed.station.tolist(), strict=True)
    ):
        rows_of[pair].append(row)
    starts, ends = listed.start.tolist(), listed.end.tolist()
    located: list[Booked | None] = []
    served: set[int] = set()
    for satellite_name, station_name, start, end, antenna, *_ in contacts:
        satellite = place_of("satellite", satellite_name)
        station = place_of("station", station_name)
        if station is None and antenna:
            # Where the passes name each antenna, each is a station.
            station, antenna = place_of("station", station_name, str(antenna)), 0
        if satellite is None or station is None:
            located.append(None if satellite is None else Booked(satellite, -1, start, end))
            continue
        # Where one pass is listed under several requests, the one that breaks no rule is meant.
        fits = [
            (
                max(starts[row] - start, 0) + max(end - ends[row], 0),
                0 if scenario.satellites[satellite].trim else start - starts[row] + ends[row] - end,
                bool(listed.excluded[row]),
                int(listed.request[row]) in served,
                not listed.required[row],
                -listed.priority[row],
                row,
            )
            for row in rows_of[satellite, station]
            if starts[row] < end and start < ends[row]
        ]
        row = min(fits)[-1] if fits else -1
        if row >= 0 and listed.request[row] >= 0:
            served.add(int(listed.request[row]))
        located.append(Booked(satellite, station, start, end, row, antenna))
    return located
