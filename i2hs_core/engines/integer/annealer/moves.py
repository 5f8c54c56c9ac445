"""The annealer's move, an ejection chain, and its weights on broken rows.

A move changes one variable, mends the sums that this breaks by changing others, and then takes the
savings that it has made room for. Within "exactly one" that is a swap, between two such rows an
exchange, and in a roster the penalties follow their shifts. Metropolis's rule judges it as a whole.
"""

from __future__ import annotations

import math

from i2hs_core.engines.integer.annealer.state import (
    BEST_COST,
    CLIMBED,
    COST,
    FEASIBLE,
    FREED,
    LONGEST_CHAIN,
    LOWERING,
    MOVES,
    OF_SUMS,
    PENDING,
    RAISING,
    SAVING,
    STEPS,
    UPHILL,
    WORK,
    Walk,
    relist,
)
from i2hs_core.runtime.jit import (
    any_of,
    below,
    drop,
    inline,
    kernel,
    put,
    signed,
    uniform,
    unsigned,
)

_NONE = -1
# While a sum is broken, this share of the moves begins at one. The others begin by raising a
# variable, by lowering one, or else by a saving, up to these shares.
_FOCUS, _RAISING, _LOWERING = 0.6, 0.6, 0.8
# So many terms are looked at to choose a step that mends, and so many savings tried in a sum.
_BREADTH, _SAVINGS = 1000, 6
# After so many moves each broken sum weighs this much more. Quicker growth never lets a run settle.
_PERIOD, _GROWTH, _HEAVIEST = 100, 1.1, 1e100


@kernel
def propose(walk: Walk, length: int, temperature: float, work: int) -> None:
    """Try moves until so many more terms have been looked at."""
    counters, figures = walk.counters, walk.figures
    end = counters[WORK] + work
    _keep_if_best(walk)
    while counters[WORK] < end:
        counters[MOVES] += 1
        counters[WORK] += 20
        counters[STEPS] = counters[PENDING] = counters[FREED] = 0
        allowed, cost = -temperature * math.log(uniform(walk.rng)), figures[COST]
        change = _try(walk, 1 + below(walk.rng, length), allowed)
        counters[UPHILL] += change > 0
        if change <= allowed:
            counters[CLIMBED] += change > 0
            _commit(walk)
        else:
            _undo(walk, 0)
            figures[COST] = cost
        counters[FEASIBLE] += not walk.broken.size[0]
        if counters[MOVES] % _PERIOD == 0:
            _reweigh(walk)


@inline
def _try(walk: Walk, length: int, allowed: float) -> float:
    """Make a move, and give the change in energy. The chain is cut where that is least."""
    counters, change, least = walk.counters, 0.0, math.inf
    if walk.broken.size[0] and uniform(walk.rng) < _FOCUS:
        _owe(walk, signed(any_of(walk.broken, walk.rng)), signed(0))
    else:
        side = _any_side(walk)
        if side == _NONE:
            return 0.0
        rise = _any_rise(walk, walk.room[side])
        has_rows = len(walk.slack) > 1
        if not has_rows and _cost_of(walk, side, rise) > allowed:
            return math.inf
        least = change = _step(walk, side, rise)
    steps, looked = counters[STEPS], 0
    while looked < counters[PENDING] and counters[STEPS] <= length:
        row, owed = walk.pending[looked, 0], walk.pending[looked, 1]
        if walk.slack[row] < owed:
            side, rise = _best_relief(walk, row, owed - walk.slack[row])
            if side == _NONE:
                break
            change += _step(walk, side, rise)
            if change < least:
                least, steps = change, counters[STEPS]
        looked += walk.slack[row] >= owed
    _undo(walk, steps)
    return least + _take_savings(walk)


@inline
def _any_side(walk: Walk) -> int:
    draw, moves = uniform(walk.rng), walk.moves
    listing = RAISING if draw < _RAISING else LOWERING if draw < _LOWERING else SAVING
    count = moves.ends[listing] - moves.starts[listing]
    if not count:
        return signed(_NONE)
    return signed(moves.sides[moves.members[moves.starts[listing] + below(walk.rng, count)]])


@inline
def _any_rise(walk: Walk, room: int) -> int:
    """Of any order of magnitude, and mostly small."""
    return signed(1 if room == 1 else room ** uniform(walk.rng) ** 2 + 0.5)


