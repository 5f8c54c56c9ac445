"""Who may talk to whom, and how fast: bands, licences, and what a pass table says of its links."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from i2hs_core.inputs.scenario.model import PassList, Requirement, Satellite, Scenario, Station
from i2hs_core.inputs.scenario.rules.bands import in_words
from i2hs_core.inputs.scenario.rules.links import RATE
from i2hs_core.inputs.scenario.rules.rule import RuleColumn
from i2hs_core.inputs.scenario.tables.cells import column_of, rule_values, without_bare_quantities
from i2hs_core.inputs.scenario.tables.rule_table import RuleTable
from i2hs_core.reading.cells import fold
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.tables.header import match
from i2hs_core.reading.tables.names import identity, is_pattern, matching
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.words import some

Finder = Callable[[str], Sequence[int]]

_VOLUME = RuleColumn("volume", "volume_gb", "volume", "volume, data volume, capacity, throughput")
_PEAK = RuleColumn(
    "peak",
    "peak_elevation_degrees",
    "degrees",
    "peak elevation, max elevation, maximum elevation, max el, max elev, culmination, peak el",
)


def finder(named: Sequence[Station | Satellite], passes: Passes, role: str) -> Finder:
    """The places that a name or a pattern means. A site means all its antennas."""
    names = [each.name for each in named]
    places = {identity(name): place for place, name in enumerate(names)}

    @cache
    def find(name: str) -> Sequence[int]:
        if identity(name) in places:
            return [places[identity(name)]]
        return matching(name, names) if is_pattern(name) else passes.rosters[role].find((name,))

    return find


def stations_in(cell: str, find: Finder, unknown: list[str]) -> frozenset[int]:
    """Semicolons part the names, and so do commas where they are no part of one."""
    places = set[int]()
    for part in re.split(r"[;|\n]", "" if fold(cell) == "none" else cell):
        is_whole = not is_pattern(part) and identity(part.strip()) and find(part.strip())
        for name in [part] if is_whole else part.split(","):
            if name := name.strip(""" \t\r[]"'"""):
                places.update(find(name))
                unknown += [] if find(name) else [name]
    return frozenset(places)


def with_licences(satellites: Sequence[Satellite], table: RuleTable, find: Finder) -> None:
    unknown = list[str]()
    for satellite in satellites:
        if satellite.licensed is not None:
            satellite.licensed = stations_in(satellite.licensed, find, unknown)
    if unknown:
        table.doubts.append(
            f"{table.file}: Licensed at no known station: {some([*dict.fromkeys(unknown)])}."
        )


def with_one_spelling(*tables: Sequence[Station | Satellite | Requirement]) -> None:
    """Ka and KA are one band."""
    spelt = dict[str, str]()
    for values in (vars(each) for table in tables for each in table):
        for field in ("bands", "data_band", "band"):
            if labels := values.get(field):
                values[field] = frozenset(spelt.setdefault(fold(it), it) for it in sorted(labels))


def with_link_columns(passes: Passes, rates: bool, peaks: bool) -> Passes:
    """They are read only where a rule asks for them."""
    wanted = [RATE, _VOLUME] * rates + [_PEAK] * peaks
    found = match(passes.table.header, list(map(column_of, wanted)))
    places = passes.table.places | {title: at[0] for title, at in found.items()}
    table = without_bare_quantities(replace(passes.table, places=places, doubts=()), wanted)
    return replace(passes, table=table, doubts=[*passes.doubts, *table.doubts])


def link_budgets(passes: Passes) -> dict[str, Any]:
    """Fields of a `PassList`. A volume is spread evenly over its pass, and goes before a rate."""
    table, found = passes.table, dict[str, Any]()
    if RATE.title in table or _VOLUME.title in table:
        both = zip(
            rule_values(table, RATE),
            rule_values(table, _VOLUME),
            (passes.end - passes.start).tolist(),
            strict=True,
        )
        rates = [
            rate if bits is None else min(-(-bits * SECOND // length), 10**12)
            for rate, bits, length in both
        ]
        found["rate"] = np.array([-1 if rate is None else rate for rate in rates], np.int64)
    if _PEAK.title in table:
        found["peak"] = np.array(rule_values(table, _PEAK), float)
    return found


def link_doubts(scenario: Scenario) -> list[str]:
    """What no station can serve is more likely a slip of the pen."""
    stations, passes, doubts = range(len(scenario.stations)), scenario.passes, []
    unheard = {
        in_words(bands)
        for requirement in scenario.requirements
        for bands in (
            requirement.band,
            getattr(requirement, "bands", None),
            getattr(requirement, "data_band", None),
        )
        if bands and not any(scenario.carries(requirement.satellite, at, bands) for at in stations)
    }
    if unheard:
        doubts.append(
            f"Bands that a satellite has in common with no station: {some(sorted(unheard))}."
        )
    if blind := _without_peaks(scenario.stations, passes):
        doubts.append(
            f"The passes give no peak elevation, so its least is not kept at {some(blind)}."
        )
    return doubts


def _without_peaks(stations: Sequence[Station], passes: PassList) -> list[str]:
    unknown = passes.station if passes.peak is None else passes.station[np.isnan(passes.peak)]
    return [stations[at].name for at in np.unique(unknown) if stations[at].min_peak is not None]
