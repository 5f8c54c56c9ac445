"""What a satellite has collected, and when. Its queue is the newest of that, so it has an age."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise

from i2hs_core.reading.times.counts import DAY

GB = 8 * 10**9
"""In bits."""
MEGABIT = 10**6


@dataclass(frozen=True)
class Backlog:
    """Of all that has been collected by `since`, the first `gone` bits have left the recorder."""

    since: int
    gone: int = 0
    bursts: tuple[tuple[int, int], ...] = ()
    """In order: a moment, and the bits that are collected at it."""
    rates: tuple[tuple[int, int], ...] = ()
    """In order: a moment, and the bits that are collected a day from then on."""

    def collected(self, time: int, *, before: bool = False) -> int:
        """In all, up to this moment or to just `before` it."""
        times, totals = self._burst_totals
        total = totals[(bisect_left if before else bisect_right)(times, time)]
        if (place := bisect_right(self.rates, time, key=lambda rate: rate[0]) - 1) < 0:
            return total
        begun, per_day = self.rates[place]
        return total + (self._steady_totals[place] + per_day * (time - begun)) // DAY

    def moments(self, latency: int | None) -> list[int]:
        """Those at which what is collected, or what grows too old, jumps or changes its pace."""
        times = {time for time, _ in (*self.bursts, *self.rates)}
        return sorted(times if latency is None else times | {time + latency for time in times})

    def from_on(self, since: int, gone: int) -> Backlog:
        """At a later moment, without what is long gone."""
        over = [it for it in self.moments(None) if it <= since and self.collected(it) <= gone]
        if not over:
            return Backlog(since, gone, self.bursts, self.rates)
        cut = over[-1]
        pace = [(cut, per_day) for time, per_day in self.rates if time <= cut][-1:]
        bursts, rates = ([it for it in own if it[0] > cut] for own in (self.bursts, self.rates))
        return Backlog(since, gone - self.collected(cut), tuple(bursts), (*pace, *rates))

    @cached_property
    def _burst_totals(self) -> tuple[list[int], list[int]]:
        return [time for time, _ in self.bursts], [0, *accumulate(it for _, it in self.bursts)]

    @cached_property
    def _steady_totals(self) -> list[int]:
        spans = (per_day * (end - start) for (start, per_day), (end, _) in pairwise(self.rates))
        return [0, *accumulate(spans)]
