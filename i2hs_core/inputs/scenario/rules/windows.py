"""Where in each pass a contact may lie."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.registry import limits
from i2hs_core.inputs.scenario.rules.rule import Contacts, Limit
from i2hs_core.problem.rows import Integers, spread
from i2hs_core.reading.times.counts import SECOND


def windows(
    scenario: Scenario, rows: Integers | None = None, rules: Sequence[Limit] | None = None
) -> Intervals:
    """Of all passes under all limits, or of some. A pass that is not trimmed stays whole."""
    passes, rules = scenario.passes, limits() if rules is None else rules
    rows = np.arange(len(passes)) if rows is None else rows
    split = {station for station, antenna in scenario.lanes if antenna}
    lanes = [lane for lane, antennas in scenario.lanes.items() if antennas or lane[0] not in split]
    station, antenna = np.array(lanes, np.int64).reshape(-1, 2).T
    # Each pass once for each lane of its station.
    first = np.searchsorted(station, passes.station[rows], "left")
    past = np.searchsorted(station, passes.station[rows], "right")
    which, lane = spread(first, past)
    rows = rows[which]
    found = Intervals(rows, passes.start[rows], passes.end[rows], antenna[lane])
    for rule in rules:
        found = rule.narrow(scenario, found)
    row, start, end, _ = found
    trim = scenario.of_satellites("trim")[passes.satellite[row]] > 0
    whole = (start == passes.start[row]) & (end == passes.end[row])
    start = np.where(trim, -(-start // SECOND) * SECOND, start)
    end = np.where(trim, end // SECOND * SECOND, end)
    found, kept = found._replace(start=start, end=end), (trim | whole) & (start < end)
    for rule in rules:
        kept &= rule.admits(scenario, found)
    return found.select(kept)


def windows_by_satellite(scenario: Scenario, satellites: Iterable[int]) -> dict[int, Contacts]:
    """Of these satellites, as contacts in order of start."""
    passes, own = scenario.passes, defaultdict(list)
    found = windows(scenario, np.flatnonzero(np.isin(passes.satellite, list(satellites))))
    for contact in scenario.contacts(found.select(np.argsort(found.start, kind="stable"))):
        own[contact.satellite].append(contact)
    return dict(own)


def windows_by_row(scenario: Scenario, rows: Iterable[int]) -> dict[int, list[tuple[int, ...]]]:
    """The start, the end and the antenna of each."""
    found, spans = windows(scenario, np.array(sorted(set(rows)), np.int64)), defaultdict(list)
    for row, *window in zip(*(column.tolist() for column in found), strict=True):
        spans[row].append(tuple(window))
    return spans
