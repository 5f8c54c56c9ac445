"""Data should come down before the recorder is full, and before it is too old."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import pairwise

import numpy as np

from i2hs_core.engines.service.shapes.recorder import QueueMoments, Recorders
from i2hs_core.inputs.scenario.backlog import Backlog
from i2hs_core.inputs.scenario.model import FOREVER, Requirement, Satellite, Scenario
from i2hs_core.inputs.scenario.rules.links import has_data_band, rates_of
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.queue import (
    Step,
    Transmission,
    gigabytes,
    links_of,
    planned_steps,
    steps,
)
from i2hs_core.inputs.scenario.rules.rule import Contacts, Need, NeedRule, RuleColumn, by_link
from i2hs_core.inputs.scenario.units import require_small
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Integers, Mask, distinct
from i2hs_core.reading.times.counts import DAY

# In bits a second: it empties any recorder at once.
_BOUNDLESS = 10**30


class Downlink(NeedRule):
    """A need is a span from an empty recorder to a loss. Volumes are in bits."""

    name, in_needs_table = "downlink_gb", False
    satellite_columns = (
        RuleColumn(
            "per_day",
            "gb_per_day",
            "volume",
            "{} per day, {} day, data per day {}, daily volume {}, daily data {}",
            0,
        ),
        RuleColumn(
            "recorder",
            "recorder_gb",
            "volume",
            "recorder, recorder size, recorder capacity, storage, onboard storage, memory, ssr",
        ),
        RuleColumn("aboard", "aboard_gb", "volume", "aboard, on board, data aboard, backlog"),
        RuleColumn(
            "aboard_time", "aboard_time", "time", "aboard at, aboard as of, as of, reading time"
        ),
        RuleColumn(
            "max_latency", "max_latency_minutes", "length", "max latency, maximum latency, max age"
        ),
    )

    def shape(self, options: OptionTable) -> Recorders | None:
        scenario, (row, start, end, _) = options.scenario, options.intervals
        if not scenario.backlogs:
            return None
        rates, lanes = rates_of(scenario, row), []
        edges, offset = np.zeros((2, len(row)), np.int64), 0
        for satellite, rules in enumerate(scenario.satellites):
            own = options.serving(satellite)
            rates[own] *= satellite in scenario.backlogs
            backlog = scenario.backlogs.get(satellite, Backlog(scenario.end))
            times = np.stack((start[own], end[own]))
            lanes.append(lane := _lane(scenario, rules, backlog, times[:, rates[own] > 0].ravel()))
            places = np.searchsorted(lane.time[:-1], times, "right") - 1
            edges[:, own] = offset + np.where(rates[own] > 0, places, 0)
            offset += len(lane.time)
        moments, penalties = QueueMoments.joined(lanes), options.per_grain[: len(lanes)]
        require_small(float(moments.collected[-1]) * float(penalties.max(initial=1)))
        return Recorders.of(moments, edges[0], edges[1], rates, scenario.grain, penalties)

    def needs(
        self, scenario: Scenario, place: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        """Each loss or, if there is none, all that was sent."""
        if place not in scenario.backlogs:
            return
        taken = planned_steps(scenario, place, own)
        yield from losses(scenario, place, taken)
        if not any(step.missed for step in taken):
            sent, span = (
                gigabytes(scenario, sum(it.sent for it in taken)),
                (scenario.begin, scenario.end),
            )
            yield Need(place, self.name, *span, sent, sent, Fraction(), place)

    def unavoidable(
        self, scenario: Scenario, needs: Sequence[Need], free: Contacts
    ) -> list[Fraction]:
        """With the fastest link that there is at each moment."""
        satellite = needs[0].satellite
        links = _fastest(links_of(scenario, free))
        taken = _through(scenario, satellite, links, needs)
        ends, lost = sorted(need.end for need in needs), Counter[int]()
        for step in (it for it in taken if it.missed and it.end <= ends[-1]):
            lost[ends[bisect_left(ends, step.end)]] += step.missed
        return [min(_minutes(scenario, satellite, lost[it.end]), it.shortfall) for it in needs]

    def counts(self, scenario: Scenario, need: Need, rows: Integers) -> Mask:
        return rates_of(scenario, rows) > 0

    def own_cause(self, scenario: Scenario, need: Need, own: Contacts) -> tuple[str, str] | None:
        rows = np.flatnonzero(scenario.passes.satellite == need.satellite)
        if len(rows) and not by_link(scenario, rows, partial(has_data_band, scenario)).any():
            return "no band", "no station that it passes has its data band"
        if len(rows) and not rates_of(scenario, rows).any():
            return "too slow a link", "it has no rate at any station"
        links = links_of(scenario, own)
        instant = _through(
            scenario, need.satellite, [it._replace(rate=_BOUNDLESS) for it in links], [need]
        )
        instant = [
            it
            for it in instant
            if need.start < it.end <= need.end or it.start == need.end == need.start
        ]
        left = gigabytes(scenario, sum(step.missed for step in instant))
        if need.got and 2 * left <= need.wanted - need.got:
            return (
                "too slow a link",
                f"its contacts then can send only {amount(float(need.got))} GB",
            )
        if any(step.full for step in instant):
            return "too small a recorder", "its recorder fills between two contacts"
        return None

    def felt_since(self, scenario: Scenario, need: Need) -> int:
        is_left_over = need.start == scenario.backlogs[need.satellite].since
        return need.start - DAY if is_left_over else need.start

    def reach(self, scenario: Scenario, requirement: Requirement, time: int) -> int:
        if requirement.where or requirement.satellite not in scenario.backlogs:
            return 0
        waits = [] if requirement.max_latency is None else [requirement.max_latency]
        if requirement.recorder is not None and requirement.per_day:
            waits.append(requirement.recorder * DAY // requirement.per_day)
        return time + min(DAY, *waits) if waits else 0

    def describe(self, need: Need) -> str:
        return need.detail


def losses(scenario: Scenario, satellite: int, taken: Sequence[Step]) -> Iterator[Need]:
    """One ends where the recorder is next empty, or sends for a while and loses nothing."""
    spans: list[list[Step]] = [[]]
    is_losing = False
    for step in taken:
        if is_losing and not step.missed and step.sent:
            past = 1 + max(at for at, it in enumerate(spans[-1]) if it.missed)
            spans[-1:] = spans[-1][:past], spans[-1][past:]
            is_losing = False
        spans[-1].append(step)
        is_losing |= step.missed > 0
        if not (is_losing or step.aboard):
            spans[-1] = []
    for span in spans:
        while span and not span[-1].missed:
            span.pop()
        if not span:
            continue
        sent, full, old = (
            sum(getattr(it, name) for it in span) for name in ("sent", "full", "old")
        )
        parts = (full, "lost to a full recorder"), (old, "too old")
        words = [f"{in_gb(scenario, count)} {how}" for count, how in parts if count]
        amounts = gigabytes(scenario, sent + full + old), gigabytes(scenario, sent)
        shortfall, times = _minutes(scenario, satellite, full + old), (span[0].start, span[-1].end)
        yield Need(
            satellite, Downlink.name, *times, *amounts, shortfall, satellite, " and ".join(words)
        )


def in_gb(scenario: Scenario, grains: int) -> str:
    """A loss of a few megabytes must not read as none."""
    gb = float(gigabytes(scenario, grains))
    return f"{amount(gb)} GB" if gb >= 0.1 or not gb else f"{1000 * gb:.3g} MB"


def _minutes(scenario: Scenario, satellite: int, grains: int) -> Fraction:
    weight = Fraction(scenario.minutes_per_gb) * Fraction(scenario.satellites[satellite].importance)
    return gigabytes(scenario, grains) * weight


def _through(
    scenario: Scenario, satellite: int, links: Sequence[Transmission], needs: Sequence[Need]
) -> list[Step]:
    """With steps that stop at the needs' edges."""
    backlog, stops = (
        scenario.backlogs[satellite],
        [it for need in needs for it in (need.start, need.end)],
    )
    return list(steps(scenario, satellite, backlog, links, max(scenario.end, backlog.since), stops))


