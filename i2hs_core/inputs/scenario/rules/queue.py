"""A satellite's queue of data, followed from moment to moment: the checker's view of a recorder.

Amounts are in grains, and count from the backlog's beginning. So a place in the queue is a number.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from i2hs_core.inputs.scenario.backlog import GB, Backlog
from i2hs_core.inputs.scenario.model import FOREVER, Scenario
from i2hs_core.inputs.scenario.rules.links import carried, rate_of
from i2hs_core.inputs.scenario.rules.rule import Contacts


class Transmission(NamedTuple):
    start: int
    end: int
    rate: int


class Step(NamedTuple):
    """Up to a moment at which something changes; or, with no length, what happens at it."""

    start: int
    end: int
    link: Transmission | None
    sent: int
    full: int
    """What is lost since it no longer fits."""
    old: int
    collected: int
    """This and the next two are the totals at its end."""
    due: int
    gone: int

    @property
    def missed(self) -> int:
        return self.full + self.old

    @property
    def aboard(self) -> int:
        return self.collected - self.gone


def links_of(scenario: Scenario, contacts: Contacts) -> list[Transmission]:
    return [
        Transmission(it.start, it.end, rate) for it in contacts if (rate := rate_of(scenario, it))
    ]


def planned_steps(scenario: Scenario, satellite: int, own: Contacts) -> list[Step]:
    """Through the horizon, given the satellite's contacts in it."""
    backlog, links = scenario.backlogs[satellite], links_of(scenario, own)
    return list(steps(scenario, satellite, backlog, links, max(scenario.end, backlog.since)))


def steps(
    scenario: Scenario,
    satellite: int,
    backlog: Backlog,
    links: Sequence[Transmission],
    until: int,
    stops: Sequence[int] = (),
) -> Iterator[Step]:
    """From the backlog's moment on. Of links that overlap, the later takes over."""
    rules, grain, links = scenario.satellites[satellite], scenario.grain, sorted(links)
    edges = (edge for link in links for edge in link[:2])
    times = {backlog.since, until, *stops, *backlog.moments(rules.max_latency), *edges}
    starts, gone = [link.start for link in links], backlog.gone // grain

    def step(start: int, end: int) -> Step:
        collected, sent = backlog.collected(end, before=start < end) // grain, 0
        link = links[place - 1] if (place := bisect_right(starts, start)) else None
        if link := link if link and start < link.end else None:
            so_far, by_end = (carried(scenario, link.rate, it - link.start) for it in (start, end))
            sent = min(by_end - so_far, collected - gone)
        overflowing = -FOREVER if rules.recorder is None else collected - rules.recorder // grain
        expired = -FOREVER
        if rules.max_latency is not None:
            expired = backlog.collected(end - rules.max_latency, before=start < end) // grain
        missed = max(0, overflowing - gone - sent, expired - gone - sent)
        full, old = (missed, 0) if overflowing > expired else (0, missed)
        return Step(
            start,
            end,
            link,
            sent,
            full,
            old,
            collected,
            max(overflowing, expired),
            gone + sent + missed,
        )

    inside = sorted(time for time in times if backlog.since <= time <= until)
    for before, time in pairwise([backlog.since, *inside]):
        for start in dict.fromkeys((before, time)):
            yield (last := step(start, time))
            gone = last.gone


def gigabytes(scenario: Scenario, grains: int) -> Fraction:
    return Fraction(grains * scenario.grain, GB)
