"""A rule that the product lacks takes one class and one line in the list."""

import numpy as np

from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.inputs.scenario.check import judge
from i2hs_core.inputs.scenario.rules.registry import RULES
from i2hs_core.inputs.scenario.rules.rule import Breach, Limit, RuleColumn, grouped
from tests.inputs.scenario.small import Small, planned


class MostAtAStation(Limit):
    name, hindrance, cause = "daily_contacts", "beyond the station's most a day", "the station"
    station_columns = (RuleColumn(name, name, "count"),)

    def shape(self, options):
        most, days = options.scenario.of_stations(self.name), options.scenario.days
        return Quota(options.station * days + options.day, options.ones, np.repeat(most, days))

    def breaches(self, scenario, plan):
        for places in grouped(plan, lambda it: (it.station, scenario.day_of(it.start))).values():
            most = scenario.stations[plan[places[0]].station].daily_contacts
            for at in () if most is None else places[most:]:
                yield Breach(at, f"is one more than the station's {most} a day")


def test_it_is_read_kept_proved_explained_and_checked(tmp_path):
    passes = [(who, "Troll", 3600 * hour, 3600 * hour + 600) for hour, who in enumerate("ABAB")]
    needs = {"A": {"min_contacts_per_day": 2, "importance": 2}, "B": {"min_contacts_per_day": 2}}
    Small(passes, {"Troll": {"daily_contacts": 3}}, needs).write(tmp_path)
    schedule, result, _ = planned(tmp_path)
    unlimited = schedule.checked(result).contacts
    RULES.append(MostAtAStation())
    try:
        schedule, result, plan = planned(tmp_path)
        breaches = judge(schedule.scenario, unlimited).breaches
    finally:
        RULES.pop()
    assert (len(unlimited), len(plan.contacts), plan.shortfall) == (4, 3, (60, 60))
    assert plan.left_out[0].reason.startswith("the station: 1 unused pass then: 1 beyond the")
    assert [breach.text for breach in breaches] == ["is one more than the station's 3 a day"]
