"""A recorder's cores: for two moments, the data that must come down between them, or be missed.

That is what is collected after the first and due by the second. There are quadratically many such
rows, and few matter. A sweep over a plan, whole or fractional, finds those that it breaks.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.shapes.recorder import QueueMoments, Recorders, carried
from i2hs_core.problem.rows import Floats, Indices, Integers, Mask, Rows, distinct, spread
from i2hs_core.runtime.jit import inline, kernel

# A smaller share of an option counts as none.
_TRACE = 0.003
# In a row, no option counts for more than the row asks. That tells most in short rows, which are
# all tried: up to so many contacts, or options, after their first moment.
_SHORT_CONTACTS, _SHORT_OPTIONS = 4.0, 48
# A fractional plan must break a row by this share of its largest amount.
_TELLING = 0.02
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
        _amounts(moments, _links(recorder), option, opens[row], closes[row], amounts)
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


def broken_cores(
    recorder: Recorders, shares: np.ndarray, missed: Missed = NOTHING_MISSED
) -> Integers:
    """Some that a plan breaks, even if so much is missed. Of a whole plan, one if there is any."""
    moments, is_whole = recorder.moments, shares.dtype == np.bool_
    shares = np.where(shares > _TRACE, shares, 0.0) * (recorder.rate > 0)
    taken, (_, collected, due, is_event, lanes) = np.flatnonzero(shares), moments
    opening = is_event & (np.diff(collected, append=collected[-1]) > 0)
    closing = is_event & (np.diff(due, prepend=0) > 0)
    opening[recorder.last[taken]] = closing[recorder.first[taken]] = True
    closing[lanes[1:] - 1] = recorder.worth > 0
    left = collected - missed.before(collected), due - missed.before(due)
    opens, closes = np.flatnonzero(opening), np.flatnonzero(closing)
    sent, found = np.cumsum(recorder.capacities(shares)), np.full((2, len(due)), -1)
    sweep = _Sweep(*left, sent, opens, closes, taken, shares[taken], 0.0 if is_whole else _TELLING)
    _long_rows(
        moments,
        sweep,
        float(np.median(recorder.transfers["sends"][taken])) if len(taken) else 0.0,
        found[0],
    )
    _short_rows(moments, _links(recorder), sweep, found[1])
    long, short = (np.flatnonzero(each >= 0) for each in found)
    return distinct(np.r_[found[0, long] * len(due) + long, short * len(due) + found[1, short]])


class _Links(NamedTuple):
    first: Integers
    last: Integers
    rate: Integers
    grain: int


class _Sweep(NamedTuple):
    collected: Floats
    due: Floats
    """These two are without what is missed."""
    sent: Floats
    """What the plan could have sent by each moment, with data always at hand."""
    opens: Indices
    closes: Indices
    """The moments at which a row may begin, and end."""
    taken: Indices
    shares: Floats
    telling: float


def _links(recorder: Recorders) -> _Links:
    return _Links(recorder.first, recorder.last, recorder.rate, recorder.grain)


@inline
def _amount(moments: QueueMoments, links: _Links, option: int, opens: int, closes: int) -> int:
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
    links: _Links,
    options: Indices,
    opens: Integers,
    closes: Integers,
    found: Integers,
) -> None:
    for at in range(len(found)):
        found[at] = _amount(moments, links, options[at], opens[at], closes[at])


@kernel
def _long_rows(moments: QueueMoments, sweep: _Sweep, typical: float, found: Integers) -> None:
    """For each second moment at which the lack is greatest, the first that makes it so."""
    lane, next_open, best, least = 0, 0, -1, np.inf
    last, last_lack = -1, 0.0
    for closes in sweep.closes:
        while next_open < len(sweep.opens) and sweep.opens[next_open] < closes:
            opens, next_open = sweep.opens[next_open], next_open + 1
            ahead = sweep.collected[opens] - sweep.sent[opens]
            if opens >= moments.lanes[lane + 1] or ahead <= least:
                best, least = opens, ahead
                while opens >= moments.lanes[lane + 1]:
                    lane += 1
        lack = sweep.due[closes] - sweep.sent[closes] - least
        if lack > 0.5 + sweep.telling * typical and closes < moments.lanes[lane + 1]:
            rising = last >= 0 and found[last] == best and lack > last_lack
            if rising and sweep.sent[last] == sweep.sent[closes]:
                found[last] = -1
            if rising or last < 0 or found[last] != best:
                found[closes], last, last_lack = best, closes, lack


@kernel
def _short_rows(moments: QueueMoments, links: _Links, sweep: _Sweep, found: Integers) -> None:
    """For each first moment, the second with which the row lacks most for its largest amount."""
    lane, low, next_close = 0, 0, 0
    for opens in sweep.opens:
        while opens >= moments.lanes[lane + 1]:
            lane += 1
        while low < len(sweep.taken) and links.last[sweep.taken[low]] <= opens:
            low += 1
        while next_close < len(sweep.closes) and sweep.closes[next_close] <= opens:
            next_close += 1
        high, contacts, worst = low, 0.0, sweep.telling
        for closes in sweep.closes[next_close:]:
            while high < len(sweep.taken) and links.first[sweep.taken[high]] < closes:
                high, contacts = high + 1, contacts + sweep.shares[high]
            if (
                closes >= moments.lanes[lane + 1]
                or contacts > _SHORT_CONTACTS
                or high - low > _SHORT_OPTIONS
            ):
                break
            lack, largest = sweep.due[closes] - sweep.collected[opens], 0
            for at in range(low, high if lack > 0 else low):
                amount = _amount(moments, links, sweep.taken[at], opens, closes)
                lack, largest = lack - sweep.shares[at] * amount, max(largest, amount)
            largest = largest or moments.due[closes] - moments.collected[opens]
            if lack > 0.5 and lack > worst * largest:
                found[opens], worst = closes, lack / largest
