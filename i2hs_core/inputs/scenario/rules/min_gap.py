"""A satellite has one contact at a time, and rests between two."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.shapes.limits import Succession
from i2hs_core.inputs.scenario.model import FOREVER, Intervals, Scenario, columns_of
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import (
    Breach,
    Contacts,
    Limit,
    RuleColumn,
    grouped,
    in_minutes,
)


class LeastGap(Limit):
    name, hindrance, cause = "min_gap", "too close to its own contacts", "its own limits"
    satellite_columns = (
        RuleColumn("min_gap", "min_gap_minutes", "length", "min gap, minimum gap", 0),
    )

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        satellite, _, start, end = columns_of(scenario.history)
        rest, past = scenario.of_satellites("min_gap"), start < scenario.begin
        first, last = np.full(len(rest), -FOREVER), np.full(len(rest), FOREVER)
        np.maximum.at(first, satellite[past], (end + rest[satellite])[past])
        np.minimum.at(last, satellite[~past], (start - rest[satellite])[~past])
        own = scenario.passes.satellite[windows.row]
        start, end = np.maximum(windows.start, first[own]), np.minimum(windows.end, last[own])
        return windows._replace(start=start, end=end)

    def shape(self, options: OptionTable) -> Succession:
        rest, own = options.scenario.of_satellites("min_gap") // options.tick, options.satellite
        return Succession(own, options.start, options.end + rest[own], np.ones_like(rest))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        everything = [*plan, *scenario.history]
        for places in grouped(everything, lambda contact: contact.satellite).values():
            least, last = scenario.satellites[everything[places[0]].satellite].min_gap, places[0]
            for at in places[1:]:
                gap = everything[at].start - everything[last].end
                if gap < least and at < len(plan):
                    text = f"comes {in_minutes(gap)} after its satellite's last"
                    text += f", under {in_minutes(least)}"
                    text = "overlaps another contact of its satellite" if gap < 0 else text
                    yield Breach(at, text, last if last < len(plan) else None)
                elif gap < least and last < len(plan):
                    yield Breach(last, "is too close to a booking beyond the horizon")
                last = max(last, at, key=lambda place: everything[place].end)
