"""The paid minutes at the end of a trimmed contact that its satellite's data can do without."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby

from i2hs_core.inputs.scenario.model import FOREVER, MINUTE, Booked, Scenario
from i2hs_core.inputs.scenario.rules.links import carried
from i2hs_core.inputs.scenario.rules.queue import Step


def spare_time(
    scenario: Scenario, contacts: Sequence[Booked], queues: Mapping[int, Sequence[Step]]
) -> dict[Booked, int]:
    """All of these can be given up together, and no more is missed."""
    spare: dict[Booked, int] = {}
    by_start = {(it.satellite, it.start): it for it in contacts}
    for satellite, steps in queues.items() if scenario.objective == "cost" else ():
        rules, leeway = scenario.satellites[satellite], FOREVER
        for link, group in groupby(reversed(steps), lambda step: step.link) if rules.trim else ():
            before = partial(_leeway, scenario, satellite, list(group), leeway)
            contact, end = link and by_start.get((satellite, link.start)), FOREVER
            if contact and scenario.stations[contact.station].price_per_minute:
                least = -(-max(rules.min_length, 1) // MINUTE)
                ends = range(contact.start + least * MINUTE, contact.end, MINUTE)
                if (first := bisect_left(ends, True, key=lambda it: before(it) >= 0)) < len(ends):
                    end, spare[contact] = ends[first], contact.end - ends[first]
            leeway = before(end)
    return spare


def _leeway(scenario: Scenario, satellite: int, steps: list[Step], leeway: int, end: int) -> int:
    """How much less may be gone before these steps, last first, if their link stops at `end`.

    `leeway` is the same after them. Below 0, more would be missed in any case.
    """
    for step in steps:
        leeway = min(leeway, step.gone - step.due)
        if step.link and step.start < end < step.end:
            stranded = (
                step.collected - scenario.backlogs[satellite].collected(end) // scenario.grain
            )
            leeway = leeway if stranded <= leeway else -FOREVER
        if step.link:
            first, last = (min(it, end) - step.link.start for it in (step.start, step.end))
            leeway += (
                carried(scenario, step.link.rate, last)
                - carried(scenario, step.link.rate, first)
                - step.sent
            )
        if leeway < 0:
            break
    return leeway