def _fastest(links: Sequence[Transmission]) -> list[Transmission]:
    found, under_way, coming = (
        list[Transmission](),
        list[Transmission](),
        sorted(links, reverse=True),
    )
    for start, end in pairwise(sorted({edge for link in links for edge in link[:2]})):
        while coming and coming[-1].start <= start:
            under_way.append(coming.pop())
        if under_way := [link for link in under_way if link.end > start]:
            rate = max(link.rate for link in under_way)
            goes_on = found and found[-1][1:] == (start, rate)
            found.append(Transmission(found.pop().start if goes_on else start, end, rate))
    return found


def _lane(scenario: Scenario, rules: Satellite, backlog: Backlog, edges: Integers) -> QueueMoments:
    """An event has two moments: just before it, and at it."""
    since, until, grain = backlog.since, max(scenario.end, backlog.since), scenario.grain
    events = np.array([since, until, *backlog.moments(rules.max_latency)], np.int64)
    events = events[(since <= events) & (events <= until)]
    keys = distinct(np.concatenate((2 * events, 2 * events + 1, 2 * edges + 1)))[1:]
    times, gone = keys // 2, backlog.gone // grain
    collected = _collected(backlog, keys, grain)
    due = np.full(len(keys), gone)
    if rules.recorder is not None:
        due = np.maximum(due, collected - min(rules.recorder // grain, FOREVER))
    if rules.max_latency is not None:
        due = np.maximum(due, _collected(backlog, keys - 2 * rules.max_latency, grain))
    return QueueMoments.lane(times, collected - gone, due - gone, np.isin(times, events))


def _collected(backlog: Backlog, keys: Integers, grain: int) -> Integers:
    """In Python's own integers, since bits times microseconds pass 64 bits."""
    bursts = np.array([(-FOREVER, 0), *backlog.bursts], object)
    rates = np.array([(-FOREVER, 0), *backlog.rates], object)
    past = np.searchsorted(2 * bursts[:, 0].astype(np.int64) + 1, keys, "right") - 1
    pace = np.searchsorted(rates[:, 0].astype(np.int64), keys // 2, "right") - 1
    before = np.cumsum(np.append(0, np.diff(rates[:, 0]) * rates[:-1, 1]))
    steady = before[pace] + rates[pace, 1] * ((keys // 2).astype(object) - rates[pace, 0])
    return np.asarray((np.cumsum(bursts[:, 1])[past] + steady // DAY) // grain, np.int64)
