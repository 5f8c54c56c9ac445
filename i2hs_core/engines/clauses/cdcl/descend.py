"""The solver's main loop: propagate, learn from a conflict, or decide."""

from i2hs_core.engines.clauses.cdcl.analyze import analyze
from i2hs_core.engines.clauses.cdcl.propagate import NO_CONFLICT, attach, propagate, uncount
from i2hs_core.engines.clauses.cdcl.state import (
    ARENA_END,
    ASSIGNED,
    CONFLICTS,
    DECIDED,
    FALSE,
    GLUE,
    HEADER,
    LEARNT,
    LEVEL,
    NEXT_ASSUMPTION,
    OPEN,
    PROPAGATED,
    SAVED,
    SIZE,
    TICKS,
    USED,
    Cdcl,
    Int32s,
    assign,
)
from i2hs_core.runtime.jit import inline, kernel, signed, unsigned
from i2hs_core.search.decision_queue import reopen

MODEL, REFUSED, EXHAUSTED, PAUSED, FULL = range(5)


@kernel
def descend(
    cdcl: Cdcl, assumptions: Int32s, demands: int, conflicts: int, ticks: int, save_phases: bool
) -> int:
    """Search on from the trail as it stands, until the counts of conflicts or ticks reach these.

    The `assumptions` are decided first, in order. One that is false by its turn is passed over,
    unless it is among the first `demands`.
    """
    counters = cdcl.counters
    while True:
        if len(cdcl.arena) - counters[ARENA_END] < HEADER + len(cdcl.trail):
            return FULL
        conflict = propagate(cdcl)
        if conflict != NO_CONFLICT:
            if not counters[LEVEL]:
                return EXHAUSTED
            counters[CONFLICTS] += 1
            _learn(cdcl, analyze(cdcl, conflict), len(assumptions), save_phases)
        elif counters[CONFLICTS] >= conflicts or counters[TICKS] >= ticks:
            return PAUSED
        else:
            literal = _next_decision(cdcl, assumptions, demands)
            if literal < 0:
                return MODEL
            if cdcl.truth[literal] == FALSE:
                return REFUSED
            for counter in range(SAVED):
                cdcl.saved[counters[LEVEL], counter] = counters[counter]
            counters[LEVEL] += 1
            assign(cdcl, literal, signed(DECIDED))


@inline
def _next_decision(cdcl: Cdcl, assumptions: Int32s, demands: int) -> int:
    """An assumption, or else the variable that was last in a conflict."""
    counters, truth = cdcl.counters, cdcl.truth
    while counters[NEXT_ASSUMPTION] < len(assumptions):
        assumption = signed(assumptions[counters[NEXT_ASSUMPTION]])
        if truth[assumption] == OPEN or (
            truth[assumption] == FALSE and counters[NEXT_ASSUMPTION] < demands
        ):
            return assumption
        counters[NEXT_ASSUMPTION] += 1
    if counters[ASSIGNED] == len(cdcl.trail):
        return -1
    variable = cdcl.queue.foremost[0]
    while truth[unsigned(2 * variable)] != OPEN:
        variable = signed(cdcl.queue.behind[unsigned(variable)])
    cdcl.queue.foremost[0] = variable
    return 2 * variable + (not cdcl.phases[variable])


@inline
def _learn(cdcl: Cdcl, size: int, assumptions: int, save_phases: bool) -> None:
    """Jump back to where the learnt clause implies its first literal, and keep the clause."""
    counters, clause, levels = cdcl.counters, cdcl.clause, cdcl.levels
    glue = 0
    for place in range(1, size):
        level = levels[clause[place] >> 1]
        glue += cdcl.level_stamps[level] != counters[CONFLICTS]
        cdcl.level_stamps[level] = counters[CONFLICTS]
        if level > levels[clause[1] >> 1]:
            clause[1], clause[place] = clause[place], clause[1]
    target = signed(levels[clause[1] >> 1] if size > 1 else 0)
    # Going back among the assumptions would mean deciding them all again.
    while 0 < target < counters[LEVEL] - 1 and cdcl.saved[target, NEXT_ASSUMPTION] < assumptions:
        target += 1
    backtrack(cdcl, target, save_phases)
    reason = signed(DECIDED)
    if size > 1:
        arena, reason = cdcl.arena, counters[ARENA_END]
        arena[reason + SIZE], arena[reason + GLUE] = size, glue
        arena[reason + USED] = counters[CONFLICTS]
        for place in range(size):
            arena[reason + HEADER + place] = clause[place]
        cdcl.learnt[counters[LEARNT]] = reason
        counters[LEARNT] += 1
        counters[ARENA_END] += HEADER + size
        attach(cdcl, reason)
    assign(cdcl, signed(clause[0]), reason)


@kernel
def backtrack(cdcl: Cdcl, level: int, save_phases: bool) -> None:
    """Undo every decision after the first `level`."""
    counters = cdcl.counters
    if level < counters[LEVEL]:
        for literal in cdcl.trail[cdcl.saved[level, ASSIGNED] : counters[PROPAGATED]]:
            uncount(cdcl, signed(literal ^ 1))
        for literal in cdcl.trail[cdcl.saved[level, ASSIGNED] : counters[ASSIGNED]]:
            cdcl.truth[literal] = cdcl.truth[literal ^ 1] = OPEN
            reopen(cdcl.queue, signed(literal >> 1))
            if save_phases:
                cdcl.phases[literal >> 1] = not literal & 1
        for counter in range(SAVED):
            counters[counter] = cdcl.saved[level, counter]
        counters[LEVEL], counters[PROPAGATED] = level, counters[ASSIGNED]
