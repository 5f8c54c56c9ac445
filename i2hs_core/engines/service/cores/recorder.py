"""A recorder's cores: for two moments, the data that must come down between them, or be missed.

That is what is collected after the first and due by the second. There are quadratically many such
rows, and few matter: `sweep.py` finds them.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.shapes.recorder import QueueMoments, Recorders, carried
from i2hs_core.problem.rows import Floats, Indices, Integers, Mask, Rows, distinct, spread
from i2hs_core.runtime.jit import inline, kernel

# A coefficient takes about 100 bytes while the relaxation is set up.
_MOST_ITEMS = 5_000_000


@dataclass(eq=False)
class CorePool:
    """A core is one number: its first moment, times the number of moments, plus its second."""

    cores: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    """Those that still matter, in order."""
    found: int = 0
    """How many have ever been added."""

    def add(self, recorder: Recorders, cores: Integers) -> int:
        cores = _with_room(
            recorder, self.cores, np.setdiff1d(cores, self.cores, assume_unique=True)
        )
        before, self.cores = len(self.cores), distinct(np.concatenate((self.cores, cores)))
        self.found += len(self.cores) - before
        return len(self.cores) - before


class Missed(NamedTuple):
    """How much is missed before some places in the queue. In between, it grows evenly."""

    places: np.ndarray
    totals: np.ndarray

    @classmethod
    def of_plan(cls, recorder: Recorders, plan: Mask) -> Missed:
        lost = recorder.losses(recorder.capacities(plan))
        due, lost = recorder.moments.due[lost > 0], lost[lost > 0]
        totals = np.cumsum(lost)
        return cls(
            np.r_[0, np.c_[due - lost, due].ravel()], np.r_[0, np.c_[totals - lost, totals].ravel()]
        )

    def before(self, places: Integers) -> Floats:
        return np.interp(places, self.places, self.totals)


NOTHING_MISSED = Missed(np.zeros(1), np.zeros(1))


@dataclass(frozen=True, eq=False)
class CoreRows:
    """Each row's options send their `amounts`, its batches may be missed, and that meets `needed`.

    The queue is cut into *batches* wherever a row's data begins or ends.
    """

    recorder: Recorders
    cores: Integers
    options: Rows
    amounts: Integers
    needed: Integers
    cuts: Integers
    first: Integers
    past: Integers
    """A row's batches."""

    @classmethod
    def of(cls, recorder: Recorders, cores: Integers) -> CoreRows:
        moments, (senders, earliest, past) = recorder.moments, _spans(recorder, cores)
        (opens, closes), (row, member) = np.divmod(cores, len(moments.time)), spread(earliest, past)
        option, amounts = senders[member], np.zeros(len(row), np.int64)
        _amounts(moments, senders_of(recorder), option, opens[row], closes[row], amounts)
        options = Rows.sized(
            np.bincount(row[amounts > 0], minlength=len(cores)), option[amounts > 0]
        )
        low, high = moments.collected[opens], moments.due[closes]
        cuts = distinct(np.concatenate((low, high, *recorder.ends)))
        batches = np.searchsorted(cuts, low), np.searchsorted(cuts, high)
        return cls(recorder, cores, options, amounts[amounts > 0], high - low, cuts, *batches)

    @cached_property
    def sizes(self) -> Integers:
        """Of the batches."""
        return np.diff(self.cuts)

    @cached_property
    def penalties(self) -> Integers:
        """For each grain of a batch that is not sent. It is none if it may stay aboard."""
        begins, due, _ = self.recorder.ends
        satellite = np.searchsorted(begins, self.cuts[:-1], "right") - 1
        return np.where(self.cuts[:-1] < due[satellite], self.recorder.penalties[satellite], 0)

    @cached_property
    def largest(self) -> Integers:
        """Of each row's amounts; or what it needs, if it has none."""
        largest = np.where(self.options.sizes > 0, 0, self.needed)
        np.maximum.at(largest, self.options.owners, self.amounts)
        return largest

    def batch_rows(self) -> Rows:
        return Rows.ranges(self.first, self.past)

    def sent(self, shares: np.ndarray) -> Floats:
        """By these shares of the options, in each row."""
        given = self.amounts * shares[self.options.items]
        return np.bincount(self.options.owners, given, len(self.cores)).astype(float)

    def among(self, free: Indices, held: Mask) -> tuple[Rows, Integers, Integers]:
        """Each row's places among the free options, their amounts, and what is left to them."""
        places = np.full(len(held), -1)
        places[free] = np.arange(len(free))
        is_free = places[self.options.items] >= 0
        options = self.options.filter(is_free)
        left = self.needed - self.sent(held).astype(np.int64)
        return options.with_items(places[options.items]), self.amounts[is_free], left

    def paid(self, prices: np.ndarray) -> np.ndarray:
        """What each option's rows come to, in the prices' own type."""
        paid = np.zeros(len(self.recorder.rate), prices.dtype)
        np.add.at(paid, self.options.items, self.amounts * prices[self.options.owners])
        return paid

    def paid_by_grain(self, prices: np.ndarray) -> np.ndarray:
        """And those of a grain of each batch."""
        changes = np.zeros(len(self.cuts), prices.dtype)
        np.add.at(changes, self.first, prices)
        np.subtract.at(changes, self.past, prices)
        return np.cumsum(changes[:-1])

    def missed(self, grains: np.ndarray) -> Missed:
        """Given so much of each batch."""
        return Missed(self.cuts, np.r_[0, np.cumsum(grains)])


def _spans(recorder: Recorders, cores: Integers) -> tuple[Integers, Integers, Integers]:
    """The options that send, and among them the first and the one past the last of each row."""
    senders, (opens, closes) = (
        np.flatnonzero(recorder.rate),
        np.divmod(cores, len(recorder.moments.time)),
    )
    earliest = np.searchsorted(np.maximum.accumulate(recorder.last[senders]), opens, "right")
    return senders, earliest, np.searchsorted(recorder.first[senders], closes)


def _with_room(recorder: Recorders, held: Integers, cores: Integers) -> Integers:
    """As many of the cores, evenly spread, as there is memory for beside those that are held."""
    _, earliest, past = _spans(recorder, np.concatenate((held, cores)))
    sizes = (past - earliest).clip(min=1)
    room, wanted = _MOST_ITEMS - int(sizes[: len(held)].sum()), int(sizes[len(held) :].sum())
    return cores[:: -(-wanted // room) or 1] if room > 0 else cores[:0]


class Senders(NamedTuple):
    first: Integers
    last: Integers
    rate: Integers
    grain: int


def senders_of(recorder: Recorders) -> Senders:
    return Senders(recorder.first, recorder.last, recorder.rate, recorder.grain)


@inline
def row_amount(moments: QueueMoments, links: Senders, option: int, opens: int, closes: int) -> int:
    """The most of a row's data that an option sends: in the row's time, of what it finds aboard."""
    first, last, rate, time = (
        links.first[option],
        links.last[option],
        links.rate[option],
        moments.time,
    )
    by_end = carried(rate, time[max(first, min(last, closes))] - time[first], links.grain)
    by_start = carried(rate, time[min(last, max(first, opens))] - time[first], links.grain)
    newest = min(moments.due[closes], moments.collected[last])
    return max(
        0, min(by_end - by_start, newest - max(moments.collected[opens], moments.due[first]))
    )


@kernel
def _amounts(
    moments: QueueMoments,
    links: Senders,
    options: Indices,
    opens: Integers,
    closes: Integers,
    found: Integers,
) -> None:
    for at in range(len(found)):
        found[at] = row_amount(moments, links, options[at], opens[at], closes[at])
