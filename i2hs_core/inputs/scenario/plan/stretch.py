"""Winning back, to the second, what the grid leaves idle: trimmed contacts slide and stretch.

With every contact kept in its window, its day and its order, that is a linear program.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

import numpy as np

from i2hs_core.inputs.scenario.model import MINUTE, Booked, Requirement, Scenario, columns_of
from i2hs_core.inputs.scenario.plan.spare import spare_time
from i2hs_core.inputs.scenario.rules.amounts import Amount, Target
from i2hs_core.inputs.scenario.rules.links import rate_of
from i2hs_core.inputs.scenario.rules.max_gap import waiting_since
from i2hs_core.inputs.scenario.rules.queue import Step
from i2hs_core.inputs.scenario.rules.registry import need_rules
from i2hs_core.inputs.scenario.rules.windows import windows_by_row
from i2hs_core.linear.highs import relax
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Rows
from i2hs_core.reading.times.counts import DAY, SECOND

# A second of shortfall outweighs this many seconds of the objective, and those one second of
# sliding.
_SHORTFALL_WEIGHT, _OBJECTIVE_WEIGHT = 100_000, 10


def stretched(
    scenario: Scenario,
    plan: Sequence[Booked],
    fixed: Collection[int],
    queues: Mapping[int, Sequence[Step]],
) -> Iterator[list[Booked]]:
    """Plans that may be better, and have yet to be checked. The passes in `fixed` stay as they are.

    The first pays for no further minute, where money counts; the second may.
    """
    thrifty = scenario.objective == "cost" or scenario.budget is not None
    thrifty |= any(station.monthly_limit is not None for station in scenario.stations)
    for paid_only in (True, False) if thrifty else (False,):
        yield _Slides(scenario, plan, fixed, queues, paid_only).solve()


class _Slides:
    """Columns `2i` and `2i + 1` are by how many seconds contact `i` starts and ends later."""

    def __init__(
        self,
        scenario: Scenario,
        plan: Sequence[Booked],
        fixed: Collection[int],
        queues: Mapping[int, Sequence[Step]],
        paid_only: bool,
    ) -> None:
        self._scenario, self._plan = scenario, [*plan, *scenario.history]
        self._count = len(plan)
        self._lowest, self._highest = [0] * 2 * len(self._plan), [0] * 2 * len(self._plan)
        self._costs = [0] * 2 * len(self._plan)
        self._rows: list[tuple[dict[int, int], int]] = []
        spans = windows_by_row(scenario, (contact.row for contact in plan))
        spare = spare_time(scenario, [it for it in plan if it.row not in fixed], queues)
        losing = {
            satellite for satellite, steps in queues.items() if any(it.missed for it in steps)
        }
        for at, contact in enumerate(plan):
            if scenario.satellites[contact.satellite].trim and contact.row not in fixed:
                own_lane = (it for it in spans[contact.row] if it[2] == scenario.lane_of(contact))
                span = next(
                    it for it in own_lane if it[0] <= contact.start and contact.end <= it[1]
                )
                sends = contact.satellite in queues and rate_of(scenario, contact) > 0
                self._free(at, span, paid_only or (sends and scenario.objective == "cost"))
                if sends:
                    self._keep_sending(at, spare.get(contact, 0), contact.satellite in losing)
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
        self._heaviest = max(each.importance for each in scenario.requirements) or 1
        for rule in (it for it in need_rules().values() if isinstance(it, Amount)):
            for target in rule.open_targets(scenario):
                self._amount(rule, target, own[scenario.requirements[target.requirement].satellite])
        for requirement in scenario.requirements:
            if requirement.max_gap is not None:
                self._gaps(requirement, own[requirement.satellite])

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

    def _keep_sending(self, at: int, spare: int, is_losing: bool) -> None:
        """One that sends data gives up only its spare end, and grows if more would be sent."""
        start, end = 2 * at, 2 * at + 1
        self._highest[start], self._lowest[end] = 0, -(spare // SECOND)
        if not spare and (is_losing or self._scenario.objective == "data"):
            self._costs[start], self._costs[end] = _OBJECTIVE_WEIGHT, -_OBJECTIVE_WEIGHT

    def _keep_apart(self, members: list[int], least: int) -> None:
        for earlier, later in pairwise(members):
            if min(earlier, later) < self._count:
                gap = self._plan[later].start - self._plan[earlier].end
                self._require({2 * later: 1, 2 * earlier + 1: -1}, min(least - gap, 0))

    def _serving(self, requirement: Requirement, members: list[int]) -> list[int]:
        planned = (at for at in members if at < self._count)
        return [at for at in planned if self._scenario.serves(requirement, self._plan[at].station)]

    def _amount(self, rule: Amount, target: Target, members: list[int]) -> None:
        """The contacts that count for it go on counting."""
        requirement = self._scenario.requirements[target.requirement]
        serving = self._serving(requirement, members)
        _, _, start, end = columns_of([self._plan[at] for at in serving])
        counted = np.array(serving, np.int64)[rule.helps(target, start, end)].tolist()
        for at in counted:
            contact = self._plan[at]
            self._lowest[2 * at] = max(
                self._lowest[2 * at], -((contact.start - target.start) // SECOND)
            )
            if not rule.helps(target, np.array(contact.start), np.array(target.end + 1)):
                self._highest[2 * at + 1] = min(
                    self._highest[2 * at + 1], (target.end - contact.end) // SECOND
                )
        if rule.timed and counted:
            signs = {2 * at + side: 2 * side - 1 for at in counted for side in (0, 1)}
            given = sum(self._plan[at].end - self._plan[at].start for at in counted)
            self._require(signs | self._shortfall(requirement), target.wanted - given)

    def _gaps(self, requirement: Requirement, members: list[int]) -> None:
        scenario, plan = self._scenario, self._plan
        since = waiting_since(scenario, requirement, scenario.heard_for(requirement))
        until = min(scenario.end, requirement.end)
        inside = [
            at
            for at in self._serving(requirement, members)
            if since < plan[at].end and plan[at].start < until
        ]
        for earlier, later in pairwise([None, *inside, None]):
            end = since if earlier is None else plan[earlier].end
            start = until if later is None else plan[later].start
            signs = {} if earlier is None else {2 * earlier + 1: 1}
            signs |= {} if later is None else {2 * later: -1}
            self._require(signs | self._shortfall(requirement), start - end - requirement.max_gap)

    def _shortfall(self, requirement: Requirement) -> dict[int, int]:
        self._lowest.append(0)
        self._highest.append(10**9)
        self._costs.append(
            round(_SHORTFALL_WEIGHT * Fraction(requirement.importance) / Fraction(self._heaviest))
        )
        return {len(self._costs) - 1: 1}
