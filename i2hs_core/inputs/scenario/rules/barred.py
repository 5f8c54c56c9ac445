"""A pass that its provider rejected, or that an edit took out, is not asked for again."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit
from i2hs_core.problem.rows import Mask


class _NotBarred(Limit):
    """Its name is the status of the bookings that bar a pass."""

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        rows = [row for row, status in scenario.barred.items() if status == self.name]
        return ~np.isin(windows.row, rows)

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            if scenario.barred.get(contact.row) == self.name:
                yield Breach(at, f"uses a pass that was {self.hindrance}")


class NotRejected(_NotBarred):
    name, hindrance, cause = "rejected", "rejected by the provider", "a rejection"


class NotWithdrawn(_NotBarred):
    name, hindrance, cause = "withdrawn", "taken out by an edit", "an edit"