@inline
def _best_relief(walk: Walk, row: int, need: int) -> tuple[int, int]:
    """Of some variables that the move has not touched, the step that is best at once."""
    moves, counters = walk.moves, walk.counters
    first, end = moves.starts[OF_SUMS + 2 * row], moves.ends[OF_SUMS + 2 * row]
    best, best_rise, least = signed(_NONE), signed(0), math.inf
    slot, stop = first + below(walk.rng, end - first), counters[WORK] + _BREADTH
    for _ in range(end - first):
        member = unsigned(moves.members[unsigned(slot)])
        side = signed(moves.sides[member])
        if walk.moved[unsigned(side >> 1)] != counters[MOVES]:
            rise = walk.room[unsigned(side)]
            if rise > 1:
                rise = min(rise, (need - 1) // moves.coefficients[member] + 1)
            change = _cost_of(walk, side, rise) + _penalty_of(walk, side, rise)
            if change < least:
                best, best_rise, least = side, rise, change
            if counters[WORK] > stop:
                break
        slot = slot + 1 if slot + 1 < end else first
    return best, best_rise


@inline
def _take_savings(walk: Walk) -> float:
    """Raise the saving sides that the freed sums were in the way of, as far as breaks nothing."""
    moves, counters, change, looked = walk.moves, walk.counters, 0.0, 0
    while looked < counters[FREED] and counters[STEPS] < LONGEST_CHAIN - _SAVINGS:
        row = walk.freed[looked]
        first, end = moves.starts[OF_SUMS + 2 * row + 1], moves.ends[OF_SUMS + 2 * row + 1]
        slot, looked = first + below(walk.rng, end - first), looked + 1
        for _ in range(min(end - first, _SAVINGS)):
            side = signed(moves.sides[moves.members[slot]])
            if walk.slack[row] > 0 and walk.moved[side >> 1] != counters[MOVES]:
                rise = _free_rise(walk, side)
                if rise > 0 and _cost_of(walk, side, rise) < 0:
                    change += _step(walk, side, rise)
            slot = slot + 1 if slot + 1 < end else first
    return change


@inline
def _free_rise(walk: Walk, side: int) -> int:
    of_side, rise = walk.sums.of_side, walk.room[side]
    for place in range(unsigned(of_side.starts[side]), unsigned(of_side.starts[side + 1])):
        walk.counters[WORK] += 1
        slack, coefficient = walk.slack[unsigned(of_side.items[place])], of_side.coefficients[place]
        if slack < coefficient:
            return signed(0)
        if slack < coefficient * rise:
            rise = slack // coefficient
    return rise


@inline
def _cost_of(walk: Walk, side: int, rise: int) -> float:
    variable, step = unsigned(side >> 1), -rise if side & 1 else rise
    return step * (walk.fields[variable] + step * walk.objective.squares[variable])


@inline
def _penalty_of(walk: Walk, side: int, rise: int) -> float:
    of_side, change = walk.sums.of_side, 0.0
    first, middle = of_side.starts[unsigned(side & ~1)], of_side.starts[unsigned(side | 1)]
    end, step = of_side.starts[unsigned((side | 1) + 1)], -rise if side & 1 else rise
    walk.counters[WORK] += 4 + end - first
    for place in range(unsigned(first), unsigned(end)):
        row = unsigned(of_side.items[place])
        before = walk.slack[row]
        after = before - of_side.coefficients[place] * (step if place < unsigned(middle) else -step)
        change += walk.weights[row] * (min(before, 0) - min(after, 0))
    return change


@inline
def _step(walk: Walk, side: int, rise: int) -> float:
    """Raise a side as a part of the move, and give the change in energy."""
    of_side, counters, slack = walk.sums.of_side, walk.counters, walk.slack
    walk.steps[counters[STEPS], 0], walk.steps[counters[STEPS], 1] = side, rise
    counters[STEPS] += 1
    walk.moved[side >> 1] = counters[MOVES]
    change = _shift(walk, side, rise)
    for place in range(unsigned(of_side.starts[side]), unsigned(of_side.starts[side + 1])):
        row = unsigned(of_side.items[place])
        before = slack[row]
        slack[row] = after = before - rise * of_side.coefficients[place]
        if after < 0:
            change += walk.weights[row] * (min(before, 0) - after)
            _owe(walk, signed(row), min(before, 0))
    for place in range(
        unsigned(of_side.starts[side ^ 1]), unsigned(of_side.starts[(side ^ 1) + 1])
    ):
        row = unsigned(of_side.items[place])
        before = slack[row]
        slack[row] = after = before + rise * of_side.coefficients[place]
        if before < walk.sums.widest[row]:
            change += walk.weights[row] * (min(before, 0) - min(after, 0))
            listing = OF_SUMS + 2 * signed(row) + 1
            holds_some = walk.moves.ends[listing] > walk.moves.starts[listing]
            if after > 0 and holds_some and counters[FREED] < len(walk.freed):
                walk.freed[counters[FREED]] = row
                counters[FREED] += 1
    counters[WORK] += 2 * (of_side.starts[(side | 1) + 1] - of_side.starts[side & ~1])
    return change


@inline
def _shift(walk: Walk, side: int, rise: int) -> float:
    """Change a value and the objective, but no sum. Gives the change in cost."""
    variable, step = side >> 1, -rise if side & 1 else rise
    change, couplings = _cost_of(walk, side, rise), walk.objective.couplings
    walk.room[side] -= rise
    walk.room[side ^ 1] += rise
    walk.figures[COST] += change
    walk.fields[variable] += 2 * step * walk.objective.squares[variable]
    first, end = couplings.starts[variable], couplings.starts[variable + 1]
    walk.counters[WORK] += 4 + ((end - first) >> 1)
    for place in range(unsigned(first), unsigned(end)):
        walk.fields[unsigned(couplings.items[place])] += step * couplings.coefficients[place]
    return change


@inline
def _owe(walk: Walk, row: int, slack: int) -> None:
    count = walk.counters[PENDING]
    if count < len(walk.pending):
        walk.pending[count, 0], walk.pending[count, 1] = row, slack
        walk.counters[PENDING] = count + 1


@inline
def _undo(walk: Walk, kept: int) -> None:
    of_side = walk.sums.of_side
    while walk.counters[STEPS] > kept:
        walk.counters[STEPS] -= 1
        side, rise = walk.steps[walk.counters[STEPS], 0], walk.steps[walk.counters[STEPS], 1]
        _shift(walk, side ^ 1, rise)
        walk.moved[side >> 1] = 0
        for each, step in ((side, rise), (side ^ 1, -rise)):
            for place in range(unsigned(of_side.starts[each]), unsigned(of_side.starts[each + 1])):
                walk.slack[unsigned(of_side.items[place])] += step * of_side.coefficients[place]


@inline
def _commit(walk: Walk) -> None:
    """Only now do the lists and the bag of broken sums follow, since most moves are undone."""
    of_side, broken = walk.sums.of_side, walk.broken
    for step in range(walk.counters[STEPS]):
        variable = walk.steps[step, 0] >> 1
        for side in range(2 * variable, 2 * variable + 2):
            relist(walk, side)
        if walk.changed.places[variable] < 0:
            put(walk.changed, variable)
        first, end = of_side.starts[2 * variable], of_side.starts[2 * variable + 2]
        walk.counters[WORK] += 2 * (end - first)
        for row in of_side.items[first:end]:
            if walk.slack[row] < 0 and broken.places[row] < 0:
                put(broken, signed(row))
            elif walk.slack[row] >= 0 and broken.places[row] >= 0:
                drop(broken, signed(row))
    _keep_if_best(walk)


@inline
def _keep_if_best(walk: Walk) -> None:
    if not walk.broken.size[0] and walk.figures[COST] < walk.figures[BEST_COST]:
        walk.figures[BEST_COST] = walk.figures[COST]
        while walk.changed.size[0]:
            variable = signed(walk.changed.members[0])
            walk.best[variable] = walk.room[2 * variable + 1]
            drop(walk.changed, variable)


@inline
def _reweigh(walk: Walk) -> None:
    """Each broken sum weighs more. The annealer lets all sink while solutions are frequent."""
    walk.counters[WORK] += walk.broken.size[0]
    for row in walk.broken.members[: walk.broken.size[0]]:
        walk.weights[row] = min(walk.weights[row] * _GROWTH, _HEAVIEST)
