"""The checker of a scenario's plan: each rule again, from the plain values and with no encoding."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from i2hs_core.inputs.scenario.model import Scenario
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.registry import limits, need_rules
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Need, grouped
from i2hs_core.reading.times.counts import SECOND


class Judgement(NamedTuple):
    breaches: list[Breach]
    needs: list[Need]
    price: Decimal
    seconds: Fraction
    priority: Decimal

    @property
    def shortfall(self) -> Fraction:
        return sum((need.shortfall for need in self.needs), Fraction())

    @property
    def unmet(self) -> list[Need]:
        return [need for need in self.needs if need.shortfall]


def judge(scenario: Scenario, plan: Contacts) -> Judgement:
    """Each contact's `row` must be set, by `locate` if need be."""
    inside = [contact for contact in plan if scenario.begin <= contact.start < scenario.end]
    by_satellite, rules = grouped(inside, lambda contact: contact.satellite), need_rules().values()
    needs = [
        need
        for satellite in range(len(scenario.satellites))
        for rule in rules
        for need in rule.needs(scenario, satellite, [inside[at] for at in by_satellite[satellite]])
    ]
    return Judgement(
        [breach for limit in limits() for breach in limit.breaches(scenario, plan)],
        needs,
        sum((price_of(scenario, contact) for contact in plan), Decimal()),
        Fraction(sum(contact.end - contact.start for contact in plan), SECOND),
        sum((scenario.passes.priority[each.row] for each in plan if each.row >= 0), Decimal()),
    )
