"""A satellite should have so many contacts, and so much time, in all of a window."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

from i2hs_core.inputs.scenario.model import FOREVER, Requirement, Scenario
from i2hs_core.inputs.scenario.rules.amounts import Amount, Target, flown_alone
from i2hs_core.inputs.scenario.rules.rule import Contacts, Need, RuleColumn, span_of
from i2hs_core.problem.rows import Integers, Mask

ALL = "all"
"""In `min_contacts`, until `counted_out` has put a number in its place."""


def _window(scenario: Scenario, place: int) -> Target | None:
    """As much of it as the record and the horizon have, unless it is over or yet to come."""
    requirement = scenario.requirements[place]
    start = scenario.began(requirement) if requirement.begin > -FOREVER else scenario.begin
    end = min(requirement.end, scenario.end)
    return Target(place, start, end, 0) if max(start, scenario.begin) < end else None


class _Total(Amount):
    """A contact counts if it lies wholly inside the window."""

    def targets(self, scenario: Scenario, place: int) -> Iterator[Target]:
        """Where a later plan will see more of the window, this one has its share."""
        requirement = scenario.requirements[place]
        if not (window := _window(scenario, place)):
            return
        wanted, length = self.asked(requirement), window.end - window.start
        if (
            scenario.rolls
            and window.end < requirement.end < FOREVER
            and self.is_shared(requirement)
        ):
            wanted = self.share(wanted, length, requirement.end - window.start)
        if wanted:
            yield window._replace(wanted=wanted)

    def is_shared(self, requirement: Requirement) -> bool:
        return True

    def helps(self, need: Need | Target, start: Integers, end: Integers) -> Mask:
        return (need.start <= start) & (end <= need.end)

    def when(self, target: Target) -> str:
        return f"in {span_of(target.start, target.end)}"

    def is_open(self, scenario: Scenario, need: Need) -> bool:
        return scenario.requirements[need.requirement].end > scenario.end

    def reach(self, scenario: Scenario, requirement: Requirement, time: int) -> int:
        return 0


class TotalContacts(_Total):
    name, timed = "min_contacts", False
    _aliases = "min passes, minimum contacts, minimum passes"
    satellite_columns = (RuleColumn(name, name, "count", _aliases, 0),)

    def is_shared(self, requirement: Requirement) -> bool:
        return not hasattr(requirement, "counted_out")

    def counted_out(self, scenario: Scenario, free: dict[int, Contacts]) -> Scenario:
        """With a number for `all`: those that it has had, and as many as it could fly alone.

        `free` has each satellite's windows.
        """
        further, first = list(scenario.further), len(scenario.satellites)
        for place, requirement in enumerate(scenario.further, first):
            if requirement.min_contacts != ALL:
                continue
            further[place - first] = counted = copy(requirement)
            counted.counted_out, counted.min_contacts = True, 0
            own = free.get(requirement.satellite, ())
            serving = [it for it in own if scenario.serves(requirement, it.station)]
            if window := _window(scenario, place):
                flown = flown_alone(scenario, self.usable(scenario, window, serving))
                had = self.given(window, scenario.heard_for(requirement))
                counted.min_contacts = had + len(flown)
        return replace(scenario, further=further)


class TotalTime(_Total):
    name, timed = "min_minutes", True
    _aliases = "min {} in all, min total {}, minimum total {}, min time, min contact time"
    satellite_columns = (RuleColumn("min_time", name, "length", _aliases, 0),)
