"""The rules of a scenario. A new one is a file beside this, and a line in a list."""

from decimal import Decimal

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.antennas import Antennas, HasAnAntenna
from i2hs_core.inputs.scenario.rules.bands import ABandInCommon
from i2hs_core.inputs.scenario.rules.barred import NotRejected, NotWithdrawn
from i2hs_core.inputs.scenario.rules.budget import PriceLimit
from i2hs_core.inputs.scenario.rules.cancellation import CancellationFee
from i2hs_core.inputs.scenario.rules.daily import DailyContacts, DailyTime
from i2hs_core.inputs.scenario.rules.downlink import Downlink
from i2hs_core.inputs.scenario.rules.horizon import InTheHorizon
from i2hs_core.inputs.scenario.rules.lead_time import LeadTime
from i2hs_core.inputs.scenario.rules.lengths import Lengths
from i2hs_core.inputs.scenario.rules.licence import Licensed
from i2hs_core.inputs.scenario.rules.links import LinkRate
from i2hs_core.inputs.scenario.rules.max_contacts import MostContactsADay
from i2hs_core.inputs.scenario.rules.max_gap import GreatestGap
from i2hs_core.inputs.scenario.rules.min_gap import LeastGap
from i2hs_core.inputs.scenario.rules.monthly_limit import MonthlyLimit
from i2hs_core.inputs.scenario.rules.monthly_minimum import MonthlyMinimum
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.outages import ClearOfOutages
from i2hs_core.inputs.scenario.rules.passes import InAPass, OneContactAPass
from i2hs_core.inputs.scenario.rules.peak import HighEnough
from i2hs_core.inputs.scenario.rules.rule import Limit, NeedRule, Rule, RuleColumn
from i2hs_core.inputs.scenario.rules.sunlight import Sunlit
from i2hs_core.inputs.scenario.rules.totals import TotalContacts, TotalTime

# Of all the limits that stand in a contact's way, the first is named.
RULES: list[Rule] = [
    InAPass(),
    HasAnAntenna(),
    InTheHorizon(),
    ABandInCommon(),
    Licensed(),
    HighEnough(),
    Sunlit(),
    NotRejected(),
    NotWithdrawn(),
    LeadTime(),
    Lengths(),
    LeastGap(),
    ClearOfOutages(),
    MostContactsADay(),
    OneContactAPass(),
    Antennas(),
    PriceLimit(),
    MonthlyLimit(),
    MonthlyMinimum(),
    CancellationFee(),
    GreatestGap(),
    DailyContacts(),
    DailyTime(),
    TotalContacts(),
    TotalTime(),
    LinkRate(),
    Downlink(),
]

_IMPORTANCE = RuleColumn("importance", "importance", "amount", default=Decimal(1))


def limits() -> list[Limit]:
    return [rule for rule in RULES if isinstance(rule, Limit)]


def need_rules() -> dict[str, NeedRule]:
    return {rule.name: rule for rule in RULES if isinstance(rule, NeedRule)}


def station_columns() -> list[RuleColumn]:
    return [column for rule in RULES for column in rule.station_columns]


def provider_columns() -> list[RuleColumn]:
    return [column for rule in RULES for column in rule.provider_columns]


def satellite_columns() -> list[RuleColumn]:
    return [_IMPORTANCE, *(column for rule in RULES for column in rule.satellite_columns)]


def need_columns() -> list[RuleColumn]:
    """Those that a row of `needs.csv` may have too."""
    rules = (rule for rule in need_rules().values() if rule.in_needs_table)
    return [_IMPORTANCE, *(column for rule in rules for column in rule.satellite_columns)]


def option_table(scenario: Scenario, intervals: Intervals) -> OptionTable:
    lengths = [scenario.of_stations(it.field, 0) for it in station_columns() if it.kind == "length"]
    lengths += [
        scenario.of_satellites(it.field, 0) for it in satellite_columns() if it.kind == "length"
    ]
    further = (it.field for it in need_columns() if it.kind == "length")
    more = [getattr(each, field) or 0 for field in further for each in scenario.further]
    return OptionTable(scenario, intervals, [*lengths, np.array(more, np.int64)])
