"""A contact has a price, and a plan's is within the budget."""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.inputs.scenario.model import MINUTE, Account, Booked, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn
from i2hs_core.inputs.scenario.units import Scaled, require_small, scaled
from i2hs_core.problem.rows import Integers

# No sum of prices reaches this.
_LARGEST = 2**62
CENT = Decimal("0.01")


def price_of(scenario: Scenario, contact: Booked) -> Decimal:
    station = scenario.stations[contact.station]
    begun = math.ceil(Fraction(contact.end - contact.start, MINUTE))
    price: Decimal = station.price_per_pass + station.price_per_minute * begun
    return price


def prices_of(options: OptionTable) -> Scaled:
    """In a unit in which fees and cents are whole too, where providers charge by the month."""
    scenario = options.scenario
    rates = [rate for it in scenario.stations for rate in (it.price_per_pass, it.price_per_minute)]
    finer = [CENT for it in scenario.stations if it.monthly_minimum]
    whole, decimals = scaled([*rates, *scenario.held.values(), *finer])
    per_pass, per_minute = whole[: len(rates)].reshape(-1, 2)[options.station].T
    begun = -((options.intervals.start - options.intervals.end) // MINUTE)
    require_small(per_pass.sum(dtype=float) + per_minute.astype(float) @ begun)
    return Scaled(per_pass + per_minute * begun, decimals)


def in_units(money: Decimal, decimals: int) -> int:
    """Rounded down, as a limit must be."""
    return min(math.floor(Fraction(money) * 10**decimals), _LARGEST)


def months_of(times: Integers) -> Integers:
    """Counted from January 1970, in UTC."""
    return times.astype("datetime64[us]").astype("datetime64[M]").astype(np.int64)


def accounts_of(options: OptionTable) -> tuple[list[Account], Integers]:
    """The accounts that the options are billed to, and each option's place among them."""
    scenario, stations, starts = options.scenario, options.station, options.intervals.start
    keys = months_of(starts) * len(scenario.stations) + stations
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    found = list(map(scenario.account, stations[firsts].tolist(), starts[firsts].tolist()))
    places = {account: place for place, account in enumerate(dict.fromkeys(found))}
    return list(places), np.array([places[each] for each in found], np.int64)[which]


def bills(scenario: Scenario, plan: Contacts) -> defaultdict[Account, Decimal]:
    totals = defaultdict[Account, Decimal](Decimal)
    for contact in plan:
        totals[scenario.account(contact.station, contact.start)] += price_of(scenario, contact)
    return totals


def by_provider(scenario: Scenario, field: str) -> dict[str, Decimal]:
    """A term of the providers that have it."""
    terms = {station.provider: getattr(station, field) for station in scenario.stations}
    return {provider: term for provider, term in terms.items() if term is not None}


class PriceLimit(Limit):
    name, hindrance, cause = "budget", "over the budget", "the budget"
    station_columns = (
        RuleColumn("provider", "provider", "text", "provider name, service provider, vendor", ""),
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
        most = in_units(options.scenario.budget, decimals)
        return Quota(0 * options.ones, prices, np.array([most]))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        price = sum(price_of(scenario, contact) for contact in plan)
        if scenario.budget is not None and price > scenario.budget:
            yield Breach(None, f"the price, {price:,f}, is over the budget of {scenario.budget:,f}")
