"""A provider takes a booking only with enough notice, and only so far ahead."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.inputs.scenario.model import FOREVER, Booked, Intervals, Scenario
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, in_minutes


def is_due(scenario: Scenario, contact: Booked) -> bool:
    """Whether its provider takes the booking yet. A plan may hold contacts that are not due."""
    ahead = scenario.stations[contact.station].ahead
    return ahead is None or contact.start - scenario.begin <= ahead


class LeadTime(Limit):
    name, hindrance, cause = "lead", "too soon to book", "a provider's notice"
    provider_columns = (
        RuleColumn("lead", "lead_minutes", "length", "lead, lead time, notice, min notice", 0),
        RuleColumn("ahead", "max_days_ahead", "length", "max {} ahead, {} ahead, booking window"),
    )

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        lead = scenario.of_stations("lead")[scenario.passes.station[windows.row]]
        bound = (lead > 0) & ~np.isin(windows.row, list(scenario.held))
        soonest = np.where(bound, scenario.begin + lead, -FOREVER)
        return windows._replace(start=np.maximum(windows.start, soonest))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        for at, contact in enumerate(plan):
            lead = scenario.stations[contact.station].lead
            if 0 <= contact.start - scenario.begin < lead and contact.row not in scenario.held:
                yield Breach(
                    at, f"is not booked, and its provider needs notice of {in_minutes(lead)}"
                )
