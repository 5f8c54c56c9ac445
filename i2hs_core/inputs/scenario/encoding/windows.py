"""Where in each pass a contact may lie: in the horizon, and clear of outages and of the past."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.model import Scenario
from i2hs_core.problem.rows import Indices, Integers, spread
from i2hs_core.reading.times.parse import SECOND

FOREVER = 2**60


class Stretches(NamedTuple):
    """Stretches of passes, a column for each field."""

    row: Integers
    start: Integers
    end: Integers

    def select(self, which: Indices | np.ndarray) -> Stretches:
        return Stretches(self.row[which], self.start[which], self.end[which])

    @classmethod
    def joined(cls, *parts: Stretches) -> Stretches:
        none = np.zeros(0, np.int64)
        return cls(*(np.concatenate([none, *(part[at] for part in parts)]) for at in range(3)))


def of_satellites(scenario: Scenario, field: str, unset: int = FOREVER) -> Integers:
    values = (getattr(satellite, field) for satellite in scenario.satellites)
    return np.array([unset if value is None else value for value in values], np.int64)


def of_stations(scenario: Scenario, field: str) -> Integers:
    return np.array([getattr(station, field) for station in scenario.stations], np.int64)


def windows(scenario: Scenario) -> Stretches:
    """The stretches that are long enough for a contact. A pass that is not trimmed stays whole."""
    passes = scenario.passes
    rows = np.flatnonzero(
        ~passes.excluded & (of_stations(scenario, "antennas") > 0)[passes.station]
    )
    start = np.maximum(passes.start[rows], _earliest(scenario)[passes.satellite[rows]])
    found = Stretches(rows, start, np.minimum(passes.end[rows], scenario.end))
    found = _around_outages(scenario, found.select(found.start < found.end))
    satellite = passes.satellite[found.row]
    trim = of_satellites(scenario, "trim")[satellite] > 0
    start = np.where(trim, -(-found.start // SECOND) * SECOND, found.start)
    end = np.where(trim, found.end // SECOND * SECOND, found.end)
    whole = (start == passes.start[found.row]) & (end == passes.end[found.row])
    whole &= end - start <= of_satellites(scenario, "max_length")[satellite]
    long_enough = end - start >= of_satellites(scenario, "min_length").clip(min=1)[satellite]
    return Stretches(found.row, start, end).select(long_enough & (trim | whole))


def _earliest(scenario: Scenario) -> Integers:
    """When each satellite may next begin a contact."""
    earliest = np.full(len(scenario.satellites), scenario.begin)
    for past in scenario.history:
        rested = past.end + scenario.satellites[past.satellite].min_gap
        earliest[past.satellite] = max(earliest[past.satellite], rested)
    return earliest


def _around_outages(scenario: Scenario, found: Stretches) -> Stretches:
    closed: dict[tuple[int, int | None], list[tuple[int, int]]] = defaultdict(list)
    for outage in scenario.outages:
        station = scenario.stations[outage.station]
        span = outage.start - station.teardown, outage.end + station.setup
        closed[outage.station, outage.satellite].append(span)
    for (place, satellite), spans in closed.items():
        hit = scenario.passes.station[found.row] == place
        if satellite is not None:
            hit &= scenario.passes.satellite[found.row] == satellite
        found = Stretches.joined(found.select(~hit), _without(found.select(hit), spans))
    return found


def _without(found: Stretches, spans: list[tuple[int, int]]) -> Stretches:
    starts, ends = np.array(sorted(spans), np.int64).T
    opens = np.concatenate(([-FOREVER], np.maximum.accumulate(ends)))
    closes = np.concatenate((starts, [FOREVER]))
    opens, closes = opens[opens < closes], closes[opens < closes]
    first, past = np.searchsorted(closes, found.start, "right"), np.searchsorted(opens, found.end)
    which, free = spread(first, past)
    start, end = (
        np.maximum(found.start[which], opens[free]),
        np.minimum(found.end[which], closes[free]),
    )
    return Stretches(found.row[which], start, end)
