"""A provider's monthly minimum is owed in any case, so contacts within it cost nothing more."""

from decimal import Decimal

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
from i2hs_core.problem.rows import Mask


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


def prepaid_options(options: OptionTable) -> Mask:
    """Those that a minimum could cover. Each of them gets a twin, which it does cover."""
    if options.scenario.objective != "cost" or not (allowed := allowances(options.scenario)):
        return np.zeros(len(options.ones), np.bool_)
    accounts, which = accounts_of(options)
    return np.array([account in allowed for account in accounts], np.bool_)[which]


def allowance_shape(options: OptionTable, twins: Mask) -> tuple[Quota, int]:
    """The twins' prices fit the allowances. With it comes the most that this leaves unused.

    A twin is covered whole or not at all, where in truth the last contact is covered in part.
    """
    (accounts, which), (prices, decimals) = accounts_of(options), prices_of(options)
    allowed = allowances(options.scenario)
    limits = np.array(
        [in_units(allowed.get(it, Decimal(0)), decimals) for it in accounts], np.int64
    )
    dearest = np.zeros_like(limits)
    np.maximum.at(dearest, which, prices)
    return Quota(which, prices * twins, limits), int(np.minimum(dearest, limits).sum())
