"""A station takes only the passes that climb high enough."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn
from i2hs_core.problem.rows import Mask


class HighEnough(Limit):
    name, hindrance, cause, telling = "peak", "too low", "a least peak elevation", False
    _titles = "min peak, min peak elevation, minimum peak elevation, min culmination, "
    _titles += "minimum culmination, min max elevation, min max el, min pass elevation"
    station_columns = (RuleColumn("min_peak", "min_peak_degrees", "degrees", _titles),)

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        if (peaks := scenario.passes.peak) is None:
            return super().admits(scenario, windows)
        least = np.array([each.min_peak for each in scenario.stations], float)
        return ~(peaks[windows.row] < least[scenario.passes.station[windows.row]])

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        peaks = scenario.passes.peak
        for at, contact in enumerate(plan):
            least = scenario.stations[contact.station].min_peak
            if peaks is None or least is None or contact.row < 0:
                continue
            if (peak := peaks[contact.row]) < least:
                yield Breach(at, f"lies in a pass that peaks at {peak:g}°, under {least:g}°")
