"""The seam between two plans: what was missed before it, and what a horizon cannot see past it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import product

from i2hs_core.inputs.scenario.bookings.plan_file import locate
from i2hs_core.inputs.scenario.bookings.record import MEMORY
from i2hs_core.inputs.scenario.bookings.standing import Footing
from i2hs_core.inputs.scenario.check import needs_of
from i2hs_core.inputs.scenario.model import Booked
from i2hs_core.inputs.scenario.rules.registry import need_rules
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.reading.passes.read import Passes
from i2hs_core.reading.times.counts import DAY, SECOND
from i2hs_core.reading.times.parse import show_time
from i2hs_core.words import counted


def missed(start: Footing, passes: Passes) -> list[Need]:
    """The needs that went unmet, and that no plan said would: by a failure, or a lost night."""
    scenario, record = start.scenario, start.record
    if record is None or not scenario.since:
        return []
    days = -((min(scenario.since.values()) - scenario.first_day) // DAY)
    begin = scenario.first_day - min(days * DAY, MEMORY)
    since = {at: scenario.since.get(at, scenario.begin) for at in range(len(scenario.satellites))}

    def unmet(contacts: Iterable[Booked | None]) -> list[Need]:
        heard = [each for each in contacts if each and each.start < scenario.begin]
        before = [each for each in heard if each.start < begin]
        past = replace(scenario, begin=begin, end=scenario.begin, day_zero=None, since=since)
        past = replace(past, history=before, failed=frozenset(), backlogs={})
        needs = (need for need in needs_of(past, heard) if need.shortfall)
        return [need for need in needs if not need_rules()[need.rule].is_open(past, need)]

    pairs = zip(start.bookings, start.located, strict=True)
    if not (found := unmet(contact for booking, contact in pairs if booking.status.is_held)):
        return []
    planned = [
        it
        for it in record.contacts
        if it.status.is_held or (it.status.is_in_plan and it.start >= record.begin)
    ]
    said = defaultdict(list)
    for need in unmet(locate(scenario, passes, planned)):
        said[need.requirement, need.rule].append(need)

    def was_said(need: Need) -> bool:
        """Give or take a minute, by which a provider's times may differ from ours."""
        own = said[need.requirement, need.rule]
        alike = (it for it in own if it.start < need.end and need.start < it.end)
        return need.end <= record.end and any(it.shortfall + 1 >= need.shortfall for it in alike)

    return [need for need in found if not was_said(need)]


def short_sight(start: Footing) -> str | None:
    """A doubt, if the next plan may come too late to meet a need that this one cannot see."""
    scenario, record = start.scenario, start.record
    if record is None or record.begin == record.end or record.begin == scenario.begin:
        return None
    if record.begin > scenario.begin:
        return (
            f"The horizon begins before the last plan's, of {show_time(record.begin / SECOND)} UTC."
        )
    following = scenario.begin + min(scenario.begin - record.begin, DAY)
    pairs = product(need_rules().values(), scenario.requirements)
    reach = max((rule.reach(scenario, each, following) for rule, each in pairs), default=0)
    if reach <= scenario.end:
        return None
    days = -((scenario.begin - reach) // DAY)
    return (
        "The horizon is too short to see the needs through to the next plan, which may come too "
        f"late to meet one. Plan {counted(days, 'day')} ahead: days = {days}."
    )
