"""How fast a contact sends: at the slower end's rate, unless its pass has a link budget."""

from functools import partial

import numpy as np

from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.rules.rule import Rule, RuleColumn, by_link
from i2hs_core.problem.rows import Integers
from i2hs_core.reading.times.counts import SECOND

RATE = RuleColumn(
    "rate", "rate_mbps", "rate", "rate, data rate, downlink rate, downlink, bit rate, link rate"
)


class LinkRate(Rule):
    """Rates are in bits a second."""

    name = "rate"
    station_columns = (RATE,)
    _titles = "downlink band, payload band, data bands"
    satellite_columns = (RATE, RuleColumn("data_band", "data_band", "bands", _titles))


def has_data_band(scenario: Scenario, satellite: int, station: int) -> bool:
    return scenario.carries(satellite, station, scenario.satellites[satellite].data_band)


def rate_of(scenario: Scenario, contact: Booked) -> int:
    budgets = scenario.passes.rate
    if contact.station < 0 or not has_data_band(scenario, contact.satellite, contact.station):
        return 0
    if budgets is not None and contact.row >= 0 and budgets[contact.row] >= 0:
        return int(budgets[contact.row])
    return _slower(scenario, contact.satellite, contact.station)


def rates_of(scenario: Scenario, rows: Integers) -> Integers:
    """Of these passes."""
    rates = by_link(scenario, rows, partial(_slower, scenario))
    if (budgets := scenario.passes.rate) is not None:
        rates = np.where(budgets[rows] >= 0, budgets[rows], rates)
    return rates * by_link(scenario, rows, partial(has_data_band, scenario))


def carried(scenario: Scenario, rate: int, length: int) -> int:
    """The grains that a link can send in so many microseconds from its start."""
    return rate * length // (SECOND * scenario.grain)


def _slower(scenario: Scenario, satellite: int, station: int) -> int:
    ours, theirs = scenario.satellites[satellite].rate or 0, scenario.stations[station].rate
    return int(ours if theirs is None else min(ours, theirs))
