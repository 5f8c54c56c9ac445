"""Where in each pass a contact may lie."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.registry import limits
from i2hs_core.inputs.scenario.rules.rule import Limit
from i2hs_core.problem.rows import Integers
from i2hs_core.reading.times.counts import SECOND


def windows(
    scenario: Scenario, rows: Integers | None = None, rules: Sequence[Limit] | None = None
) -> Intervals:
    """Of all passes under all limits, or of some. A pass that is not trimmed stays whole."""
    passes, rules = scenario.passes, limits() if rules is None else rules
    rows = np.arange(len(passes)) if rows is None else rows
    found = Intervals(rows, passes.start[rows], passes.end[rows])
    for rule in rules:
        found = rule.narrow(scenario, found)
    row, start, end = found
    trim = scenario.of_satellites("trim")[passes.satellite[row]] > 0
    whole = (start == passes.start[row]) & (end == passes.end[row])
    start = np.where(trim, -(-start // SECOND) * SECOND, start)
    end = np.where(trim, end // SECOND * SECOND, end)
    found, kept = Intervals(row, start, end), (trim | whole) & (start < end)
    for rule in rules:
        kept &= rule.admits(scenario, found)
    return found.select(kept)


def windows_by_row(scenario: Scenario, rows: Iterable[int]) -> dict[int, list[tuple[int, int]]]:
    found, spans = windows(scenario, np.array(sorted(set(rows)), np.int64)), defaultdict(list)
    for row, start, end in zip(*(column.tolist() for column in found), strict=True):
        spans[row].append((start, end))
    return spans
