"""What is aboard when a plan begins, and how old it is: from the record, the readings and the past.

The record keeps each queue as it was some days ago. It is followed from there through the contacts
as they are known today, so that a failure that is reported late still counts.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.backlog import Backlog
from i2hs_core.inputs.scenario.bookings.booking import Booking
from i2hs_core.inputs.scenario.bookings.record import MEMORY, KeptQueue, PlanRecord
from i2hs_core.inputs.scenario.model import FOREVER, MINUTE, Satellite, Scenario
from i2hs_core.inputs.scenario.rules.downlink import losses
from i2hs_core.inputs.scenario.rules.links import rates_of
from i2hs_core.inputs.scenario.rules.queue import Transmission, steps
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.reading.tables.names import identity
from i2hs_core.words import some

_Bursts = Sequence[tuple[int, int]]
# A plan begins at the next whole minute, and clocks differ.
_SLACK = 60 * MINUTE


class Aboard(NamedTuple):
    backlogs: dict[int, Backlog]
    """From the horizon's start, or from the end of a contact that is under way then."""
    kept: dict[str, KeptQueue]
    lost: list[Need]
    """Before the horizon, where no plan said that it would be."""
    doubts: list[str]


def aboard(
    scenario: Scenario,
    collections: Mapping[int, _Bursts],
    record: PlanRecord | None,
    bookings: Iterable[Booking],
) -> Aboard:
    found, ahead = Aboard({}, {}, [], []), []
    known = {identity(name): it for name, it in record.queues.items()} if record else {}
    flown, planned = (
        _links(scenario, (it for it in bookings if it.status.is_held)),
        _links(
            scenario,
            (
                it
                for it in record.contacts
                if it.status.is_held or (it.status.is_in_plan and it.start >= record.begin)
            )
            if record
            else (),
        ),
    )
    listed_from = min((own[0][0] for own in collections.values()), default=FOREVER)
    for place, rules in enumerate(scenario.satellites):
        kept, own = known.get(key := identity(rules.name)), collections.get(place, ())
        kept = kept if kept and kept.backlog.since <= scenario.begin else None
        if not (kept or own or rules.per_day or rules.aboard):
            continue
        if rules.aboard is not None and (rules.aboard_time or 0) > scenario.begin + _SLACK:
            ahead.append(rules.name)
        queue = (
            _carried(scenario, place, kept, own, listed_from, flown[key])
            if kept
            else _first(scenario, rules, own)
        )
        start = max([scenario.begin, *(link.end for link in flown[key])])
        found.backlogs[place] = _at(scenario, place, queue.backlog, flown[key], start)
        early = _at(scenario, place, queue.backlog, flown[key], scenario.first_day - MEMORY)
        found.kept[rules.name] = KeptQueue(early, queue.reading)
        if kept and record:
            said = _lost(scenario, place, kept.backlog, planned[key], min(start, record.end))
            real = _lost(scenario, place, queue.backlog, flown[key], start)
            found.lost.extend(need for need in real if not _was_said(need, said))
    if ahead:
        found.doubts.append(f"aboard_time lies ahead, and was taken for now: {some(ahead)}.")
    return found._replace(doubts=found.doubts + _mute(scenario, found.backlogs))


def _links(scenario: Scenario, bookings: Iterable[Booking]) -> defaultdict[str, list[Transmission]]:
    """By satellite, those that began before the horizon."""
    links = defaultdict(list)
    for it in bookings:
        if it.rate and it.start < scenario.begin:
            links[it.link[0]].append(Transmission(it.start, it.end, it.rate))
    return links


def _reading(scenario: Scenario, rules: Satellite) -> tuple[int | None, int] | None:
    time = rules.aboard_time and min(rules.aboard_time, scenario.begin)
    return None if rules.aboard is None else (time, rules.aboard)


def _first(scenario: Scenario, rules: Satellite, listed: _Bursts) -> KeptQueue:
    """What was collected earlier than the reading is part of it."""
    reading = _reading(scenario, rules)
    since = (reading and reading[0]) or scenario.begin
    later = (it for it in listed if since <= it[0] <= scenario.end)
    bursts = ((since, rules.aboard or 0), *later)
    return KeptQueue(Backlog(since, 0, bursts, ((since, rules.per_day),)), reading)


def _carried(
    scenario: Scenario,
    place: int,
    kept: KeptQueue,
    listed: _Bursts,
    listed_from: int,
    links: Sequence[Transmission],
) -> KeptQueue:
    """Tonight's table of collections counts from its first row on, and the record before that."""
    rules, old = scenario.satellites[place], kept.backlog
    cut = max(old.since + 1, min(listed_from, scenario.begin))
    bursts = [it for it in old.bursts if it[0] < cut] + [
        it for it in listed if cut <= it[0] <= scenario.end
    ]
    rates = [it for it in old.rates if it[0] < scenario.begin]
    if not rates or rates[-1][1] != rules.per_day:
        rates.append((scenario.begin, rules.per_day))
    backlog, reading = (
        replace(old, bursts=tuple(bursts), rates=tuple(rates)),
        _reading(scenario, rules),
    )
    if (
        reading is None
        or reading == kept.reading
        or (time := reading[0] or scenario.begin) < old.since
    ):
        return KeptQueue(backlog, kept.reading)
    # Less than the estimate is its newest part. What is more is as old as the reading.
    backlog = _at(scenario, place, backlog, links, time)
    more = reading[1] - backlog.collected(time) + backlog.gone
    if more < 0:
        return KeptQueue(backlog.from_on(time, backlog.gone - more), reading)
    return KeptQueue(
        replace(backlog, bursts=tuple(sorted((*backlog.bursts, (time, more))))), reading
    )


def _at(
    scenario: Scenario, place: int, backlog: Backlog, links: Sequence[Transmission], time: int
) -> Backlog:
    if time <= backlog.since:
        return backlog
    *_, last = steps(scenario, place, backlog, links, time)
    return backlog.from_on(time, max(backlog.gone, last.gone * scenario.grain))


def _lost(
    scenario: Scenario, place: int, backlog: Backlog, links: Sequence[Transmission], until: int
) -> list[Need]:
    if until <= backlog.since:
        return []
    return list(losses(scenario, place, list(steps(scenario, place, backlog, links, until))))


def _was_said(need: Need, said: Iterable[Need]) -> bool:
    """Give or take a hundredth, by which a provider's times may change it."""
    alike = (it for it in said if it.start <= need.end and need.start <= it.end)
    return 101 * sum(it.wanted - it.got for it in alike) >= 100 * (need.wanted - need.got)


def _mute(scenario: Scenario, collecting: Iterable[int]) -> list[str]:
    if not (collecting := list(collecting)):
        return []
    passes = scenario.passes
    sending = set(passes.satellite[rates_of(scenario, np.arange(len(passes))) > 0].tolist())
    names = [
        scenario.satellites[at].name
        for at in collecting
        if at not in sending and not scenario.satellites[at].rate
    ]
    return [f"With data but no rate_mbps, and so sending nothing: {some(names)}."] if names else []
