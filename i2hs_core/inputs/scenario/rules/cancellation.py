"""Cancelling late costs a share of the price."""

from collections import defaultdict
from decimal import ROUND_UP, Decimal

import numpy as np

from i2hs_core.inputs.scenario.model import Account, Scenario
from i2hs_core.inputs.scenario.rules.budget import CENT, in_units
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Contacts, Rule, RuleColumn
from i2hs_core.problem.rows import Integers


class CancellationFee(Rule):
    name = "cancel_fee"
    provider_columns = (
        RuleColumn("free_cancel", "free_cancel_hours", "length", "free cancel, free cancellation"),
        RuleColumn(name, name, "share", "cancellation fee, cancel fee percent, cancel share"),
    )


def fee_for(scenario: Scenario, station: int, start: int, price: Decimal) -> Decimal:
    """Hours with no fee mean the full price, and a fee with no hours is always due."""
    terms = scenario.stations[station]
    if terms.free_cancel is None:
        share = terms.cancel_fee or 0
    elif start - scenario.begin < terms.free_cancel:
        share = 1 if terms.cancel_fee is None else terms.cancel_fee
    else:
        share = 0
    return min(price, (price * share).quantize(CENT, ROUND_UP)) if share else Decimal(0)


def fees(scenario: Scenario, plan: Contacts) -> defaultdict[Account, Decimal]:
    """For the bookings that the plan lacks."""
    totals, passes = defaultdict[Account, Decimal](Decimal), scenario.passes
    for row in scenario.held.keys() - {contact.row for contact in plan}:
        if fee := scenario.held[row]:
            totals[scenario.account(int(passes.station[row]), int(passes.start[row]))] += fee
    return totals


def spared_fees(options: OptionTable, decimals: int) -> Integers:
    """What each option saves, by keeping a booking."""
    spared, held = np.zeros(len(options.scenario.passes), np.int64), options.scenario.held
    spared[list(held)] = [in_units(fee, decimals) for fee in held.values()]
    return spared[options.intervals.row]
