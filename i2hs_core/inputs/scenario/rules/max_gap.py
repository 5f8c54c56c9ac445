"""A satellite should be heard at least every so often."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

import numpy as np

from i2hs_core.engines.service.shapes.needs import Revisit
from i2hs_core.inputs.scenario.model import MINUTE, Requirement, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Contacts, Need, NeedRule, RuleColumn, span_of
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Indices, Integers


def waiting_since(scenario: Scenario, requirement: Requirement, outside: Contacts) -> int:
    heard = [past.end for past in outside if past.start < scenario.begin]
    return max(max(heard, default=scenario.began(requirement)), requirement.begin)


def _is_in_force(scenario: Scenario, requirement: Requirement) -> bool:
    inside = requirement.begin < scenario.end and scenario.begin < requirement.end
    return requirement.max_gap is not None and inside


class GreatestGap(NeedRule):
    name = "max_gap_minutes"
    satellite_columns = (RuleColumn("max_gap", name, "length", "max gap, maximum gap"),)

    def shapes(self, options: OptionTable) -> dict[str, Revisit]:
        """The first has a class for each satellite's own row."""
        scenario, (_, start, end, _) = options.scenario, options.intervals
        own = range(len(scenario.satellites))

        def members() -> Iterator[tuple[int, Integers]]:
            for place, requirement in enumerate(scenario.further, len(own)):
                if _is_in_force(scenario, requirement):
                    near = options.serving(place)
                    yield (
                        place,
                        near[(requirement.begin < end[near]) & (start[near] < requirement.end)],
                    )

        layers = {self.name: options.satellite} | options.layers(self.name, members(), first=1)
        options.meanings[self.name] = own
        return {
            name: _revisit(options, classes, options.meanings[name])
            for name, classes in layers.items()
        }

    def needs(
        self, scenario: Scenario, place: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        """Each gap that is too long or, if none is, the longest."""
        rules = scenario.requirements[place]
        if not _is_in_force(scenario, rules):
            return
        since, until = waiting_since(scenario, rules, outside), min(scenario.end, rules.end)
        overdue = _overdue(scenario, rules, since, until, own)
        too_long = [gap for gap, length in overdue.items() if length]
        for gap in too_long or [max(overdue, key=lambda gap: gap[1] - gap[0])]:
            wanted, got = Fraction(rules.max_gap, MINUTE), Fraction(max(0, gap[1] - gap[0]), MINUTE)
            shortfall = Fraction(overdue[gap], MINUTE) * Fraction(rules.importance)
            yield Need(rules.satellite, self.name, *gap, wanted, got, shortfall, place)

    def unavoidable(
        self, scenario: Scenario, needs: Sequence[Need], free: Contacts
    ) -> list[Fraction]:
        rules = scenario.requirements[needs[0].requirement]
        lengths = (_overdue(scenario, rules, it.start, it.end, free).values() for it in needs)
        return [Fraction(sum(each), MINUTE) * Fraction(rules.importance) for each in lengths]

    def felt_since(self, scenario: Scenario, need: Need) -> int:
        return max(need.start, scenario.begin - int(need.wanted * MINUTE))

    def reach(self, scenario: Scenario, requirement: Requirement, time: int) -> int:
        if requirement.max_gap is None or time < requirement.begin:
            return 0
        return min(time + int(requirement.max_gap), requirement.end)

    def describe(self, need: Need) -> str:
        return f"a gap of {amount(float(need.got))} min, over {amount(float(need.wanted))}"

    def rows(self, options: OptionTable, shapes: Any, need: Need) -> tuple[str, Indices] | None:
        start, end = options.ticks(np.array([need.start, need.end]))
        for name, places in options.meanings.items():
            if name.partition(" ")[0] == self.name and need.requirement in places:
                classes, first, last = shapes[name].spans
                own = classes == places.index(need.requirement)
                return name, np.flatnonzero(own & (first < end) & (last > start))
        return None

    def say(self, options: OptionTable, shapes: Any, name: str, row: int) -> str:
        own, first, last = (int(column[row]) for column in shapes[name].spans)
        scenario = options.scenario
        rules = scenario.requirements[options.meanings[name][own]]
        due = scenario.begin + (first + last) * options.tick / 2
        heard = f"{scenario.satellites[rules.satellite].name} heard {rules.label}".rstrip()
        return f"{heard} in {span_of(due - rules.max_gap, due)}"


def _revisit(options: OptionTable, classes: Integers, places: Sequence[int]) -> Revisit:
    scenario = options.scenario
    rows = [
        (
            -1 if it.max_gap is None else it.max_gap,
            waiting_since(scenario, it, scenario.heard_for(it)),
            min(it.end, scenario.end),
        )
        for it in (scenario.requirements[place] for place in places)
    ]
    longest, since, until = np.array(rows, np.int64).reshape(-1, 3).T
    return Revisit(
        classes,
        options.start,
        options.end,
        longest.clip(min=0) // options.tick,
        options.importance[list(places)] * (longest >= 0),
        options.ticks(since),
        options.ticks(until),
    )


def _overdue(
    scenario: Scenario, rules: Requirement, since: int, until: int, contacts: Contacts
) -> dict[tuple[int, int], int]:
    """Each gap between the two moments, and for how much of the horizon it is too long."""
    inside = [it for it in contacts if since < it.end and it.start < until]
    ends = accumulate([since, *(it.end for it in inside)], max)
    gaps = zip(ends, [*(it.start for it in inside), until], strict=True)
    return {gap: max(0, gap[1] - max(gap[0] + rules.max_gap, scenario.begin)) for gap in gaps}
