"""A contact has a price, and a plan's is within the budget."""

import math
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.inputs.scenario.model import MINUTE, Booked, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn
from i2hs_core.inputs.scenario.units import Scaled, require_small, scaled

# No sum of prices reaches this.
_LARGEST = 2**62


def price_of(scenario: Scenario, contact: Booked) -> Decimal:
    station = scenario.stations[contact.station]
    begun = math.ceil(Fraction(contact.end - contact.start, MINUTE))
    price: Decimal = station.price_per_pass + station.price_per_minute * begun
    return price


def prices_of(options: OptionTable) -> Scaled:
    stations = options.scenario.stations
    rates = scaled(rate for it in stations for rate in (it.price_per_pass, it.price_per_minute))
    per_pass, per_minute = rates.whole.reshape(-1, 2)[options.station].T
    begun = -((options.intervals.start - options.intervals.end) // MINUTE)
    require_small(per_pass.sum(dtype=float) + per_minute.astype(float) @ begun)
    return Scaled(per_pass + per_minute * begun, rates.decimals)


class PriceLimit(Limit):
    name, hindrance, cause = "budget", "over the budget", "the budget"
    station_columns = (
        RuleColumn(
            "price_per_pass",
            "price_per_pass",
            "amount",
            "cost per pass, price per contact",
            Decimal(0),
        ),
        RuleColumn(
            "price_per_minute",
            "price_per_minute",
            "amount",
            "cost per minute, price per min",
            Decimal(0),
        ),
    )

    def shape(self, options: OptionTable) -> Quota | None:
        if options.scenario.budget is None:
            return None
        prices, decimals = prices_of(options)
        most = min(math.floor(Fraction(options.scenario.budget) * 10**decimals), _LARGEST)
        return Quota(0 * options.ones, prices, np.array([most]))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        price = sum(price_of(scenario, contact) for contact in plan)
        if scenario.budget is not None and price > scenario.budget:
            yield Breach(None, f"the price, {price:,f}, is over the budget of {scenario.budget:,f}")
