"""Why each need is not met: what stands in the way of every pass that could have helped."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.shapes.limits import Occupancy
from i2hs_core.inputs.scenario.check import Need
from i2hs_core.inputs.scenario.encoding.windows import (
    Stretches,
    of_satellites,
    of_stations,
    windows,
)
from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.reading.times.parse import DAY
from i2hs_core.words import some

_MOST_STATIONS, _MOST_NAMES = 3, 4


class Hindrance(IntEnum):
    """Of all that stands in a contact's way, the one listed last is named."""

    NONE = 0
    BUDGET = 1
    ANTENNA = 2
    REQUEST = 3
    DAILY_LIMIT = 4
    OWN_CONTACT = 5
    OUTAGE = 6
    LENGTH = 7
    HORIZON = 8
    NO_ANTENNA = 9
    EXCLUDED = 10
    IN_USE = 11


_WORDS = {
    Hindrance.NONE: ("the search", "free, but the search ended before it was placed"),
    Hindrance.BUDGET: ("the budget", "over the budget"),
    Hindrance.ANTENNA: ("other satellites", "on antennas that other satellites hold"),
    Hindrance.REQUEST: ("its own limits", "of a request that is served"),
    Hindrance.DAILY_LIMIT: ("its own limits", "beyond its most contacts a day"),
    Hindrance.OWN_CONTACT: ("its own limits", "too close to its own contacts"),
    Hindrance.OUTAGE: ("an outage", "in an outage"),
    Hindrance.LENGTH: ("its own limits", "of a length that it does not allow"),
    Hindrance.HORIZON: ("no pass", "cut off by the horizon"),
    Hindrance.NO_ANTENNA: ("an outage", "at a station with no antenna"),
    Hindrance.EXCLUDED: ("no pass", "excluded or cancelled"),
}


class Reason(NamedTuple):
    cause: str
    """The most common: no pass, an outage, the budget, its own limits, or other satellites."""
    text: str
    passes: dict[int, Hindrance]
    """The unused passes of the need's day or gap, by row."""


