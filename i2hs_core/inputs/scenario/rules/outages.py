"""A contact holds its antenna clear of outages, and so within the station's opening hours."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import accumulate, product

import numpy as np

from i2hs_core.inputs.scenario.model import FOREVER, Booked, Closure, Intervals, Scenario
from i2hs_core.inputs.scenario.rules.antennas import MOST_STATIONS, antenna_time
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, span_of
from i2hs_core.problem.rows import Integers, spread
from i2hs_core.words import some


class ClearOfOutages(Limit):
    name, hindrance, cause = "outage", "in an outage", "an outage"

    station_columns = (
        RuleColumn("open", "open", "text", "opening hours, open hours, operating hours, hours"),
        RuleColumn("zone", "zone", "text", "time zone, tz"),
    )

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        for (place, satellite, antenna), outages in _by_subject(scenario).items():
            station, hit = scenario.stations[place], scenario.passes.station[windows.row] == place
            if satellite is not None:
                hit &= scenario.passes.satellite[windows.row] == satellite
            if antenna:
                hit &= windows.antenna == antenna
            spans = [(it.start - station.teardown, it.end + station.setup) for it in outages]
            windows = Intervals.joined(windows.select(~hit), without(windows.select(hit), spans))
        return windows

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        closed = _by_subject(scenario)
        longest = partial(max, key=lambda outage: outage.end)
        latest = {key: list(accumulate(own, longest)) for key, own in closed.items()}

        def met(contact: Booked, antenna: int) -> Iterator[Closure]:
            first, last = antenna_time(scenario, contact)
            for key in product([contact.station], (None, contact.satellite), {0, antenna}):
                begun = bisect_left(closed.get(key, ()), last, key=lambda outage: outage.start)
                if begun and (outage := latest[key][begun - 1]).end > first:
                    yield outage

        for at, contact in enumerate(plan):
            outages = [next(met(contact, antenna), None) for antenna in _lanes(scenario, contact)]
            if all(outages) and (outage := outages[0]):
                span = span_of(outage.start, outage.end)
                yield Breach(at, f"holds its antenna in the outage of {span}")

    def details(self, scenario: Scenario, hindered: Intervals, held: Integers) -> str:
        places = scenario.passes.station[hindered.row]
        own = scenario.passes.satellite[hindered.row[0]]
        first, last, where = int(hindered.start.min()), int(hindered.end.max()), Counter[str]()
        for place, start, end, reason, satellite, _ in scenario.outages:
            station = scenario.stations[place]
            start, end = start - station.teardown, end + station.setup
            if start < last and first < end and satellite in (None, own):
                name = f"at {station.name}" if satellite is None else "of the satellite itself"
                count = ((places == place) & (start < hindered.end) & (hindered.start < end)).sum()
                where[f"{name} ({reason})" if reason else name] += int(count)
        return f" {some([name for name, _ in (+where).most_common()], MOST_STATIONS)}".rstrip()


def _lanes(scenario: Scenario, contact: Booked) -> list[int]:
    """A contact that names no antenna may be on any."""
    if contact.antenna:
        return [contact.antenna]
    lanes = scenario.lanes.items()
    return [lane for (place, lane), count in lanes if place == contact.station and count] or [0]


def _by_subject(scenario: Scenario) -> dict[tuple[int, int | None, int], list[Closure]]:
    closed = defaultdict(list)
    for outage in sorted(scenario.outages, key=lambda outage: outage.start):
        closed[outage.station, outage.satellite, outage.antenna].append(outage)
    return closed


def without(windows: Intervals, spans: list[tuple[int, int]]) -> Intervals:
    starts, ends = np.array(spans, np.int64).T
    opens = np.concatenate(([-FOREVER], np.maximum.accumulate(ends)))
    closes = np.concatenate((starts, [FOREVER]))
    opens, closes = opens[opens < closes], closes[opens < closes]
    first = np.searchsorted(closes, windows.start, "right")
    past = np.searchsorted(opens, windows.end)
    which, free = spread(first, past)
    row, start, end, antenna = windows.select(which)
    return Intervals(row, np.maximum(start, opens[free]), np.minimum(end, closes[free]), antenna)
