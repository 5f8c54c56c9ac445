"""The solver's main loop: propagate, learn from a conflict, or decide."""

from __future__ import annotations

from i2hs_core.engines.integer.sat.analyze import analyze
from i2hs_core.engines.integer.sat.propagate import attach, loosen, propagate
from i2hs_core.engines.integer.sat.state import (
    ARENA_END,
    ASSIGNED,
    BEFORE,
    CLAUSE,
    CONFLICTS,
    DEPTH,
    GLUE,
    HEADER,
    LEARNT,
    LEVEL,
    NEW,
    NEXT_ASSUMPTION,
    NONE,
    OLD,
    PROPAGATED,
    SIDE,
    SIZE,
    TICKS,
    WAITING,
    Lcg,
    assign,
    is_false,
    is_fixed,
)
from i2hs_core.problem.rows import Integers
from i2hs_core.runtime.jit import inline, kernel, signed
from i2hs_core.search.decision_queue import reopen

MODEL, ASSUMED, EXHAUSTED, PAUSED, FULL = range(5)
# What to do once the assumptions are made: stop, decide by the phases, or save phases as well.
STOP, KEEP_PHASES, SAVE_PHASES = range(3)


@kernel
def descend(lcg: Lcg, assumptions: Integers, conflicts: int, ticks: int, mode: int) -> int:
    """Search on from the trail as it stands, until the counts of conflicts or ticks reach these.

    Each assumption is a side and a bound. They are decided first, in order. One that is false by
    its turn gives way: its side goes as far towards the bound as it can.
    """
    counters = lcg.counters
    while True:
        if _is_full(lcg):
            return FULL
        conflict = propagate(lcg)
        if conflict != NONE:
            counters[CONFLICTS] += 1
            size = analyze(lcg, conflict)
            if not size:
                return EXHAUSTED
            learn(lcg, size, len(assumptions), mode == SAVE_PHASES)
        elif not counters[LEVEL]:
            _clear_trail(lcg)
        if counters[CONFLICTS] >= conflicts or counters[TICKS] >= ticks:
            return PAUSED
        if conflict == NONE and not _assume(lcg, assumptions):
            if mode == STOP:
                return ASSUMED
            if not _decide(lcg):
                return MODEL


@inline
def _is_full(lcg: Lcg) -> bool:
    """Whether one more clause, or fixing every variable, might find no room."""
    counters, sides = lcg.counters, len(lcg.lower)
    if counters[ARENA_END] + HEADER + 2 * sides > len(lcg.arena):
        return True
    return counters[LEVEL] > 0 and counters[ASSIGNED] + sides // 2 + 2 > len(lcg.trail)


@inline
def _clear_trail(lcg: Lcg) -> None:
    """What rests on no decision is never undone or explained."""
    for entry in range(lcg.counters[ASSIGNED]):
        lcg.newest[lcg.trail[entry, SIDE]] = NONE
    lcg.counters[ASSIGNED] = lcg.counters[PROPAGATED] = 0


@inline
def _assume(lcg: Lcg, assumptions: Integers) -> bool:
    counters = lcg.counters
    while counters[NEXT_ASSUMPTION] < len(assumptions):
        side = assumptions[counters[NEXT_ASSUMPTION], 0]
        bound = min(assumptions[counters[NEXT_ASSUMPTION], 1], -lcg.lower[side ^ 1])
        if lcg.lower[side] < bound:
            _open_level(lcg, side, bound)
            return True
        counters[NEXT_ASSUMPTION] += 1
    return False


@inline
def _decide(lcg: Lcg) -> bool:
    """Move the open variable that was last in a conflict towards its phase, if one is open."""
    variable, ring = lcg.queue.foremost[0], len(lcg.phases)
    while variable != ring and is_fixed(lcg, variable):
        lcg.queue.foremost[0] = variable
        variable = signed(lcg.queue.behind[variable])
    if variable == ring:
        return False
    side, phase = 2 * variable, lcg.phases[variable]
    if phase <= lcg.lower[side]:
        _open_level(lcg, side + 1, -lcg.lower[side])
    else:
        _open_level(lcg, side, -lcg.lower[side + 1] if is_false(lcg, side, phase) else phase)
    return True


@inline
def _open_level(lcg: Lcg, side: int, bound: int) -> None:
    counters = lcg.counters
    lcg.levels[counters[LEVEL], 0] = counters[ASSIGNED]
    lcg.levels[counters[LEVEL], 1] = counters[NEXT_ASSUMPTION]
    counters[LEVEL] += 1
    assign(lcg, side, bound, signed(NONE))


@kernel
def learn(lcg: Lcg, size: int, assumptions: int, save_phases: bool) -> None:
    """Keep the clause that denies the entries in `clause`, and jump back to deny the first.

    Among the assumptions it goes back one level only, or they would all have to be made again.
    """
    counters, entries, trail, arena = lcg.counters, lcg.clause, lcg.trail, lcg.arena
    clause, glue = counters[ARENA_END], 0
    for place in range(1, size):
        level = trail[entries[place], DEPTH]
        glue += lcg.level_stamps[level] != counters[CONFLICTS]
        lcg.level_stamps[level] = counters[CONFLICTS]
        if level > trail[entries[1], DEPTH]:
            entries[1], entries[place] = entries[place], entries[1]
    for place in range(size):
        arena[clause + HEADER + 2 * place] = trail[entries[place], SIDE] ^ 1
        arena[clause + HEADER + 2 * place + 1] = 1 - trail[entries[place], NEW]
    target, reason = signed(0), signed(NONE)
    if size > 1:
        target, reason = signed(trail[entries[1], DEPTH]), CLAUSE - clause
        while target < trail[entries[0], DEPTH] - 1 and lcg.levels[target, 1] < assumptions:
            target += 1
        arena[clause + SIZE], arena[clause + GLUE] = size, glue
        counters[ARENA_END] += HEADER + 2 * size
        counters[LEARNT] += 1
        attach(lcg, clause)
    backtrack(lcg, target, save_phases)
    assign(lcg, arena[clause + HEADER], arena[clause + HEADER + 1], reason)


@kernel
def backtrack(lcg: Lcg, level: int, save_phases: bool) -> None:
    """Undo every decision after the first `level`."""
    counters, trail = lcg.counters, lcg.trail
    if level >= counters[LEVEL]:
        return
    for entry in range(counters[ASSIGNED] - 1, lcg.levels[level, 0] - 1, -1):
        side = signed(trail[entry, SIDE])
        if entry < counters[PROPAGATED]:
            loosen(lcg, side, signed(trail[entry, NEW]) - trail[entry, OLD])
        if save_phases and is_fixed(lcg, side >> 1):
            lcg.phases[side >> 1] = lcg.lower[side & ~1]
        lcg.lower[side], lcg.newest[side] = trail[entry, OLD], trail[entry, BEFORE]
        reopen(lcg.queue, side >> 1)
    for row in lcg.waiting[: counters[WAITING]]:
        lcg.is_waiting[row] = False
    counters[ASSIGNED] = counters[PROPAGATED] = lcg.levels[level, 0]
    counters[LEVEL], counters[NEXT_ASSUMPTION], counters[WAITING] = level, lcg.levels[level, 1], 0
