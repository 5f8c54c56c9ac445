"""A provider's monthly minimum is owed in any case, so contacts within it cost nothing more."""

from decimal import ROUND_DOWN, Decimal
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.inputs.scenario.model import Account, Scenario, month_start
from i2hs_core.inputs.scenario.rules.budget import (
    CENT,
    accounts_of,
    bills,
    by_provider,
    in_units,
    prices_of,
)
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Contacts, Rule, RuleColumn
from i2hs_core.problem.rows import Integers, spread

# In a small scenario one contact's price matters, and there is room for finer steps.
_SPARE_TWINS, _MOST_STEPS = 2000, 32


class MonthlyMinimum(Rule):
    name = "monthly_minimum"
    provider_columns = (RuleColumn(name, name, "amount", "monthly commitment, minimum per month"),)


def allowances(scenario: Scenario) -> dict[Account, Decimal]:
    """The horizon's share of what is left of each month's minimum, if anything is."""
    found, start = {}, scenario.begin
    while start < scenario.end:
        end = month_start(start, later=1)
        for provider, minimum in by_provider(scenario, MonthlyMinimum.name).items():
            account = Account.of(provider, start)
            left = minimum - scenario.spent.get(account, 0)
            share = left * (min(end, scenario.end) - start) / (end - start)
            if share >= CENT:
                found[account] = share.quantize(CENT, ROUND_DOWN)
        start = end
    return found


def prepaid(scenario: Scenario, plan: Contacts) -> Decimal:
    """How much of the plan's price the minimums cover."""
    if not (allowed := allowances(scenario)):
        return Decimal(0)
    billed = bills(scenario, plan)
    return sum((min(most, billed[account]) for account, most in allowed.items()), Decimal(0))


class Coverage(NamedTuple):
    """Each option that a minimum could cover gets twins, of which it covers all or a part."""

    originals: Integers
    """The option that each of the new ones is, or is a twin of."""
    shape: Quota
    """Its amounts are what is covered."""
    unused: int
    """The most of the allowances that goes unused because parts come in steps."""


def cover(options: OptionTable) -> Coverage | None:
    if options.scenario.objective != "cost" or not (allowed := allowances(options.scenario)):
        return None
    (accounts, which), (prices, decimals) = accounts_of(options), prices_of(options)
    limits = np.array(
        [in_units(allowed.get(it, Decimal(0)), decimals) for it in accounts], np.int64
    )
    coverable = np.minimum(prices, limits[which])
    steps = min(max(_SPARE_TWINS // max(np.count_nonzero(coverable), 1), 1), _MOST_STEPS)
    originals, less = spread(0 * options.ones, 1 + steps * (coverable > 0))
    covered = coverable[originals] * (steps - less) // steps
    step = np.zeros_like(limits)
    np.maximum.at(step, which, -(-coverable // steps))
    return Coverage(originals, Quota(which[originals], covered, limits), int(step.sum()))
