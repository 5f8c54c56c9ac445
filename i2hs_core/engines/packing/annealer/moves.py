"""The annealing move for packings: choose an option, and drop whatever it collides with.

Groups, cores and limits hold after every move. Floors do not, or a request could never be served
by two tracks: options that leave a capacity under its floor forfeit a share of their worth.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.choice import (
    BROKEN,
    NOBODY,
    PROFIT,
    STAMP,
    State,
    cost,
    enlist,
    flip,
    is_listed,
    is_short,
    list_collisions,
)
from i2hs_core.engines.packing.layout import Layout, Tallies
from i2hs_core.problem.rows import Floats, Mask
from i2hs_core.runtime.jit import Rng, advanced, below, inline, kernel, new_rng, signed, unsigned

CURSOR, BEST_PROFIT, NUM_STALE = range(3)

# Spreads a draw over 64 bits, as the state of the stream that one call keeps for itself.
_SPREAD = np.uint64(0x9E37_79B9_7F4A_7C15)
_DRAW_BITS = 12
# Quantiles of the loss that the heat-bath rule allows at temperature 1. Metropolis's rule takes
# every tie, and so would go round in circles when options are proposed in a fixed order.
_SHARES = (np.arange(2**_DRAW_BITS) + 0.5) / 2**_DRAW_BITS
_ALLOWANCES = np.log(1 / _SHARES - 1)
# A full capacity drops the least dense of this many of its options, drawn at random.
_TOURNAMENT = 4


class Chain(NamedTuple):
    """Where a run stands, and the best valid choice that it has seen."""

    best: Mask
    stale: NDArray[np.int32]
    """The options that were flipped since `best` was saved, each once."""
    is_stale: Mask
    allowances: Floats
    counters: NDArray[np.int64]
    rng: Rng


def begin_chain(state: State, seed: int) -> Chain:
    """A Markov chain from a valid state."""
    count = len(state.chosen)
    counters = np.array([0, state.totals[PROFIT], 0], np.int64)
    stale, is_stale = np.zeros(count, np.int32), np.zeros(count, np.bool_)
    return Chain(state.chosen.copy(), stale, is_stale, _ALLOWANCES, counters, new_rng(seed))


@inline
def _worth(tallies: Tallies, state: State, option: int) -> float:
    """The option's weight, and its effect on its charge at the present slope."""
    slope = state.slope[unsigned(tallies.charge[option])]
    return state.guide[option] + slope * tallies.relief[option]


@inline
def _is_stranded(tallies: Tallies, state: State, option: int) -> bool:
    tally = unsigned(tallies.floored[option])
    return is_short(tallies, tally, state.used[tally])


@inline
def _may_pay(layout: Layout, state: State, option: int, allowance: float, forfeit: float) -> bool:
    """A quick estimate, which turns down nearly all proposals."""
    tallies, runs = layout.tallies, layout.runs
    worth = _worth(tallies, state, option)
    budget = allowance + worth * (1 + forfeit * _is_stranded(tallies, state, option))
    if state.pressure[option] > budget:
        return False
    state.totals[STAMP] += 1
    run, end = unsigned(runs.starts[option]), unsigned(runs.starts[option + unsigned(1)])
    while run < end:
        group, last = unsigned(runs.items[run]), unsigned(runs.items[run + unsigned(1)])
        run += unsigned(2)
        while group < last:
            if state.holder[group] == NOBODY:
                group += unsigned(1)
                continue
            holder = unsigned(state.holder[group])
            group = unsigned(state.held_until[group])
            if not is_listed(state, holder):
                state.stamps[holder] = state.totals[STAMP]
                kept = 1 - forfeit * _is_stranded(tallies, state, holder)
                budget -= kept * _worth(tallies, state, holder)
                if budget < 0:
                    return False
    return True


@inline
def _list_core_victims(layout: Layout, state: State, chain: Chain, option: int, count: int) -> int:
    """From each core that the option would fill, list the lightest other, unless one is listed."""
    cores, cores_of = layout.cores, layout.cores_of
    for index in range(cores_of.starts[option], cores_of.starts[option + 1]):
        core = cores_of.items[index]
        if state.room[core]:
            continue
        victim = NOBODY
        for at in range(cores.starts[core], cores.starts[core + 1]):
            other = signed(cores.items[at])
            if other == option:
                continue
            if is_listed(state, other):
                victim = other
                break
            margin = 1 if victim == NOBODY else state.guide[victim] - state.guide[other]
            if margin > 0 or (margin == 0 and below(chain.rng, 2)):
                victim = other
        count = enlist(state, victim, count)
    return count


