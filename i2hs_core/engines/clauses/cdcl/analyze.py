"""Conflict analysis: the clause of the first unique implication point, minimised."""

from i2hs_core.engines.clauses.cdcl.state import (
    ASSIGNED,
    BINARY,
    CLASHING,
    CONFLICTS,
    DECIDED,
    HEADER,
    LEVEL,
    LOST,
    OBJECTIVE,
    SIZE,
    TICKS,
    USED,
    Cdcl,
)
from i2hs_core.runtime.jit import inline, signed
from i2hs_core.search.decision_queue import bump


@inline
def analyze(cdcl: Cdcl, conflict: int) -> int:
    """Write the learnt clause to `clause`, its asserting literal first, and give its size."""
    counters, seen = cdcl.counters, cdcl.seen
    size, pending, place = 1, 0, counters[ASSIGNED]
    reason, implied, lost = conflict, -1, counters[LOST]
    while True:
        first, end = _written_out(cdcl, reason, lost)
        if reason >= 0:
            cdcl.arena[reason + USED] = counters[CONFLICTS]
        elif reason <= BINARY and implied < 0:
            cdcl.arena[end] = counters[CLASHING]
            end += 1
        for literal in cdcl.arena[first:end]:
            variable = signed(literal >> 1)
            if literal != implied and not seen[variable] and cdcl.levels[variable]:
                seen[variable] = True
                bump(cdcl.queue, variable)
                if cdcl.levels[variable] == counters[LEVEL]:
                    pending += 1
                else:
                    cdcl.clause[size] = literal
                    size += 1
        place -= 1
        while not seen[cdcl.trail[place] >> 1]:
            place -= 1
        implied = cdcl.trail[place]
        seen[implied >> 1] = False
        pending -= 1
        if not pending:
            cdcl.clause[0] = implied ^ 1
            return _minimise(cdcl, size)
        reason, lost = cdcl.reasons[implied >> 1], cdcl.lost_before[implied >> 1]


@inline
def _written_out(cdcl: Cdcl, reason: int, lost: int) -> tuple[int, int]:
    """Where in the arena a reason's false literals stand. The one it implies may be among them."""
    if reason >= 0:
        return reason + HEADER, reason + HEADER + cdcl.arena[reason + SIZE]
    if reason <= BINARY:
        cdcl.arena[0] = BINARY - reason
        return 0, 1
    cdcl.counters[TICKS] += lost
    for place in range(lost):
        cdcl.arena[place] = cdcl.lost[place]
    return 0, lost


@inline
def _minimise(cdcl: Cdcl, size: int) -> int:
    """Drop the literals that the others imply, and clear what analysis has marked."""
    stamp = -cdcl.counters[CONFLICTS]
    for place in range(1, size):
        cdcl.marked[place - 1] = cdcl.clause[place] >> 1
        cdcl.level_stamps[cdcl.levels[cdcl.clause[place] >> 1]] = stamp
    kept, marks = 1, size - 1
    for literal in cdcl.clause[1:size]:
        more = _mark_if_implied(cdcl, signed(literal >> 1), marks, stamp)
        if more >= 0:
            marks = more
        else:
            cdcl.clause[kept] = literal
            kept += 1
    for variable in cdcl.marked[:marks]:
        cdcl.seen[variable] = False
    return kept


@inline
def _mark_if_implied(cdcl: Cdcl, variable: int, marks: int, stamp: int) -> int:
    """If marked variables imply this one, mark those between and give the new count; else -1."""
    visited = end = marks
    while True:
        reason = signed(cdcl.reasons[variable])
        if OBJECTIVE <= reason <= DECIDED or cdcl.level_stamps[cdcl.levels[variable]] != stamp:
            for other in cdcl.marked[marks:end]:
                cdcl.seen[other] = False
            return -1
        first, last = _written_out(cdcl, reason, signed(0))
        for literal in cdcl.arena[first:last]:
            if not cdcl.seen[literal >> 1] and cdcl.levels[literal >> 1]:
                cdcl.seen[literal >> 1] = True
                cdcl.marked[end] = literal >> 1
                end += 1
        if visited == end:
            return end
        variable = cdcl.marked[visited]
        visited += 1
