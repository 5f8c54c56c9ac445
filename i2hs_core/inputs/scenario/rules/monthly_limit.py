"""What a provider bills for a month, with fees and all that is spent, stays within a limit."""

from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.inputs.scenario.model import FOREVER, Scenario
from i2hs_core.inputs.scenario.rules.budget import (
    accounts_of,
    bills,
    by_provider,
    in_units,
    months_of,
    prices_of,
)
from i2hs_core.inputs.scenario.rules.cancellation import fees, spared_fees
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn
from i2hs_core.plans.summary import amount


class MonthlyLimit(Limit):
    name, hindrance, cause = "monthly_limit", "over a monthly limit", "a monthly limit"
    provider_columns = (
        RuleColumn(name, name, "amount", "monthly maximum, monthly cap, monthly budget"),
    )

    def shape(self, options: OptionTable) -> Quota | None:
        """From cancelling everything, a booking that stays adds its price less its fee."""
        scenario = options.scenario
        if not (limits := by_provider(scenario, self.name)):
            return None
        (accounts, classes), (prices, decimals) = accounts_of(options), prices_of(options)
        owed, rise = fees(scenario, []), scenario.passes.start[options.intervals.row]
        left = [
            in_units(limits[it.provider] - scenario.spent.get(it, 0) - owed[it], decimals)
            if it.provider in limits
            else FOREVER
            for it in accounts
        ]
        same_month = months_of(rise) == months_of(options.intervals.start)
        amounts = prices - np.where(same_month, spared_fees(options, decimals), 0)
        return Quota(classes, amounts.clip(min=0), np.array(left, np.int64).clip(min=0))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        limits = by_provider(scenario, self.name)
        paid, at_most = fees(scenario, plan), fees(scenario, [])
        for account, price in bills(scenario, plan).items() if limits else ():
            total = scenario.spent.get(account, 0) + paid[account] + price
            # Where cancelling everything would cost as much, the plan is not at fault.
            is_avoidable = paid[account] + price > at_most[account]
            if is_avoidable and total > limits.get(account.provider, total):
                over = f"{amount(total)}, over its limit of {amount(limits[account.provider])}"
                yield Breach(None, f"{account.provider} would bill {over}, for {account.month}")