@inline
def _capacity_victim(tallies: Tallies, state: State, chain: Chain, tally: int) -> int:
    """A chosen option of the capacity that is not yet listed, likely one of little density."""
    victim, least, drawn = NOBODY, np.inf, 0
    enrolled = state.enrolled[tally]
    while drawn < min(_TOURNAMENT, enrolled - 1) or victim == NOBODY:
        drawn += 1
        entry = state.roster[tallies.roster_starts[tally] + below(chain.rng, enrolled)]
        other = signed(tallies.options[entry])
        density = state.guide[other] / tallies.amounts[entry]
        if density < least and not is_listed(state, other):
            victim, least = other, density
    return victim


@inline
def _pencil(tallies: Tallies, state: State, option: int, sign: int, forfeit: float) -> float:
    """Count the option in or out of `used` alone, and give the gain."""
    gain = float(sign * state.guide[option])
    for entry in range(tallies.of.starts[option], tallies.of.starts[option + 1]):
        tally = tallies.of.items[entry]
        before = state.used[tally]
        after = before + sign * tallies.amounts[entry]
        state.used[tally] = after
        gain += cost(tallies, tally, before) - cost(tallies, tally, after)
        stranded = after * is_short(tallies, tally, after)
        stranded -= before * is_short(tallies, tally, before)
        if stranded:
            density = _worth(tallies, state, unsigned(option)) / tallies.amounts[entry]
            gain -= forfeit * density * stranded
    return gain


@inline
def _weigh_move(
    layout: Layout, state: State, chain: Chain, option: int, forfeit: float
) -> tuple[float, int]:
    """List the flips of a move, the option's own last. Gives the gain and their number."""
    tallies = layout.tallies
    state.totals[STAMP] += 1
    count, gain, entry = 0, 0.0, tallies.of.starts[option + 1]
    if not state.chosen[option]:
        count = list_collisions(layout, state, option, 0)
        count = _list_core_victims(layout, state, chain, option, count)
        entry = tallies.of.starts[option]
    pencilled = 0
    while pencilled < count or entry < tallies.of.starts[option + 1]:
        if pencilled < count:
            gain += _pencil(tallies, state, signed(state.listed[pencilled]), -1, forfeit)
            pencilled += 1
            continue
        tally = tallies.of.items[entry]
        if state.used[tally] + tallies.amounts[entry] > tallies.limits[tally]:
            count = enlist(state, _capacity_victim(tallies, state, chain, tally), count)
        else:
            entry += 1
    gain += _pencil(tallies, state, option, -1 if state.chosen[option] else 1, forfeit)
    count = enlist(state, option, count)
    for index in range(count):
        flipped = signed(state.listed[index])
        _pencil(tallies, state, flipped, 1 if state.chosen[flipped] else -1, 0.0)
    return gain, count


@inline
def _make_move(layout: Layout, state: State, chain: Chain, count: int) -> None:
    for index in range(count):
        option = signed(state.listed[index])
        flip(layout, state, option)
        if not chain.is_stale[option]:
            chain.is_stale[option] = True
            chain.stale[chain.counters[NUM_STALE]] = option
            chain.counters[NUM_STALE] += 1
    if state.totals[PROFIT] > chain.counters[BEST_PROFIT] and not state.totals[BROKEN]:
        chain.counters[BEST_PROFIT] = state.totals[PROFIT]
        for index in range(chain.counters[NUM_STALE]):
            option = chain.stale[index]
            chain.best[option], chain.is_stale[option] = state.chosen[option], False
        chain.counters[NUM_STALE] = 0


@kernel
def propose(
    layout: Layout, state: State, chain: Chain, proposals: int, temperature: float, forfeit: float
) -> int:
    """Propose to flip the next options in turn, by the heat-bath rule. Gives the moves made."""
    option, size = unsigned(chain.counters[CURSOR]), unsigned(len(state.chosen))
    random = np.uint64(below(chain.rng, 2**31)) * _SPREAD | np.uint64(1)
    is_plain = len(layout.runs.items) == 0 and len(layout.tallies.costs) == len(state.used)
    moves = 0
    for _ in range(proposals):
        option = option + unsigned(1) if option + unsigned(1) < size else unsigned(0)
        random = advanced(random)
        allowance = temperature * chain.allowances[random >> np.uint64(64 - _DRAW_BITS)]
        if is_plain:
            weight = state.guide[option]
            # Options lighter than the temperature would only flicker, at the price of most moves.
            if state.pressure[option] - weight > allowance or weight < temperature:
                continue
            if state.chosen[option] and weight > allowance and not state.totals[BROKEN]:
                continue
        elif not (state.chosen[option] or _may_pay(layout, state, option, allowance, forfeit)):
            continue
        gain, count = _weigh_move(layout, state, chain, signed(option), forfeit)
        if gain + allowance > 0:
            _make_move(layout, state, chain, count)
            moves += 1
    chain.counters[CURSOR] = option
    return moves
