"""The annealing move for scenarios: an ejection chain.

Take an option, drop what collides with it and what it makes needless, and give each loser its best
free option. Every limit holds after every move, so any state is a plan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.service.flips import (
    collide,
    flip,
    full_quota,
    has_room,
    neighbours,
    price,
    relief,
    watched,
)
from i2hs_core.engines.service.timetable import MISSING, NOBODY, OBJECTIVE, SHORTFALL, Timetable
from i2hs_core.problem.rows import Floats, Integers, Mask
from i2hs_core.runtime.bitsets import first_in, last_in
from i2hs_core.runtime.jit import Rng, below, inline, kernel, new_rng, signed, uniform, unsigned

FLIPS, BEST_SHORTFALL, BEST_OBJECTIVE, NUM_STALE = range(4)
# A move that needs more flips than this to make room is given up.
_MOST_EJECTED = 16
# One contact may take the place of this many, or give way to this many.
_MOST_TRADED = 2
# A loser looks at this many of the options near its loss.
_LOOKS = 48
# A full quota weighs this many of its contacts, for the one that must go.
_WEIGHED = 12
# A recorder lets a contact stand in for one that is so many beyond its neighbours.
_QUEUE_REACH = 2
# One move in so many looks for an unmet need, among this many options.
_FOCUS_EVERY, _FOCUS_DRAWS = 4, 24


class Ejections(NamedTuple):
    """The move under way, and the best plan that has been seen."""

    weight: float
    """What a unit of the objective costs, as the moves see it."""
    rate: Floats
    """One number: and a unit of shortfall. The best plan is judged exactly."""
    flipped: NDArray[np.int32]
    best: Mask
    stale: NDArray[np.int32]
    """The options that were flipped since `best` was saved, each once."""
    is_stale: Mask
    counters: Integers
    rng: Rng


def new_ejections(table: Timetable, weight: float, seed: int) -> Ejections:
    count = len(table.chosen)
    return Ejections(
        weight=weight,
        rate=np.ones(1),
        flipped=np.zeros((2 + _MOST_TRADED) * _MOST_EJECTED, np.int32),
        best=table.chosen.copy(),
        stale=np.zeros(count, np.int32),
        is_stale=np.zeros(count, np.bool_),
        counters=np.array([0, table.totals[SHORTFALL], table.totals[OBJECTIVE], 0]),
        rng=new_rng(seed),
    )


@inline
def _flip(table: Timetable, move: Ejections, option: int) -> None:
    flip(table, option)
    move.flipped[move.counters[FLIPS]] = option
    move.counters[FLIPS] += 1


@inline
def _worth(table: Timetable, move: Ejections, option: int, before: int, after: int) -> float:
    if table.committed[unsigned(table.options[unsigned(option)]["group"])]:
        return 1e300
    gain = move.rate[0] * relief(table, option, before, after)
    return gain - move.weight * price(table, option, before, after)


@inline
def _missed(table: Timetable, move: Ejections, contact: int) -> float:
    before, after = neighbours(table, contact)
    return _worth(table, move, contact, before, after)


@inline
def _scope(table: Timetable, entry: int) -> tuple[int, int]:
    """The options from and up to which an entry's demand or gap reaches."""
    tally = table.tallies[unsigned(table.entries[unsigned(entry)]["tally"])]
    if table.entries[unsigned(entry)]["amount"]:
        return signed(tally["low"]), signed(tally["high"])
    before, after = watched(table, entry)
    return signed(tally["low"]) if before < 0 else before, signed(
        tally["high"]
    ) if after < 0 else after + 1


@inline
def _queue_scope(table: Timetable, option: int, before: int, after: int) -> tuple[int, int]:
    """The options that could send the same data: up to a few contacts away."""
    own = table.satellites[unsigned(table.options[unsigned(option)]["satellite"])]
    for _ in range(_QUEUE_REACH):
        before = before if before < 0 else last_in(table.chosen_bits, own["first"], before)
        after = after if after < 0 else first_in(table.chosen_bits, after + 1, own["past"])
    return max(own["first"], before), own["past"] if after < 0 else after + 1


