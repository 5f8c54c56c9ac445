"""The checker of a scenario's plan: each rule again, from the plain values and with no encoding."""

from __future__ import annotations

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.cancellation import fees
from i2hs_core.inputs.scenario.rules.monthly_minimum import prepaid
from i2hs_core.inputs.scenario.rules.queue import Step, gigabytes, planned_steps
from i2hs_core.inputs.scenario.rules.registry import limits, need_rules
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Need
from i2hs_core.reading.times.counts import SECOND


class Judgement(NamedTuple):
    breaches: list[Breach]
    needs: list[Need]
    price: Decimal
    seconds: Fraction
    priority: Decimal
    outlay: Decimal
    """What the plan adds to the bills: its price and fees, less what minimums cover."""
    queues: dict[int, list[Step]]
    """Of the satellites that collect data."""
    sent: Fraction
    """In gigabytes."""

    @property
    def shortfall(self) -> Fraction:
        return sum((need.shortfall for need in self.needs), Fraction())

    @property
    def unmet(self) -> list[Need]:
        return [need for need in self.needs if need.shortfall]


def judge(scenario: Scenario, plan: Contacts) -> Judgement:
    """Each contact's `row` must be set, by `locate` if need be."""
    price = sum((price_of(scenario, contact) for contact in plan), Decimal())
    own = by_satellite(scenario, plan)
    queues = {at: planned_steps(scenario, at, own[at]) for at in scenario.backlogs}
    return Judgement(
        [breach for limit in limits() for breach in limit.breaches(scenario, plan)],
        needs_of(scenario, plan),
        price,
        Fraction(sum(contact.end - contact.start for contact in plan), SECOND),
        sum((scenario.passes.priority[each.row] for each in plan if each.row >= 0), Decimal()),
        price + sum(fees(scenario, plan).values()) - prepaid(scenario, plan),
        queues,
        gigabytes(scenario, sum(step.sent for steps in queues.values() for step in steps)),
    )


def by_satellite(scenario: Scenario, plan: Contacts) -> defaultdict[int, list[Booked]]:
    """The contacts in the horizon, in order."""
    own = defaultdict(list)
    for contact in sorted(plan, key=lambda contact: contact.start):
        if scenario.begin <= contact.start < scenario.end:
            own[contact.satellite].append(contact)
    return own


def needs_of(scenario: Scenario, plan: Contacts, satellite: int | None = None) -> list[Need]:
    """Of all satellites, or of one."""
    own, rules, needs = by_satellite(scenario, plan), need_rules().values(), list[Need]()
    for place, requirement in enumerate(scenario.requirements):
        if satellite in (None, requirement.satellite):
            counted = [
                it for it in own[requirement.satellite] if scenario.serves(requirement, it.station)
            ]
            outside = scenario.heard_for(requirement)
            needs += (it for rule in rules for it in rule.needs(scenario, place, counted, outside))
    return sorted(needs, key=lambda need: need.satellite)
