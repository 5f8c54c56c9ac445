"""A satellite should be heard at least every so often."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate

import numpy as np

from i2hs_core.engines.service.shapes.needs import Revisit
from i2hs_core.inputs.scenario.model import FOREVER, MINUTE, Satellite, Scenario, columns_of
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Contacts, Need, NeedRule, RuleColumn, span_of
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Indices


class GreatestGap(NeedRule):
    name, daily = "max_gap_minutes", False
    satellite_columns = (RuleColumn("max_gap", name, "length", "max gap, maximum gap"),)

    def shape(self, options: OptionTable) -> Revisit:
        scenario, (satellite, _, start, end) = options.scenario, columns_of(options.scenario.heard)
        longest, past = scenario.of_satellites("max_gap", -1), start < scenario.begin
        since = np.array(
            [scenario.since.get(at, scenario.begin) for at in range(len(longest))], int
        )
        since[satellite[past]] = -FOREVER
        np.maximum.at(since, satellite[past], end[past])
        return Revisit(
            options.satellite,
            options.start,
            options.end,
            longest.clip(min=0) // options.tick,
            options.importance * (longest >= 0),
            options.ticks(since),
            (scenario.end - scenario.begin) // options.tick,
        )

    def needs(
        self, scenario: Scenario, satellite: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        """Each gap that is too long or, if none is, the longest."""
        rules = scenario.satellites[satellite]
        if rules.max_gap is None:
            return
        heard = [past.end for past in outside if past.start < scenario.begin]
        since = max(heard, default=scenario.since.get(satellite, scenario.begin))
        ends = accumulate([since, *(it.end for it in own)], max)
        gaps = list(zip(ends, [*(it.start for it in own), scenario.end], strict=True))
        overdue = {gap: gap[1] - max(gap[0] + rules.max_gap, scenario.begin) for gap in gaps}
        too_long = [gap for gap in gaps if overdue[gap] > 0]
        for gap in too_long or [max(gaps, key=lambda gap: gap[1] - gap[0])]:
            wanted, got = Fraction(rules.max_gap, MINUTE), Fraction(max(0, gap[1] - gap[0]), MINUTE)
            shortfall = Fraction(max(0, overdue[gap]), MINUTE) * Fraction(rules.importance)
            yield Need(satellite, self.name, *gap, wanted, got, shortfall)

    def reach(self, scenario: Scenario, satellite: Satellite, time: int) -> int:
        return 0 if satellite.max_gap is None else time + int(satellite.max_gap)

    def describe(self, need: Need) -> str:
        return f"a gap of {amount(float(need.got))} min, over {amount(float(need.wanted))}"

    def rows(self, options: OptionTable, shape: Revisit, need: Need) -> Indices:
        satellite, first, last = shape.spans
        start, end = options.ticks(np.array([need.start, need.end]))
        return np.flatnonzero((satellite == need.satellite) & (first < end) & (last > start))

    def say(self, options: OptionTable, shape: Revisit, row: int) -> str:
        place, first, last = (int(column[row]) for column in shape.spans)
        satellite = options.scenario.satellites[place]
        due = options.scenario.begin + (first + last) * options.tick / 2
        return f"{satellite.name} heard in {span_of(due - satellite.max_gap, due)}"
