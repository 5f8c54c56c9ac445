"""A satellite should have so many contacts, and so much time, each day."""

from collections.abc import Iterator

from i2hs_core.inputs.scenario.model import MINUTE, Requirement, Scenario
from i2hs_core.inputs.scenario.rules.amounts import Amount, Target
from i2hs_core.inputs.scenario.rules.rule import Need, RuleColumn
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.reading.times.parse import show_time

# Runs start a little earlier or later each night. So little of a day can go unseen.
_SLIVER = 60 * MINUTE


class _Daily(Amount):
    """A contact counts, whole, for the day in which it starts."""

    def targets(self, scenario: Scenario, place: int) -> Iterator[Target]:
        """The days wholly in its window. One that is planned only in part has its share."""
        requirement = scenario.requirements[place]
        whole, since = self.asked(requirement), scenario.began(requirement)
        for morning in range(scenario.first_day, scenario.end, DAY):
            evening = min(scenario.end, morning + DAY)
            length = max(0, evening - max(since, morning))
            wanted = whole if length >= DAY else self.share(whole, length, DAY)
            if wanted and requirement.begin <= morning and morning + DAY <= requirement.end:
                yield Target(place, morning, evening, wanted)

    def helps(self, need: Need | Target, start: Integers, end: Integers) -> Mask:
        return (need.start <= start) & (start < need.end)

    def when(self, target: Target) -> str:
        return f"in the day from {show_time(target.start / SECOND)}"

    def is_open(self, scenario: Scenario, need: Need) -> bool:
        return need.end - need.start < DAY

    def reach(self, scenario: Scenario, requirement: Requirement, time: int) -> int:
        evening = scenario.first_day + (scenario.day_of(time - _SLIVER) + 1) * DAY
        holds = self.asked(requirement) and requirement.begin < evening <= requirement.end
        return evening - _SLIVER if holds else 0


class DailyContacts(_Daily):
    name, timed = "min_contacts_per_day", False
    satellite_columns = (
        RuleColumn(name, name, "count", "min passes per day, minimum contacts per day", 0),
    )


class DailyTime(_Daily):
    name, timed = "min_minutes_per_day", True
    _aliases = "min {} per day, minimum {} per day, min time per day"
    satellite_columns = (RuleColumn("min_time_per_day", name, "length", _aliases, 0),)
