"""A sweep over a plan, whole or fractional, finds the cores of its recorders that it breaks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.cores.recorder import (
    NOTHING_MISSED,
    Missed,
    Senders,
    row_amount,
    senders_of,
)
from i2hs_core.engines.service.shapes.recorder import QueueMoments, Recorders
from i2hs_core.problem.rows import Floats, Indices, Integers, distinct
from i2hs_core.runtime.jit import kernel

# A smaller share of an option counts as none.
_TRACE = 0.003
# In a row, no option counts for more than the row asks. That tells most in short rows, which are
# all tried: up to so many contacts, or options, after their first moment.
_SHORT_CONTACTS, _SHORT_OPTIONS = 4.0, 48
# A fractional plan must break a row by this share of its largest amount.
_TELLING = 0.02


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
    _short_rows(moments, senders_of(recorder), sweep, found[1])
    long, short = (np.flatnonzero(each >= 0) for each in found)
    return distinct(np.r_[found[0, long] * len(due) + long, short * len(due) + found[1, short]])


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
def _short_rows(moments: QueueMoments, links: Senders, sweep: _Sweep, found: Integers) -> None:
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
                amount = row_amount(moments, links, sweep.taken[at], opens, closes)
                lack, largest = lack - sweep.shares[at] * amount, max(largest, amount)
            largest = largest or moments.due[closes] - moments.collected[opens]
            if lack > 0.5 and lack > worst * largest:
                found[opens], worst = closes, lack / largest
