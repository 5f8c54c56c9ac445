"""The contacts that a plan may choose from, in the whole numbers that shapes are made of."""

import numpy as np

from i2hs_core.inputs.scenario.model import MINUTE, Intervals, Scenario, columns_of
from i2hs_core.inputs.scenario.units import scaled, tick_of
from i2hs_core.problem.rows import Integers


class OptionTable:
    """Its own times count ticks from the horizon's beginning. `lengths` must be whole ticks."""

    def __init__(self, scenario: Scenario, intervals: Intervals, lengths: list[Integers]) -> None:
        self.scenario, self.intervals = scenario, intervals
        self.satellite = scenario.passes.satellite[intervals.row]
        self.station = scenario.passes.station[intervals.row]
        self.day, self.ones = scenario.day_of(intervals.start), np.ones_like(intervals.row)
        self.history = columns_of(scenario.history)
        moments = np.concatenate((*intervals[1:], *self.history[2:], [scenario.end]))
        self.tick = tick_of(moments - scenario.begin, *lengths)
        """In microseconds."""
        self.start, self.end = self.ticks(intervals.start), self.ticks(intervals.end)
        self.importance, decimals = scaled(each.importance for each in scenario.satellites)
        self.minute = MINUTE // self.tick * 10**decimals
        """The units of shortfall in a minute."""

    def ticks(self, moments: Integers) -> Integers:
        return (moments - self.scenario.begin) // self.tick
