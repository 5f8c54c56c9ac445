"""What a plan does with each satellite's data: how much comes down, how old, and what is aboard."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from i2hs_core.inputs.scenario.backlog import GB
from i2hs_core.inputs.scenario.check import Judgement
from i2hs_core.inputs.scenario.model import MINUTE, Scenario, moment
from i2hs_core.inputs.scenario.rules.downlink import in_gb
from i2hs_core.inputs.scenario.rules.queue import Step, gigabytes
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.problem.rows import Floats
from i2hs_core.reading.times.counts import SECOND

_HALVINGS = 40


def data_figures(scenario: Scenario, judgement: Judgement) -> Iterator[tuple[str, str]]:
    if not (queues := judgement.queues):
        return
    steps = [step for own in queues.values() for step in own]
    counts = {
        "sent": sum(step.sent for step in steps),
        "lost to a full recorder": sum(step.full for step in steps),
        "too old": sum(step.old for step in steps),
        "aboard at the end": sum(own[-1].aboard for own in queues.values()),
    }
    yield "Data", ", ".join(f"{in_gb(scenario, count)} {what}" for what, count in counts.items())
    if counts["sent"]:
        median, worst = _ages(np.hstack([_arrivals(scenario, *each) for each in queues.items()]))
        yield "Age on arrival", f"median {median:,.0f} min, worst {worst:,.0f} min"


def recorder_rows(scenario: Scenario, judgement: Judgement) -> list[dict[str, Any]]:
    rows = []
    for satellite, steps in judgement.queues.items():
        rules, backlog = scenario.satellites[satellite], scenario.backlogs[satellite]
        at_first = steps[0].collected - backlog.gone // scenario.grain
        grains = {
            "aboard_start_gb": at_first,
            "collected_gb": steps[-1].collected - steps[0].collected,
            "sent_gb": sum(step.sent for step in steps),
            "full_gb": sum(step.full for step in steps),
            "old_gb": sum(step.old for step in steps),
            "aboard_end_gb": steps[-1].aboard,
            "peak_gb": max(step.aboard for step in steps),
        }
        ages = _ages(_arrivals(scenario, satellite, steps)) if grains["sent_gb"] else (None, None)
        rows.append(
            {
                "satellite": rules.name,
                "recorder_gb": None if rules.recorder is None else rules.recorder / GB,
                "max_latency_minutes": None
                if rules.max_latency is None
                else rules.max_latency / MINUTE,
                **{name: float(gigabytes(scenario, count)) for name, count in grains.items()},
                **dict(zip(("median_age_minutes", "worst_age_minutes"), ages, strict=True)),
            }
        )
    return rows


def level_rows(scenario: Scenario, judgement: Judgement) -> list[dict[str, Any]]:
    return [
        {"satellite": scenario.satellites[satellite].name, "time": moment(time), "aboard_gb": level}
        for satellite, steps in judgement.queues.items()
        for time, level in levels(scenario, satellite, steps)
    ]


def levels(scenario: Scenario, satellite: int, steps: Sequence[Step]) -> list[tuple[int, float]]:
    """The gigabytes aboard at some moments. Straight lines join them."""
    points = [(steps[0].start, steps[0].aboard)]
    for before, step in pairwise(steps):
        length, coming = step.end - step.start, step.collected - before.collected
        can_send = step.link.rate * length / (SECOND * scenario.grain) if step.link else 0
        # It may run empty, or up to its limit, before the step is over.
        if length and (step.missed or step.sent < can_send - 1) and coming != can_send:
            share = (step.aboard - before.aboard) / (coming - can_send)
            points += [(step.start + round(share * length), step.aboard)] * (0 < share < 1)
        points += [(step.end, step.aboard)] * ((step.end, step.aboard) != points[-1])
    return [(time, level * scenario.grain / GB) for time, level in points]


def onset(steps: Sequence[Step], loss: Need) -> float:
    """When the first of a loss's data is missed."""
    first = max(1, bisect_right(steps, loss.start, key=lambda step: step.end))
    for before, step in pairwise(steps[first - 1 :]):
        if step.missed and step.end <= loss.end:
            return step.end - (step.end - step.start) * step.missed / (
                step.due - before.due - step.sent
            )
    return loss.start


def sent_by_contact(scenario: Scenario, judgement: Judgement) -> dict[tuple[int, int], Fraction]:
    """Gigabytes, by satellite and start."""
    grains = dict[tuple[int, int], int]()
    for satellite, steps in judgement.queues.items():
        for step in steps:
            if step.link:
                key = satellite, step.link.start
                grains[key] = grains.get(key, 0) + step.sent
    return {key: gigabytes(scenario, count) for key, count in grains.items()}


def _arrivals(scenario: Scenario, satellite: int, steps: Sequence[Step]) -> Floats:
    """Rows of bits, and of the age in minutes of their first and last. Below 0 is no age at all."""
    backlog = scenario.backlogs[satellite]
    times = np.repeat([*backlog.moments(None), max(steps[-1].end, *backlog.moments(None), 0)], 2)
    totals = [backlog.collected(time, before=not at % 2) for at, time in enumerate(times.tolist())]
    places, pieces = np.array(totals, float), []
    times = (times - scenario.begin).astype(float)
    latency = scenario.satellites[satellite].max_latency or np.inf
    for before, step in pairwise(steps):
        if not (step.sent and step.link):
            continue
        # From where the queue reaches its limit, what is sent is the oldest that is left.
        gaining = step.due - before.due - step.sent
        share = (
            min(1.0, (before.gone - before.due) / gaining) if step.missed and gaining > 0 else 1.0
        )
        sent = np.array([0, share, 1]) * step.sent * scenario.grain
        reached = np.r_[before.gone * scenario.grain + sent[:2], step.gone * scenario.grain]
        cuts = np.unique(np.r_[reached, places[(reached[0] < places) & (places < reached[2])]])
        so_far = np.interp(cuts, reached, sent)
        arrived = step.start - scenario.begin + so_far * SECOND / step.link.rate
        # Just inside each piece, so that a burst is not dated by its neighbour.
        inner = np.minimum(scenario.grain, np.diff(cuts) / 2)
        first = arrived[:-1] - np.interp(cuts[:-1] + inner, places, times)
        last = arrived[1:] - np.interp(cuts[1:] - inner, places, times)
        pieces.append([np.diff(so_far), *(np.minimum([first, last], latency) / MINUTE)])
    return np.hstack(pieces) if pieces else np.zeros((3, 0))


def _ages(arrivals: Floats) -> tuple[float, float]:
    """The median, by volume, and the worst."""
    bits, youngest, oldest = arrivals[0], arrivals[1:].min(axis=0), arrivals[1:].max(axis=0)
    low, high = 0.0, (worst := max(0.0, float(oldest.max())))
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        younger = ((middle - youngest) / np.maximum(oldest - youngest, 1e-9)).clip(0, 1)
        low, high = (middle, high) if 2 * (younger * bits).sum() < bits.sum() else (low, middle)
    return high, worst
