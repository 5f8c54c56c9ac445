"""A contact lies in the horizon."""

from collections.abc import Iterator

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit


class InTheHorizon(Limit):
    name, hindrance, cause, telling = "horizon", "cut off by the horizon", "no pass", False

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        start, end = windows.start.clip(min=scenario.begin), windows.end.clip(max=scenario.end)
        return windows._replace(start=start, end=end)

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            if contact.start < scenario.begin or contact.end > scenario.end:
                yield Breach(at, "lies outside the horizon")
