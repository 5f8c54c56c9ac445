"""Winning back, to the second, what the grid leaves idle: trimmed contacts slide and stretch.

With every contact kept in its window, its day and its order, that is a linear program.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from i2hs_core.inputs.scenario.model import MINUTE, Booked, Scenario
from i2hs_core.inputs.scenario.rules.daily import DailyTime
from i2hs_core.inputs.scenario.rules.windows import windows_by_row
from i2hs_core.linear.highs import relax
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Rows
from i2hs_core.reading.times.counts import DAY, SECOND

# A second of shortfall outweighs this many seconds of the objective, and those one second of
# sliding.
_SHORTFALL_WEIGHT, _OBJECTIVE_WEIGHT = 100_000, 10


def stretched(
    scenario: Scenario, plan: Sequence[Booked], fixed: Collection[int]
) -> Iterator[list[Booked]]:
    """Plans that may be better, and have yet to be checked. The passes in `fixed` stay as they are.

    The first pays for no further minute, where money counts; the second may.
    """
    thrifty = scenario.objective == "cost" or scenario.budget is not None
    thrifty |= any(station.monthly_limit is not None for station in scenario.stations)
    for paid_only in (True, False) if thrifty else (False,):
        yield _Slides(scenario, plan, fixed, paid_only).solve()


class _Slides:
    """Columns `2i` and `2i + 1` are by how many seconds contact `i` starts and ends later."""

    def __init__(
        self, scenario: Scenario, plan: Sequence[Booked], fixed: Collection[int], paid_only: bool
    ) -> None:
        self._scenario, self._plan = scenario, [*plan, *scenario.history]
        self._count = len(plan)
        self._lowest, self._highest = [0] * 2 * len(self._plan), [0] * 2 * len(self._plan)
        self._costs = [0] * 2 * len(self._plan)
        self._rows: list[tuple[dict[int, int], int]] = []
        spans = windows_by_row(scenario, (contact.row for contact in plan))
        for at, contact in enumerate(plan):
            if scenario.satellites[contact.satellite].trim and contact.row not in fixed:
                own_lane = (it for it in spans[contact.row] if it[2] == scenario.lane_of(contact))
                span = next(
                    it for it in own_lane if it[0] <= contact.start and contact.end <= it[1]
                )
                self._free(at, span, paid_only)
        lanes, own = defaultdict(list), defaultdict(list)
        for at in sorted(range(len(self._plan)), key=lambda at: self._plan[at].start):
            lanes[self._plan[at].station, self._plan[at].antenna].append(at)
            own[self._plan[at].satellite].append(at)
        for (place, _), members in lanes.items():
            self._keep_apart(
                members, scenario.stations[place].setup + scenario.stations[place].teardown
            )
        for place, members in own.items():
            self._keep_apart(members, scenario.satellites[place].min_gap)
            self._needs(place, members)

    def solve(self) -> list[Booked]:
        lowest = np.array(self._lowest, np.int64)
        model = LinearModel(np.array(self._costs, np.int64), 0, np.array(self._highest) - lowest)
        shifted = [
            least - sum(sign * self._lowest[c] for c, sign in row.items())
            for row, least in self._rows
        ]
        signs = [sign for row, _ in self._rows for sign in row.values()]
        model.require(
            Rows.of(list(row) for row, _ in self._rows),
            np.array(signs, np.int64),
            np.array(shifted, np.int64),
        )
        later = ((np.rint(relax(model)[1]).astype(np.int64) + lowest) * SECOND).tolist()
        return [
            contact._replace(
                start=contact.start + later[2 * at], end=contact.end + later[2 * at + 1]
            )
            for at, contact in enumerate(self._plan[: self._count])
        ]

    def _require(self, signs: dict[int, int], least: int) -> None:
        """`least` is in microseconds."""
        self._rows.append((signs, -(-least // SECOND)))

    def _free(self, at: int, span: tuple[int, ...], paid_only: bool) -> None:
        scenario, contact, start, end = self._scenario, self._plan[at], 2 * at, 2 * at + 1
        rules, length = scenario.satellites[contact.satellite], contact.end - contact.start
        morning = contact.start - (contact.start - scenario.first_day) % DAY
        self._lowest[start] = -((contact.start - max(span[0], morning)) // SECOND)
        self._highest[start] = (min(span[1], morning + DAY - 1) - contact.start) // SECOND
        self._lowest[end] = -((contact.end - span[0]) // SECOND)
        self._highest[end] = (span[1] - contact.end) // SECOND
        longest = rules.max_length or span[1] - span[0]
        if paid_only and scenario.stations[contact.station].price_per_minute:
            longest = min(longest, -(-length // MINUTE) * MINUTE)
        self._require({end: 1, start: -1}, max(rules.min_length, 1) - length)
        self._require({end: -1, start: 1}, length - longest)
        per_second = -_OBJECTIVE_WEIGHT if scenario.objective == "contact-time" else 1
        self._costs[start], self._costs[end] = -per_second, per_second

    def _keep_apart(self, members: list[int], least: int) -> None:
        for earlier, later in pairwise(members):
            if min(earlier, later) < self._count:
                gap = self._plan[later].start - self._plan[earlier].end
                self._require({2 * later: 1, 2 * earlier + 1: -1}, min(least - gap, 0))

    def _needs(self, satellite: int, members: list[int]) -> None:
        scenario, rules = self._scenario, self._scenario.satellites[satellite]
        heaviest = max(each.importance for each in scenario.satellites) or 1
        weight = round(_SHORTFALL_WEIGHT * Fraction(rules.importance) / Fraction(heaviest))
        days = defaultdict(list)
        for at in (at for at in members if at < self._count):
            days[scenario.day_of(self._plan[at].start)].append(at)
        for day, own in days.items():
            if wanted := DailyTime().wanted(scenario, satellite, day):
                signs = {2 * at + side: 2 * side - 1 for at in own for side in (0, 1)}
                given = sum(self._plan[at].end - self._plan[at].start for at in own)
                self._require(signs | self._shortfall(weight), wanted - given)
        if rules.max_gap is None:
            return
        for earlier, later in pairwise([None, *members, None]):
            end = scenario.begin if earlier is None else self._plan[earlier].end
            start = scenario.end if later is None else self._plan[later].start
            signs = {} if earlier is None else {2 * earlier + 1: 1}
            signs |= {} if later is None else {2 * later: -1}
            self._require(signs | self._shortfall(weight), start - end - rules.max_gap)

    def _shortfall(self, weight: int) -> dict[int, int]:
        self._lowest.append(0)
        self._highest.append(10**9)
        self._costs.append(weight)
        return {len(self._costs) - 1: 1}
