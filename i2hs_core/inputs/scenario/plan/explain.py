"""Why each need is not met: what stands in the way of every pass that could have helped."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.model import Booked, Intervals, Scenario, columns_of
from i2hs_core.inputs.scenario.rules.passes import OneContactAPass
from i2hs_core.inputs.scenario.rules.registry import limits, need_rules, option_table
from i2hs_core.inputs.scenario.rules.rule import Limit, Need
from i2hs_core.inputs.scenario.rules.windows import windows
from i2hs_core.problem.rows import Integers


class _Free(Limit):
    name, hindrance = "free", "free, but the search ended before it was placed"
    cause = "the search"


class Reason(NamedTuple):
    cause: str
    """The most common: no pass, an outage, the budget, its own limits, or other satellites."""
    text: str
    passes: dict[int, str]
    """For the unused passes of the need's day or gap, by row: the limit that hinders each."""


class Explainer:
    """`options` are the contacts that a plan could hold. A hindrance is a place in `_limits`."""

    def __init__(self, scenario: Scenario, plan: Sequence[Booked], options: Intervals) -> None:
        self._scenario, self._options, self._limits = scenario, options, [*limits(), _Free()]
        self._held, self._plan = columns_of([*plan, *scenario.history]), Intervals.of(plan)
        self._used = set(self._plan.row.tolist())
        self._of_options, self._of_passes = self._why_not_taken(), self._why_no_option()
        self._satellite_of = scenario.passes.satellite[options.row]
        self._by_satellite = np.argsort(scenario.passes.satellite, kind="stable")
        self._sorted = scenario.passes.satellite[self._by_satellite]

    def reason(self, need: Need) -> Reason:
        helpful = self._helpful(need)
        found = {row: each for row, each in helpful.items() if row not in self._used}
        if not found:
            but = f" but the {len(helpful):,} in use" if helpful else ""
            return Reason("no pass", f"it has no pass then{but}", {})
        table = np.array([(row, *each) for row, each in found.items()]).T
        hindered, hindrances, parts, rules = Intervals(*table[:3]), table[3], [], []
        for hindrance, count in Counter(hindrances.tolist()).most_common():
            rules.append(rule := self._limits[hindrance])
            own = hindered.select(hindrances == hindrance)
            parts.append(
                f"{count:,} {rule.hindrance}{rule.details(self._scenario, own, self._held)}"
            )
        return Reason(
            next((rule for rule in rules if rule.telling), rules[0]).cause,
            f"{len(found):,} unused pass{'es' if len(found) > 1 else ''} then: {'; '.join(parts)}",
            {row: self._limits[each[-1]].name for row, each in found.items()},
        )

    def of_pass(self, row: int) -> str:
        """What stands in the way of one pass."""
        own = self._of_options[self._options.row == row]
        return f"it is {self._limits[own.max() if len(own) else self._of_passes[row]].hindrance}"

    def _helpful(self, need: Need) -> dict[int, tuple[int, int, int]]:
        """For each pass that could count, the start, end and hindrance of its freest contact."""
        scenario, passes, options = self._scenario, self._scenario.passes, self._options
        own, daily = (need.satellite, need.satellite + 1), need_rules()[need.rule].daily
        rows = self._by_satellite[slice(*np.searchsorted(self._sorted, own))]
        start, end = passes.start[rows], passes.end[rows]
        by_start = daily and not scenario.satellites[need.satellite].trim
        last = start.clip(min=scenario.begin) if by_start else end - 1
        rows = rows[(start < need.end) & (last >= need.start) & (end > scenario.begin)]
        found = {
            row: (passes.start[row], passes.end[row], self._of_passes[row]) for row in rows.tolist()
        }
        near = np.arange(*np.searchsorted(self._satellite_of, own))
        last = options.start[near] if daily else options.end[near] - 1
        near = near[(options.start[near] < need.end) & (last >= need.start)]
        near = near[np.argsort(self._of_options[near], kind="stable")]
        columns = (column.tolist() for column in (*options.select(near), self._of_options[near]))
        return found | {row: (a, b, why) for row, a, b, why in zip(*columns, strict=True)}

    def _why_not_taken(self) -> Integers:
        """For each option, the first limit that has no room for it beside the plan."""
        count = len(self._options.row)
        table = option_table(self._scenario, Intervals.joined(self._options, self._plan))
        found, held = np.full(count, len(self._limits) - 1), np.arange(count, len(table.start))
        for place, rule in reversed(list(enumerate(self._limits))):
            if shape := rule.shape(table):
                found[shape.band.blocked(held)[:count]] = place
        return found

    def _why_no_option(self) -> Integers:
        """For each pass, the first limit that leaves it no window, together with those before.

        A pass that has one loses its options only to another of its request, which must be used.
        """
        names, rows = [rule.name for rule in self._limits], np.arange(len(self._scenario.passes))
        found = np.full(len(rows), names.index(OneContactAPass.name))
        rows = np.setdiff1d(rows, windows(self._scenario).row)
        for place in range(len(names)):
            left = np.isin(rows, windows(self._scenario, rows, self._limits[: place + 1]).row)
            found[rows[~left]], rows = place, rows[left]
        return found
