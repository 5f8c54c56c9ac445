"""The checker of a scenario's plan: each rule again, from the plain values and with no encoding."""

from __future__ import annotations

from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from i2hs_core.inputs.scenario.model import Scenario
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.cancellation import fees
from i2hs_core.inputs.scenario.rules.monthly_minimum import prepaid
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

    @property
    def shortfall(self) -> Fraction:
        return sum((need.shortfall for need in self.needs), Fraction())

    @property
    def unmet(self) -> list[Need]:
        return [need for need in self.needs if need.shortfall]


def judge(scenario: Scenario, plan: Contacts) -> Judgement:
    """Each contact's `row` must be set, by `locate` if need be."""
    price = sum((price_of(scenario, contact) for contact in plan), Decimal())
    return Judgement(
        [breach for limit in limits() for breach in limit.breaches(scenario, plan)],
        needs_of(scenario, plan),
        price,
        Fraction(sum(contact.end - contact.start for contact in plan), SECOND),
        sum((scenario.passes.priority[each.row] for each in plan if each.row >= 0), Decimal()),
        price + sum(fees(scenario, plan).values()) - prepaid(scenario, plan),
    )


def needs_of(scenario: Scenario, plan: Contacts) -> list[Need]:
    own, outside, rules = defaultdict(list), defaultdict(list), need_rules().values()
    for contact in sorted(plan, key=lambda contact: contact.start):
        if scenario.begin <= contact.start < scenario.end:
            own[contact.satellite].append(contact)
    for contact in scenario.heard:
        outside[contact.satellite].append(contact)
    return [
        need
        for satellite, rule in product(range(len(scenario.satellites)), rules)
        for need in rule.needs(scenario, satellite, own[satellite], outside[satellite])
    ]
