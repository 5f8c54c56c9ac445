"""A satellite may have contacts only while the Sun stands high enough at the station."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.inputs.scenario.model import MINUTE, Intervals, Scenario, Station
from i2hs_core.inputs.scenario.rules.outages import without
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn
from i2hs_core.orbits.sun import sun_elevation
from i2hs_core.problem.rows import Floats, Integers
from i2hs_core.reading.times.counts import SECOND

# The Sun is looked at once a minute. In between it is taken to move evenly, which errs by less.
_TOLERANCE_DEGREES = 0.005


class Sunlit(Limit):
    name, hindrance, cause = "sunlight", "with the Sun too low", "the dark"
    _titles = "min sun elevation, minimum sun elevation, min solar elevation, min sun, min sun el"
    satellite_columns = (RuleColumn("min_sun", "min_sun_elevation_degrees", "degrees", _titles),)

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        passes, wanted = scenario.passes, [each.min_sun for each in scenario.satellites]
        for least in set(wanted) - {None}:
            times = np.arange(scenario.begin, scenario.end + MINUTE, MINUTE) // SECOND * SECOND
            times, bound = np.append(times, times[-1] + MINUTE), np.array(wanted, float) == least
            for place in np.unique(passes.station[bound[passes.satellite]]).tolist():
                hit = bound[passes.satellite[windows.row]] & (passes.station[windows.row] == place)
                if dark := _spans_below(times, _sun(scenario.stations[place], times) - least):
                    lit = without(windows.select(hit), dark)
                    windows = Intervals.joined(windows.select(~hit), lit)
        return windows

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            if (least := scenario.satellites[contact.satellite].min_sun) is not None:
                times = np.append(np.arange(contact.start, contact.end, MINUTE), contact.end)
                lowest = _sun(scenario.stations[contact.station], times).min()
                if lowest < least - _TOLERANCE_DEGREES:
                    yield Breach(at, f"has the Sun at {lowest:.1f}°, under {least:g}°")


def _sun(station: Station, times: Integers) -> Floats:
    """A station with no place has no pass of such a satellite, and no Sun."""
    if not hasattr(station, "latitude") or not hasattr(station, "longitude"):
        return np.full(len(times), -90.0)
    return sun_elevation(station.latitude, station.longitude, times / SECOND)


def _spans_below(times: Integers, heights: Floats) -> list[tuple[int, int]]:
    below = heights < 0
    turns = np.flatnonzero(below[1:] != below[:-1])
    shares = heights[turns] / (heights[turns] - heights[turns + 1])
    edges = (times[turns] + (shares * MINUTE).astype(np.int64)).tolist()
    edges = [int(times[0])] * int(below[0]) + edges + [int(times[-1])] * int(below[-1])
    return list(zip(edges[::2], edges[1::2], strict=True))
