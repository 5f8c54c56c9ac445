"""A contact lies in a pass, which has one at most, and takes all of it unless it may trim."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.shapes.limits import Alternatives
from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, span_of
from i2hs_core.problem.rows import Mask
from i2hs_core.reading.times.counts import SECOND


class InAPass(Limit):
    name, hindrance, cause, telling = "pass", "excluded or cancelled", "no pass", False
    satellite_columns = (RuleColumn("trim", "trim", "flag", "trimmed, trimmable", False),)

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        return ~scenario.passes.excluded[windows.row]

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        passes = scenario.passes
        for at, (satellite, station, start, end, row, _) in enumerate(plan):
            if row < 0 or (passes.satellite[row], passes.station[row]) != (satellite, station):
                yield Breach(at, "lies in no pass")
                continue
            rise, fall = int(passes.start[row]), int(passes.end[row])
            if not rise <= start < end <= fall:
                yield Breach(at, f"runs outside its pass, {span_of(rise, fall)}")
            elif (start, end) != (rise, fall) and not scenario.satellites[satellite].trim:
                yield Breach(at, f"must take its whole pass, {span_of(rise, fall)}")
            elif (start, end) != (rise, fall) and (start % SECOND or end % SECOND):
                yield Breach(at, "is not trimmed to whole seconds")
            if passes.excluded[row]:
                yield Breach(at, "uses a pass that is excluded or cancelled")


class OneContactAPass(Limit):
    """So has a request, and a required pass has no fewer."""

    name, hindrance, cause = "request", "of a request that is served", "its own limits"

    def shape(self, options: OptionTable) -> Alternatives:
        row = options.intervals.row
        request = options.scenario.passes.request[row]
        used, classes = np.unique(np.where(request < 0, row, -1 - request), return_inverse=True)
        return Alternatives(classes, options.ones, np.ones_like(used))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        passes, first = scenario.passes, dict[tuple[str, int], int]()
        for at, contact in enumerate(plan):
            if contact.row >= 0:
                request = int(passes.request[contact.row])
                key = ("pass", contact.row) if request < 0 else ("request", request)
                if first.setdefault(key, at) != at:
                    yield Breach(at, f"is a second contact in its {key[0]}", first[key])
        for row in np.setdiff1d(np.flatnonzero(passes.required), [each.row for each in plan]):
            yield Breach(None, f"the required pass of line {passes.lines[row]} is not used")