class Explainer:
    """`options` are the contacts that a plan could hold."""

    def __init__(
        self, scenario: Scenario, plan: Sequence[Booked], options: Stretches, over_budget: Mask
    ) -> None:
        self._scenario, self._options = scenario, options
        self._plan = (
            np.array([each[:4] for each in (*plan, *scenario.history)], np.int64).reshape(-1, 4).T
        )
        self._used = np.array([contact.row for contact in plan], np.int64)
        self._of_options = self._hindrances(over_budget)
        self._of_passes = self._why_no_option()
        self._satellite_of = scenario.passes.satellite[options.row]
        self._by_satellite = np.argsort(scenario.passes.satellite, kind="stable")
        self._sorted = scenario.passes.satellite[self._by_satellite]

    def reason(self, need: Need) -> Reason:
        passes, options, own = (
            self._scenario.passes,
            self._options,
            (need.satellite, need.satellite + 1),
        )
        rows = self._by_satellite[slice(*np.searchsorted(self._sorted, own))]
        trim, gap = self._scenario.satellites[need.satellite].trim, need.rule == "max_gap_minutes"
        lasts = (
            passes.end[rows] - 1
            if trim or gap
            else passes.start[rows].clip(min=self._scenario.begin)
        )
        rows = rows[
            (passes.start[rows] < need.end)
            & (lasts >= need.start)
            & (passes.end[rows] > self._scenario.begin)
        ]
        found = {row: Hindrance(self._of_passes[row]) for row in rows.tolist()}
        near = np.arange(*np.searchsorted(self._satellite_of, own))
        lasts = options.end[near] - 1 if gap else options.start[near]
        near = near[(options.start[near] < need.end) & (lasts >= need.start)]
        mildest: dict[int, int] = {}
        for option in near[np.argsort(-self._of_options[near], kind="stable")].tolist():
            mildest[int(options.row[option])] = option
        found |= {row: Hindrance(self._of_options[option]) for row, option in mildest.items()}
        used = sum(hindrance is Hindrance.IN_USE for hindrance in found.values())
        found = {row: each for row, each in found.items() if each is not Hindrance.IN_USE}
        if not found:
            text = f"it has no pass then but the {used:,} in use" if used else "it has no pass then"
            return Reason("no pass", text, found)
        counts = Counter(found.values()).most_common()
        parts = [
            f"{count:,} {_WORDS[hindrance][1]}"
            + self._details(hindrance, [row for row in found if found[row] is hindrance], mildest)
            for hindrance, count in counts
        ]
        # A pass that nothing could make usable says least about what to change.
        telling = [hindrance for hindrance, _ in counts if hindrance < Hindrance.LENGTH]
        text = f"{len(found):,} unused pass{'es' * (len(found) > 1)} then: {'; '.join(parts)}"
        return Reason(_WORDS[(telling or [counts[0][0]])[0]][0], text, found)

    def of_pass(self, row: int) -> str:
        """What stands in the way of one pass."""
        own = self._of_options[self._options.row == row]
        return f"it is {_WORDS[Hindrance(own.min() if len(own) else self._of_passes[row])][1]}"

    def _details(self, hindrance: Hindrance, rows: list[int], mildest: dict[int, int]) -> str:
        scenario, holders = self._scenario, defaultdict[int, Counter[int]](Counter)
        stations = Counter(scenario.passes.station[rows].tolist())
        if hindrance is Hindrance.OUTAGE:
            names = [scenario.stations[station].name for station, _ in stations.most_common()]
            return f" at {some(names, _MOST_STATIONS)}"
        if hindrance is not Hindrance.ANTENNA:
            return ""
        shown = [station for station, _ in stations.most_common(_MOST_STATIONS)]
        satellite, station, start, end = self._plan
        for row in rows:
            if (place := int(scenario.passes.station[row])) in shown:
                between = scenario.stations[place].setup + scenario.stations[place].teardown
                first, last = self._options.start[mildest[row]], self._options.end[mildest[row]]
                held = (station == place) & (start < last + between) & (first - between < end)
                holders[place].update(satellite[held].tolist())
        parts = [
            some(
                [scenario.satellites[each].name for each, _ in holders[place].most_common()],
                _MOST_NAMES,
            )
            + f" at {scenario.stations[place].name}"
            for place in shown
        ]
        return f" ({' | '.join(parts)}{' | …' * (len(stations) > len(shown))})"

    def _hindrances(self, over_budget: Mask) -> Integers:
        scenario, (row, start, end) = self._scenario, self._options
        passes, days = scenario.passes, scenario.days
        satellite, station = passes.satellite[row], passes.station[row]
        between = of_stations(scenario, "setup") + of_stations(scenario, "teardown")
        rest, ones = of_satellites(scenario, "min_gap"), np.ones(len(scenario.satellites), np.int64)
        their_satellite, their_station, their_start, their_end = self._plan
        own = (their_satellite * days + (their_start - scenario.begin) // DAY)[: len(self._used)]
        today = np.bincount(own, minlength=len(ones) * days)[
            satellite * days + (start - scenario.begin) // DAY
        ]
        requests = passes.request[self._used]

        def blocked(ours: Integers, theirs: Integers, after: Integers, counts: Integers) -> Mask:
            held = Occupancy(theirs, their_start, their_end + after[theirs], counts)
            band = Occupancy(ours, start, end + after[ours], counts, held).band
            return band.paid((band.bounds == 0).astype(np.int64)) > 0

        found = {
            Hindrance.IN_USE: np.isin(row, self._used),
            Hindrance.OWN_CONTACT: blocked(satellite, their_satellite, rest, ones),
            Hindrance.DAILY_LIMIT: today
            >= of_satellites(scenario, "max_contacts_per_day")[satellite],
            Hindrance.REQUEST: np.isin(passes.request[row], requests[requests >= 0]),
            Hindrance.ANTENNA: blocked(
                station, their_station, between, of_stations(scenario, "antennas")
            ),
            Hindrance.BUDGET: over_budget,
        }
        return np.select(list(found.values()), list(map(int, found)), Hindrance.NONE.value)

    def _why_no_option(self) -> Integers:
        """For each pass, as if it had none.

        The rules are lifted one by one until it has a window.
        """
        scenario, passes = self._scenario, self._scenario.passes
        every, served = np.arange(len(passes)), passes.request[self._used]
        clear = replace(scenario, outages=())
        fresh = replace(clear, history=())
        any_length = [each._replace(min_length=0, max_length=None) for each in scenario.satellites]
        found = {
            Hindrance.IN_USE: np.isin(every, self._used),
            Hindrance.EXCLUDED: passes.excluded,
            Hindrance.NO_ANTENNA: of_stations(scenario, "antennas")[passes.station] == 0,
            Hindrance.REQUEST: np.isin(passes.request, served[served >= 0]),
            Hindrance.OUTAGE: np.isin(every, windows(clear).row),
            Hindrance.OWN_CONTACT: np.isin(every, windows(fresh).row),
            Hindrance.LENGTH: np.isin(every, windows(replace(fresh, satellites=any_length)).row),
        }
        return np.select(list(found.values()), list(map(int, found)), Hindrance.HORIZON.value)
