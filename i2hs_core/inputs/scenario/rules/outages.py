"""A contact holds its antenna clear of its station's outages."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import accumulate

import numpy as np

from i2hs_core.inputs.scenario.model import FOREVER, Closure, Intervals, Scenario
from i2hs_core.inputs.scenario.rules.antennas import MOST_STATIONS, antenna_time
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, span_of
from i2hs_core.problem.rows import Integers, spread
from i2hs_core.words import some


class ClearOfOutages(Limit):
    name, hindrance, cause = "outage", "in an outage", "an outage"

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        for (place, satellite), outages in _by_subject(scenario).items():
            station, hit = scenario.stations[place], scenario.passes.station[windows.row] == place
            if satellite is not None:
                hit &= scenario.passes.satellite[windows.row] == satellite
            spans = [(it.start - station.teardown, it.end + station.setup) for it in outages]
            windows = Intervals.joined(windows.select(~hit), _without(windows.select(hit), spans))
        return windows

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        closed = _by_subject(scenario)
        longest = partial(max, key=lambda outage: outage.end)
        latest = {key: list(accumulate(own, longest)) for key, own in closed.items()}
        for at, contact in enumerate(plan):
            first, last = antenna_time(scenario, contact)
            for key in ((contact.station, None), (contact.station, contact.satellite)):
                begun = bisect_left(closed.get(key, ()), last, key=lambda outage: outage.start)
                if begun and (outage := latest[key][begun - 1]).end > first:
                    when = span_of(outage.start, outage.end)
                    yield Breach(at, f"holds its antenna in the outage of {when}")

    def details(self, scenario: Scenario, hindered: Intervals, held: Integers) -> str:
        stations = Counter(scenario.passes.station[hindered.row].tolist()).most_common()
        return (
            f" at {some([scenario.stations[place].name for place, _ in stations], MOST_STATIONS)}"
        )


def _by_subject(scenario: Scenario) -> dict[tuple[int, int | None], list[Closure]]:
    closed = defaultdict(list)
    for outage in sorted(scenario.outages, key=lambda outage: outage.start):
        closed[outage.station, outage.satellite].append(outage)
    return closed


def _without(windows: Intervals, spans: list[tuple[int, int]]) -> Intervals:
    starts, ends = np.array(spans, np.int64).T
    opens = np.concatenate(([-FOREVER], np.maximum.accumulate(ends)))
    closes = np.concatenate((starts, [FOREVER]))
    opens, closes = opens[opens < closes], closes[opens < closes]
    first, past = (
        np.searchsorted(closes, windows.start, "right"),
        np.searchsorted(opens, windows.end),
    )
    which, free = spread(first, past)
    row, start, end = windows.select(which)
    return Intervals(row, np.maximum(start, opens[free]), np.minimum(end, closes[free]))
