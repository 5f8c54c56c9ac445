"""Recorders: data must come down before it is due, oldest first, or it is missed.

Data is counted in grains. The satellites' queues are laid end to end, so that a *place* among all
that is ever collected is one number, and so is how much is *gone*: sent or missed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from i2hs_core.problem.rows import Floats, Indices, Integers, Mask
from i2hs_core.runtime.jit import inline, kernel

_MICROSECONDS = 10**6


class QueueMoments(NamedTuple):
    """Each satellite has a lane of moments in order. `collected` and `due` never fall.

    In a lane's first nothing is aboard yet. Its last comes after the horizon: there all is due,
    and what is left is not missed, but only unsent.
    """

    time: Integers
    """In microseconds."""
    collected: Integers
    due: Integers
    """How much must be gone."""
    is_event: Mask
    """Between two such, both grow evenly."""
    lanes: Integers
    """Where each begins, and the last one ends."""

    @classmethod
    def lane(
        cls, time: Integers, collected: Integers, due: Integers, is_event: Mask
    ) -> QueueMoments:
        """From the moments of the horizon alone."""
        return cls(
            np.r_[time[0], time, time[-1]],
            np.r_[0, collected, collected[-1]],
            np.r_[0, due, collected[-1]],
            np.r_[True, is_event, True],
            np.array([0, len(time) + 2]),
        )

    @classmethod
    def joined(cls, lanes: Sequence[QueueMoments]) -> QueueMoments:
        time, collected, due, is_event, _ = map(np.concatenate, zip(*lanes, strict=True))
        sizes = [len(lane.time) for lane in lanes]
        before = np.cumsum([0, *(lane.collected[-1] for lane in lanes)])[:-1].repeat(sizes)
        return cls(time, collected + before, due + before, is_event, np.cumsum([0, *sizes]))


# What an option does to its queue, whatever came before. It finds `gone`, of which what lacks to
# `floor` is missed. So is `lost` in any case. It leaves the least of `gone + sends` and `ceiling`.
TRANSFER = np.dtype([(name, np.int64) for name in ("floor", "sends", "ceiling", "lost")])


@dataclass(frozen=True, eq=False)
class Recorders:
    """Option `i` sends `rate[i]` bits a second, from the moment `first[i]` to `last[i]`."""

    moments: QueueMoments
    first: Integers
    last: Integers
    rate: Integers
    transfers: np.ndarray
    grain: int
    """In bits."""
    penalties: Integers
    """By satellite, the shortfall of a grain that is missed."""
    worth: int = 0
    """What each grain that is not sent adds to the objective."""

    @classmethod
    def of(
        cls,
        moments: QueueMoments,
        first: Integers,
        last: Integers,
        rate: Integers,
        grain: int,
        penalties: Integers,
    ) -> Recorders:
        transfers, events = np.zeros(len(rate), TRANSFER), np.flatnonzero(moments.is_event)
        following = np.searchsorted(events, first, "right")
        _summarise(moments, events, following, first, last, rate, grain, transfers)
        return cls(moments, first, last, rate, transfers, grain, penalties)

    def select(self, options: Indices) -> Recorders:
        first, last, rate = self.first[options], self.last[options], self.rate[options]
        return replace(self, first=first, last=last, rate=rate, transfers=self.transfers[options])

    @cached_property
    def ends(self) -> tuple[Integers, Integers, Integers]:
        """By satellite: where its queue begins, and what is due and collected at the end."""
        _, collected, due, _, lanes = self.moments
        return collected[lanes[:-1]], due[lanes[1:] - 2], collected[lanes[1:] - 1]

    def outcome(self, chosen: Mask) -> tuple[Integers, Integers]:
        """By satellite, what is missed and what is not sent. The options must not overlap."""
        taken, (gone, due, collected) = np.flatnonzero(chosen), self.ends
        satellite = np.searchsorted(self.moments.lanes, self.first[taken], "right") - 1
        gone, missed = gone.copy(), np.zeros_like(gone)
        _follow(self.transfers[taken], satellite, gone, missed)
        return missed + (due - gone).clip(min=0), missed + collected - gone

    def shortfall(self, chosen: Mask) -> int:
        return int(self.outcome(chosen)[0] @ self.penalties)

    def objective(self, chosen: Mask) -> int:
        return self.worth and self.worth * int(self.outcome(chosen)[1].sum())

    @cached_property
    def unavoidable(self) -> int:
        """The shortfall with the fastest of all options at each moment."""
        best = np.zeros(len(self.moments.time), np.int64)
        _fastest(self.moments.time, self.first, self.last, self.rate, self.grain, best)
        missed, lanes = self.losses(best), self.moments.lanes
        missed[lanes[1:] - 1] = 0
        return int(np.add.reduceat(missed, lanes[:-1]) @ self.penalties)

    def capacities(self, shares: np.ndarray) -> np.ndarray:
        """What these shares of the options can send in the step up to each moment."""
        taken, found = np.flatnonzero(shares), np.zeros(len(self.moments.time))
        links = self.first[taken], self.last[taken], self.rate[taken], self.grain
        _spread(self.moments.time, *links, shares[taken].astype(np.float64), found)
        return found

    def losses(self, capacities: np.ndarray) -> Integers:
        """What has to leave unsent at each moment, given what each step can send."""
        lost = np.zeros(len(capacities), np.int64)
        _lose(self.moments.collected, self.moments.due, capacities.astype(np.int64), lost)
        return lost


@inline
def carried(rate: int, length: int, grain: int) -> int:
    """What a link can send in so many microseconds from its start."""
    seconds, rest = divmod(length, _MICROSECONDS)
    return (rate * seconds + rate * rest // _MICROSECONDS) // grain


@kernel
def _summarise(
    moments: QueueMoments,
    events: Indices,
    following: Indices,
    first: Integers,
    last: Integers,
    rate: Integers,
    grain: int,
    transfers: np.ndarray,
) -> None:
    """Each step of a contact sends what it can and then loses what is due. That keeps its form."""
    time, collected, due = moments.time, moments.collected, moments.due
    for option in range(len(rate)):
        at, event = first[option], following[option]
        floor, sends, ceiling, lost, before = due[at], 0, collected[at], 0, 0
        while at < last[option]:
            at, event = min(events[event], last[option]), event + 1
            so_far = carried(rate[option], time[at] - time[first[option]], grain)
            sends, ceiling = sends + so_far - before, min(ceiling + so_far - before, collected[at])
            floor, before = max(floor, min(due[at], ceiling) - sends), so_far
            lost += max(0, due[at] - ceiling)
            sends, ceiling = max(sends, due[at] - floor), max(ceiling, due[at])
        it = transfers[option]
        it["floor"], it["sends"], it["lost"] = floor, min(sends, ceiling - floor), lost
        it["ceiling"] = ceiling if rate[option] else collected[-1]


@kernel
def _follow(transfers: np.ndarray, satellites: Indices, gone: Integers, missed: Integers) -> None:
    for at in range(len(satellites)):
        it, own = transfers[at], satellites[at]
        missed[own] += max(0, it["floor"] - gone[own]) + it["lost"]
        gone[own] = min(max(gone[own], it["floor"]) + it["sends"], it["ceiling"])


@kernel
def _fastest(
    time: Integers, first: Integers, last: Integers, rate: Integers, grain: int, best: Integers
) -> None:
    for option in range(len(rate)):
        before = 0
        for at in range(first[option] + 1, last[option] + 1):
            so_far = carried(rate[option], time[at] - time[first[option]], grain)
            best[at], before = max(best[at], so_far - before), so_far


@kernel
def _spread(
    time: Integers,
    first: Integers,
    last: Integers,
    rate: Integers,
    grain: int,
    shares: Floats,
    sums: Floats,
) -> None:
    for option in range(len(rate)):
        before = 0
        for at in range(first[option] + 1, last[option] + 1):
            so_far = carried(rate[option], time[at] - time[first[option]], grain)
            sums[at], before = sums[at] + shares[option] * (so_far - before), so_far


@kernel
def _lose(collected: Integers, due: Integers, capacities: Integers, lost: Integers) -> None:
    gone = 0
    for at in range(len(lost)):
        gone = min(gone + capacities[at], collected[at])
        lost[at], gone = max(0, due[at] - gone), max(gone, due[at])
