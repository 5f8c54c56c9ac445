"""The contacts that a plan may choose from, in the whole numbers that shapes are made of."""

from collections.abc import Sequence

import numpy as np

from i2hs_core.inputs.scenario.model import MINUTE, Booked, Intervals, Scenario, columns_of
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
        edges = [scenario.end, *scenario.since.values()]
        moments = np.concatenate((intervals.start, intervals.end, *self.history[2:], edges))
        self.tick = tick_of(moments - scenario.begin, *lengths)
        """In microseconds."""
        self.start, self.end = self.ticks(intervals.start), self.ticks(intervals.end)
        self.importance, decimals = scaled(each.importance for each in scenario.satellites)
        self.minute = MINUTE // self.tick * 10**decimals
        """The units of shortfall in a minute."""

    def daily_totals(self, contacts: Sequence[Booked], amounts: Sequence[int]) -> Integers:
        """For each satellite's each day, what these contacts outside the plan come to."""
        (satellite, _, start, _), days = columns_of(contacts), self.scenario.days
        day, totals = self.scenario.day_of(start), np.zeros(len(self.importance) * days, np.int64)
        inside = (day >= 0) & (day < days)
        np.add.at(totals, (satellite * days + day)[inside], np.array(amounts, np.int64)[inside])
        return totals

    def ticks(self, moments: Integers) -> Integers:
        return (moments - self.scenario.begin) // self.tick