@inline
def _needless(table: Timetable, move: Ejections, option: int) -> int:
    """Of a new contact's satellite, the one in its gaps or demands that is most worth dropping."""
    it = table.options[unsigned(option)]
    before, after = neighbours(table, option)
    low, high = option if before == NOBODY else before, max(option, after) + 1
    for at in range(unsigned(it["demands"]), unsigned(it["ended"])):
        first, past = _scope(table, signed(at))
        low, high = min(low, first), max(high, past)
    least, least_worth = NOBODY, 0.0
    own = table.satellites[unsigned(it["satellite"])]
    if own["per_grain"] or own["worth"]:
        first, past = _queue_scope(table, option, before, after)
        low, high = min(low, first), max(high, past)
    other = first_in(table.chosen_bits, max(low, own["first"]), own["past"])
    before = last_in(table.chosen_bits, own["first"], other)
    while other != NOBODY and other < high:
        after = first_in(table.chosen_bits, other + 1, own["past"])
        worth = 0.0 if other == option else _worth(table, move, other, before, after)
        if worth < least_worth:
            least, least_worth = other, worth
        before, other = other, after
    return least


@inline
def _quota_holder(table: Timetable, move: Ejections, entry: int) -> int:
    """The least missed of some contacts in a full quota: those around the entry, or elsewhere."""
    quota = table.tallies[table.entries[entry]["tally"]]
    first, past, place = (
        signed(quota["first"]),
        signed(quota["past"]),
        signed(table.entries[entry]["place"]),
    )
    if below(move.rng, 2):
        place = first + below(move.rng, past - first)
    for _ in range(_WEIGHED // 2):
        place = max(first, last_in(table.counted_bits, first, place))
    least, least_worth = NOBODY, np.inf
    for _ in range(_WEIGHED):
        place = first_in(table.counted_bits, place, past)
        if place == NOBODY:
            break
        worth = _missed(table, move, signed(table.by_tally[place]))
        if worth < least_worth:
            least, least_worth = signed(table.by_tally[place]), worth
        place += 1
    return least


@inline
def _antenna_holder(table: Timetable, move: Ejections, row: int) -> int:
    """One of the contacts that fill a row, at random."""
    if not table.antennas[row]:
        return NOBODY
    place, skipped = signed(table.begun[row]), below(move.rng, table.antennas[row])
    while True:
        place = last_in(table.placed_bits, 0, place)
        holder = signed(table.by_antenna[place])
        if table.options[holder]["past"] > row:
            if not skipped:
                return holder
            skipped -= 1


@inline
def _obstacle(table: Timetable, move: Ejections, option: int) -> int:
    """A chosen option that must go first.

    The option itself if it fits, `NOBODY` if it never will.
    """
    it = table.options[unsigned(option)]
    if table.holder[it["group"]] != NOBODY:
        return signed(table.holder[it["group"]])
    before, after = neighbours(table, option)
    if collide(table, before, option):
        return before
    if collide(table, option, after):
        return after
    row = first_in(table.full, signed(it["first"]), signed(it["past"]))
    if row >= 0:
        return _antenna_holder(table, move, row)
    entry = full_quota(table, option)
    return option if entry == NOBODY else _quota_holder(table, move, entry)


@inline
def _replacement(table: Timetable, move: Ejections, lost: int) -> int:
    """The best of some free options near a lost one, if any is worth having."""
    it = table.options[unsigned(lost)]
    own = table.satellites[it["satellite"]]
    before, after = neighbours(table, lost)
    low, high = max(own["first"], before + 1), own["past"] if after < 0 else after
    for at in range(unsigned(it["demands"]), unsigned(it["ended"])):
        entry = table.entries[at]
        if table.tallies[unsigned(entry["tally"])]["left"] > 0 or not entry["amount"]:
            first, past = _scope(table, signed(at))
            low, high = min(low, first), max(high, past)
    if own["per_grain"] or own["worth"]:
        first, past = _queue_scope(table, lost, before, after)
        low, high = min(low, first), max(high, past)
    best, best_worth = NOBODY, 0.0
    for in_pass in range(2):
        if in_pass:
            low, high = table.groups.starts[it["group"]], table.groups.starts[it["group"] + 1]
        stride = 1 + (high - low) // _LOOKS
        for at in range(low + below(move.rng, stride) if stride > 1 else low, high, stride):
            option = signed(table.groups.items[at]) if in_pass else at
            if option == lost or not has_room(table, option):
                continue
            before, after = neighbours(table, option)
            if collide(table, before, option) or collide(table, option, after):
                continue
            worth = _worth(table, move, option, before, after)
            if worth > best_worth:
                best, best_worth = option, worth
    return best


@inline
def _make_room(table: Timetable, move: Ejections, option: int) -> bool:
    """Flip the option, after dropping what stands in its way. False if that cannot be done."""
    while move.counters[FLIPS] < _MOST_EJECTED:
        obstacle = option if table.chosen[option] else _obstacle(table, move, option)
        if obstacle == NOBODY:
            break
        _flip(table, move, obstacle)
        if obstacle == option:
            return True
    return False


@inline
def _try(table: Timetable, move: Ejections, option: int) -> bool:
    """Make a move, and say whether it is valid."""
    if not _make_room(table, move, option):
        return False
    losers = move.counters[FLIPS]
    if table.chosen[option]:
        losers -= 1
        for _ in range(_MOST_TRADED):
            needless = _needless(table, move, option)
            if needless == NOBODY:
                break
            _flip(table, move, needless)
    for loser in range(losers):
        for _ in range(_MOST_TRADED):
            other = _replacement(table, move, signed(move.flipped[loser]))
            if other == NOBODY:
                break
            _flip(table, move, other)
    return not table.totals[MISSING]


@inline
def _keep_if_best(table: Timetable, move: Ejections) -> None:
    counters, totals = move.counters, table.totals
    for option in move.flipped[: counters[FLIPS]]:
        if not move.is_stale[option]:
            move.is_stale[option] = True
            move.stale[counters[NUM_STALE]] = option
            counters[NUM_STALE] += 1
    lead = counters[BEST_SHORTFALL] - totals[SHORTFALL]
    if lead > 0 or (lead == 0 and totals[OBJECTIVE] < counters[BEST_OBJECTIVE]):
        counters[BEST_SHORTFALL], counters[BEST_OBJECTIVE] = totals[SHORTFALL], totals[OBJECTIVE]
        for option in move.stale[: counters[NUM_STALE]]:
            move.best[option], move.is_stale[option] = table.chosen[option], False
        counters[NUM_STALE] = 0


@inline
def _pick(table: Timetable, move: Ejections) -> int:
    """A random option or, now and then, the first of several that would lessen the shortfall."""
    if table.totals[SHORTFALL] > 0 and below(move.rng, _FOCUS_EVERY) == 0:
        for _ in range(_FOCUS_DRAWS):
            option = below(move.rng, len(table.chosen))
            before, after = neighbours(table, option)
            if not table.chosen[option] and relief(table, option, before, after) > 0:
                return option
    return below(move.rng, len(table.chosen))


@kernel
def propose(table: Timetable, move: Ejections, temperature: float, count: int) -> None:
    """Try so many moves, each on a random option, and keep them by Metropolis's rule."""
    for _ in range(count):
        move.counters[FLIPS], shortfall, objective = (
            0,
            table.totals[SHORTFALL],
            table.totals[OBJECTIVE],
        )
        valid = _try(table, move, _pick(table, move))
        flips, rise = move.counters[FLIPS], move.rate[0] * (table.totals[SHORTFALL] - shortfall)
        rise += move.weight * (table.totals[OBJECTIVE] - objective)
        if valid and (rise <= 0 or rise < -temperature * np.log(uniform(move.rng))):
            _keep_if_best(table, move)
        else:
            for at in range(flips):
                flip(table, signed(move.flipped[flips - 1 - at]))
