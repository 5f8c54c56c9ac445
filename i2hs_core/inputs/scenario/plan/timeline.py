"""A scenario's plan as the bars of a timeline: by antenna, satellite, need and recorder."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from i2hs_core.inputs.scenario.backlog import GB, MEGABIT
from i2hs_core.inputs.scenario.check import Judgement, by_satellite
from i2hs_core.inputs.scenario.model import MINUTE, Booked, Requirement, Scenario
from i2hs_core.inputs.scenario.plan.explain import Reason
from i2hs_core.inputs.scenario.plan.recorders import levels, onset, sent_by_contact
from i2hs_core.inputs.scenario.rules.bands import in_words
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.downlink import Downlink
from i2hs_core.inputs.scenario.rules.links import rate_of
from i2hs_core.inputs.scenario.rules.queue import Step
from i2hs_core.inputs.scenario.rules.registry import need_columns, need_rules
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.plans.plan import Contact, Gap, Level, Outage, OwnerView, Scope
from i2hs_core.plans.summary import amount
from i2hs_core.reading.tables.names import natural
from i2hs_core.reading.times.counts import SECOND

# A station with more antennas than this shows only those that are used.
_MOST_IDLE_LANES = 8


def timeline_parts(
    scenario: Scenario,
    plan: Sequence[Booked],
    judgement: Judgement,
    unmet: dict[Need, Reason],
    marks: dict[int, str],
) -> dict[str, Any]:
    """The fields of a `Plan` that its timeline draws. `marks` are words for some passes, by row."""
    counts = [max(1, min(station.antennas, _MOST_IDLE_LANES)) for station in scenario.stations]
    for contact in plan:
        counts[contact.station] = max(counts[contact.station], contact.antenna)
    lanes = [
        [
            f"{station.name} · {n}" if station.antennas > 1 else station.name
            for n in range(1, count + 1)
        ]
        for station, count in zip(scenario.stations, counts, strict=True)
    ]
    avoidable, total = defaultdict[int, float](float), defaultdict[int, float](float)
    for need, reason in unmet.items():
        avoidable[need.satellite] += float(need.shortfall - reason.unavoidable)
        total[need.satellite] += float(need.shortfall)
    names = [each.name for each in scenario.satellites]
    order = sorted(
        range(len(names)), key=lambda at: (-avoidable[at], -total[at], natural(names[at]))
    )
    own, sent = by_satellite(scenario, plan), sent_by_contact(scenario, judgement)
    gaps = [_gap(scenario, need, reason, judgement) for need, reason in unmet.items()]
    return {
        "nouns": ("antenna", "satellite"),
        "lanes": sorted((lane for own in lanes for lane in own), key=natural),
        "contacts": [
            _bar(
                scenario,
                each,
                lanes[each.station][each.antenna - 1],
                marks.get(each.row),
                sent.get((each.satellite, each.start)),
            )
            for each in plan
        ],
        "outages": list(_outages(scenario, lanes)),
        "by_owner": OwnerView(
            [names[at] for at in order],
            gaps,
            (scenario.begin / SECOND, scenario.end / SECOND),
            _scopes(scenario, order, own),
            [
                _level(scenario, at, judgement.queues[at], own[at])
                for at in order
                if at in judgement.queues
            ],
        ),
    }


def _bar(
    scenario: Scenario, contact: Booked, lane: str, mark: str | None, sent: Fraction | None
) -> Contact:
    station = scenario.stations[contact.station]
    bands = in_words(scenario.bands(contact.satellite, contact.station))
    data = (
        None
        if sent is None
        else f"{amount(float(sent))} GB at {amount(rate_of(scenario, contact) / MEGABIT)} Mbit/s"
    )
    price = f"price {amount(price_of(scenario, contact))}"
    details = ", ".join(filter(None, (price, bands and f"in {bands}", data, mark)))
    times = contact.start / SECOND, contact.end / SECOND
    owner = scenario.satellites[contact.satellite].name
    return Contact(lane, owner, *times, details, station.setup / SECOND, station.teardown / SECOND)


def _gap(scenario: Scenario, need: Need, reason: Reason, judgement: Judgement) -> Gap:
    rule, owner = need_rules()[need.rule], scenario.satellites[need.satellite].name
    why = reason.cause, reason.text
    requirement, is_loss = scenario.requirements[need.requirement], need.rule == Downlink.name
    start = onset(judgement.queues.get(need.satellite, ()), need) if is_loss else need.start
    times = start / SECOND, need.end / SECOND
    what = f"{rule.describe(need)} {requirement.label}".rstrip()
    scope = _scope_name(scenario, requirement) if scenario.further and not is_loss else ""
    return Gap(owner, *times, what, rule.daily, float(need.shortfall), *why, scope, is_loss)


def _scope_name(scenario: Scenario, requirement: Requirement) -> str:
    return f"{scenario.satellites[requirement.satellite].name} {requirement.label}".rstrip()


def _scopes(
    scenario: Scenario, order: list[int], own: Mapping[int, Sequence[Booked]]
) -> list[Scope]:
    """Without further needs, the rows by satellite say it all."""
    scopes, ranks = dict[str, Scope](), {satellite: rank for rank, satellite in enumerate(order)}
    for it in sorted(
        scenario.requirements if scenario.further else (), key=lambda it: ranks[it.satellite]
    ):
        if not (asks := _asks(it)):
            continue
        counted = [
            each.start / SECOND for each in own[it.satellite] if scenario.serves(it, each.station)
        ]
        name, span = (
            _scope_name(scenario, it),
            (max(it.begin, scenario.begin), min(it.end, scenario.end)),
        )
        old = scopes.setdefault(
            name, Scope(name, scenario.satellites[it.satellite].name, counted, [])
        )
        window = span[0] / SECOND, span[1] / SECOND, "; ".join(filter(None, (asks, it.where)))
        scopes[name] = old._replace(windows=[*old.windows, window])
    return list(scopes.values())


def _asks(requirement: Requirement) -> str:
    """In the titles of its columns."""
    values = ((it, getattr(requirement, it.field)) for it in need_columns()[1:])
    return ", ".join(
        f"{it.title} {amount(value / MINUTE if it.kind == 'length' else value)}"
        for it, value in values
        if value != it.default
    )


def _level(
    scenario: Scenario, satellite: int, steps: Sequence[Step], own: Sequence[Booked]
) -> Level:
    rules, (times, aboard) = (
        scenario.satellites[satellite],
        zip(*levels(scenario, satellite, steps), strict=True),
    )
    return Level(
        rules.name,
        None if rules.recorder is None else rules.recorder / GB,
        [round(time / SECOND) for time in times],
        [float(f"{each:.4g}") for each in aboard],
        [each.start / SECOND for each in own if rate_of(scenario, each)],
    )


def _outages(scenario: Scenario, lanes: Sequence[Sequence[str]]) -> Iterator[Outage]:
    for outage in scenario.outages:
        if outage.end <= scenario.begin or scenario.end <= outage.start:
            continue
        facts = outage.start / SECOND, outage.end / SECOND, outage.reason
        if outage.satellite is None:
            own = enumerate(lanes[outage.station], 1)
            yield from (Outage(lane, *facts) for at, lane in own if outage.antenna in (0, at))
        else:
            owner = scenario.satellites[outage.satellite].name
            yield Outage(scenario.stations[outage.station].name, *facts, owner)
