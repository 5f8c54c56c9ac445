"""A satellite has at most so many contacts a day."""

from collections import Counter
from collections.abc import Iterator

from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Breach, Contacts, Limit, RuleColumn, grouped


class MostContactsADay(Limit):
    name = "max_contacts_per_day"
    hindrance, cause = "beyond its most contacts a day", "its own limits"
    satellite_columns = (
        RuleColumn(name, name, "count", "max passes per day, maximum contacts per day"),
    )

    def shape(self, options: OptionTable) -> Quota:
        most, days = options.scenario.of_satellites(self.name), options.scenario.days
        history = options.scenario.history
        left = most.repeat(days) - options.daily_totals(history, [1] * len(history))
        return Quota(options.satellite * days + options.day, options.ones, left.clip(min=0))

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterator[Breach]:
        def day(contact: Booked) -> tuple[int, int]:
            return contact.satellite, scenario.day_of(contact.start)

        had = Counter[object](map(day, scenario.history))
        for key, places in grouped(plan, day).items():
            most = scenario.satellites[plan[places[0]].satellite].max_contacts_per_day
            for at in () if most is None else places[max(0, most - had[key]) :]:
                yield Breach(at, f"is one more than its satellite's {most} a day")
