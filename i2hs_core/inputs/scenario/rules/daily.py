"""A satellite should have so many contacts, and so much time, each day."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise, product
from typing import ClassVar

import numpy as np

from i2hs_core.engines.service.shapes.needs import Demand
from i2hs_core.inputs.scenario.model import MINUTE, Booked, Satellite, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Contacts, Need, NeedRule, RuleColumn
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Indices, Integers
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.reading.times.parse import show_time

MISSING_CONTACT = 60 * MINUTE
"""The shortfall of one contact too few."""


# Runs start a little earlier or later each night. So little of a day can go unseen.
_SLIVER = 60 * MINUTE


class _DailyNeed(NeedRule):
    """A contact counts, whole, for the day in which it starts."""

    daily = True
    unit: ClassVar[int]
    """How much of the column's value is one of the things that `noun` names."""
    noun: ClassVar[str]
    worth: ClassVar[int]
    """The shortfall of each 1 that the value is missed by."""

    @abstractmethod
    def given(self, contact: Booked) -> int: ...

    def wanted(self, scenario: Scenario, satellite: int, day: int) -> int:
        """A day of which the needs or the horizon cover only a part has its share."""
        whole: int = getattr(scenario.satellites[satellite], self.satellite_columns[0].field)
        morning = scenario.first_day + day * DAY
        since = scenario.since.get(satellite, scenario.begin)
        length = max(0, min(scenario.end, morning + DAY) - max(since, morning))
        share = round(whole / self.unit * length / DAY) * self.unit
        return whole if length >= DAY else min(whole, share)

    def demand(self, options: OptionTable, amounts: Integers, step: int) -> Demand:
        """The amounts count so much of the column's value each."""
        scenario, days = options.scenario, options.scenario.days
        each_day = product(range(len(scenario.satellites)), range(days))
        wanted = np.array([self.wanted(scenario, *each) for each in each_day], np.int64)
        wanted -= options.daily_totals(scenario.heard, list(map(self.given, scenario.heard)))
        penalties = options.importance.repeat(days) * (step * self.worth // options.tick)
        return Demand(
            options.satellite * days + options.day, amounts, wanted.clip(min=0) // step, penalties
        )

    def needs(
        self, scenario: Scenario, satellite: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        got, importance = Counter[int](), Fraction(scenario.satellites[satellite].importance)
        for contact in (*own, *outside):
            got[scenario.day_of(contact.start)] += self.given(contact)
        edges = [*range(scenario.first_day, scenario.end, DAY), scenario.end]
        for day, span in enumerate(pairwise(edges)):
            if wanted := self.wanted(scenario, satellite, day):
                shortfall = Fraction(max(0, wanted - got[day]) * self.worth, MINUTE) * importance
                amounts = Fraction(wanted, self.unit), Fraction(got[day], self.unit)
                yield Need(satellite, self.name, *span, *amounts, shortfall)

    def reach(self, scenario: Scenario, satellite: Satellite, time: int) -> int:
        evening = scenario.first_day + (scenario.day_of(time - _SLIVER) + 1) * DAY
        return evening - _SLIVER if getattr(satellite, self.satellite_columns[0].field) else 0

    def describe(self, need: Need) -> str:
        return f"{amount(float(need.got))} of {amount(float(need.wanted))} {self.noun}"

    def rows(self, options: OptionTable, shape: Demand, need: Need) -> Indices:
        scenario = options.scenario
        return np.array([need.satellite * scenario.days + scenario.day_of(need.start)])

    def say(self, options: OptionTable, shape: Demand, row: int) -> str:
        scenario, (satellite, day) = options.scenario, divmod(row, options.scenario.days)
        wanted = self.wanted(scenario, satellite, day) / self.unit
        what = f"{amount(wanted)} {self.noun.removesuffix('s') if wanted == 1 else self.noun}"
        morning = show_time((scenario.first_day + day * DAY) / SECOND)
        return f"{what} for {scenario.satellites[satellite].name} in the day from {morning}"


class DailyContacts(_DailyNeed):
    name, unit, noun, worth = "min_contacts_per_day", 1, "contacts", MISSING_CONTACT
    satellite_columns = (
        RuleColumn(name, name, "count", "min passes per day, minimum contacts per day", 0),
    )

    def shape(self, options: OptionTable) -> Demand:
        return self.demand(options, options.ones, 1)

    def given(self, contact: Booked) -> int:
        return 1


class DailyTime(_DailyNeed):
    name, unit, noun, worth = "min_minutes_per_day", MINUTE, "min", 1
    _aliases = "min {} per day, minimum {} per day, min time per day"
    satellite_columns = (RuleColumn("min_time_per_day", name, "length", _aliases, 0),)

    def shape(self, options: OptionTable) -> Demand:
        return self.demand(options, options.end - options.start, options.tick)

    def given(self, contact: Booked) -> int:
        return contact.end - contact.start
