"""A scenario's plan as the bars of a timeline: by antenna, and by satellite."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.plan.explain import Reason
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.registry import need_rules
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.plans.plan import Contact, Gap, Outage, OwnerView
from i2hs_core.plans.summary import amount
from i2hs_core.reading.tables.names import natural
from i2hs_core.reading.times.counts import SECOND

# A station with more antennas than this shows only those that are used.
_MOST_IDLE_LANES = 8


def timeline_parts(
    scenario: Scenario, plan: Sequence[Booked], unmet: dict[Need, Reason], marks: dict[int, str]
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
    shortfalls = defaultdict[str, float](float)
    for need in unmet:
        shortfalls[scenario.satellites[need.satellite].name] += float(need.shortfall)
    names = sorted(
        (each.name for each in scenario.satellites),
        key=lambda name: (-shortfalls.get(name, 0), natural(name)),
    )
    gaps = [_gap(scenario, need, reason) for need, reason in unmet.items()]
    return {
        "nouns": ("antenna", "satellite"),
        "lanes": sorted((lane for own in lanes for lane in own), key=natural),
        "contacts": [
            _bar(scenario, each, lanes[each.station][each.antenna - 1], marks.get(each.row))
            for each in plan
        ],
        "outages": list(_outages(scenario, lanes)),
        "by_owner": OwnerView(names, gaps, (scenario.begin / SECOND, scenario.end / SECOND)),
    }


def _bar(scenario: Scenario, contact: Booked, lane: str, mark: str | None) -> Contact:
    station = scenario.stations[contact.station]
    details = ", ".join(filter(None, (f"price {amount(price_of(scenario, contact))}", mark)))
    times = contact.start / SECOND, contact.end / SECOND
    owner = scenario.satellites[contact.satellite].name
    return Contact(lane, owner, *times, details, station.setup / SECOND, station.teardown / SECOND)


def _gap(scenario: Scenario, need: Need, reason: Reason) -> Gap:
    rule, owner = need_rules()[need.rule], scenario.satellites[need.satellite].name
    times = need.start / SECOND, need.end / SECOND
    why = reason.cause, reason.text
    return Gap(owner, *times, rule.describe(need), rule.daily, float(need.shortfall), *why)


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
