"""Conflict analysis: the clause of the first unique implication point, in the trail's entries."""

from __future__ import annotations

from i2hs_core.engines.integer.sat.state import (
    ASSIGNED,
    BEFORE,
    CLAUSE,
    DEPTH,
    HEADER,
    NEW,
    NONE,
    OLD,
    REASON,
    SIDE,
    SIZE,
    TICKS,
    Lcg,
)
from i2hs_core.runtime.jit import inline, signed, unsigned
from i2hs_core.search.decision_queue import bump, reopen

# Minimising a clause does not look into sums that are longer than this.
_LONGEST_MINIMISED = 60


@inline
def analyze(lcg: Lcg, conflict: int) -> int:
    """Write to `clause` the entries that cannot hold together, the last first; give how many.

    It gives 0 if the conflict rests on no decision.
    """
    trail, seen, entry = lcg.trail, lcg.seen, lcg.counters[ASSIGNED]
    count, level = _explain(lcg, conflict, entry), 0
    for cause in lcg.causes[:count]:
        level = max(level, trail[cause, DEPTH])
    if not level:
        return 0
    size, pending = 1, 0
    while True:
        for cause in lcg.causes[:count]:
            if not seen[cause]:
                seen[cause] = True
                bump(lcg.queue, signed(trail[cause, SIDE] >> 1))
                reopen(lcg.queue, signed(trail[cause, SIDE] >> 1))
                if trail[cause, DEPTH] == level:
                    pending += 1
                else:
                    lcg.clause[size] = cause
                    size += 1
        entry -= 1
        while not seen[entry]:
            entry -= 1
        pending -= 1
        if not pending:
            lcg.clause[0] = entry
            return minimise(lcg, size)
        seen[entry] = False
        count = _explain(lcg, signed(trail[entry, REASON]), entry)


@inline
def _explain(lcg: Lcg, reason: int, entry: int) -> int:
    """Write to `causes` the entries that forced this one, or the conflict after the last one."""
    implied = signed(lcg.trail[entry, SIDE] if entry < lcg.counters[ASSIGNED] else NONE)
    if reason >= 0:
        return _explain_by_sum(lcg, reason, entry, implied)
    first, count = CLAUSE - reason + HEADER, 0
    for place in range(first, first + 2 * lcg.arena[first - HEADER + SIZE], 2):
        if lcg.arena[place] != implied:
            cause = signed(lcg.newest[lcg.arena[place] ^ 1])
            while cause != NONE and lcg.trail[cause, OLD] > -lcg.arena[place + 1]:
                cause = signed(lcg.trail[cause, BEFORE])
            if cause != NONE and lcg.trail[cause, DEPTH]:
                lcg.causes[count] = cause
                count += 1
    return count


@inline
def _explain_by_sum(lcg: Lcg, row: int, entry: int, implied: int) -> int:
    """The terms' bounds at the time, less as many of the narrowest as the sum can spare."""
    terms, trail = lcg.sums.terms, lcg.trail
    first, end = terms.starts[row], terms.starts[row + 1]
    surplus, count = -1 - lcg.limits[row], 0
    lcg.counters[TICKS] += end - first
    for place in range(unsigned(first), unsigned(end)):
        side = unsigned(terms.items[place])
        cause, bound = signed(lcg.newest[side]), lcg.lower[side]
        if signed(side) == implied ^ 1:
            cause, bound = NONE, 1 - trail[entry, NEW]
        while cause >= entry:
            cause, bound = signed(trail[cause, BEFORE]), signed(trail[cause, OLD])
        surplus += terms.coefficients[place] * bound
        if cause != NONE and trail[cause, DEPTH]:
            lcg.causes[count], lcg.weights[count] = cause, terms.coefficients[place]
            count += 1
    for place in range(count - 1 if surplus else -1, -1, -1):
        cause = signed(lcg.causes[place])
        while cause != NONE and trail[cause, DEPTH]:
            share = lcg.weights[place] * (signed(trail[cause, NEW]) - trail[cause, OLD])
            if share > surplus:
                break
            surplus, cause = surplus - share, signed(trail[cause, BEFORE])
        if cause == NONE or not trail[cause, DEPTH]:
            count -= 1
            cause = signed(lcg.causes[count])
        lcg.causes[place] = cause
    return count


@inline
def minimise(lcg: Lcg, size: int) -> int:
    """Keep one entry for a side, and none that the others imply. The marks are cleared."""
    clause, kept = lcg.clause, 1
    for place in range(1, size):
        entry = signed(clause[place])
        if not (_is_outdone(lcg, entry) or _is_implied(lcg, entry)):
            clause[kept], clause[place] = entry, clause[kept]
            kept += 1
    for entry in clause[:size]:
        lcg.seen[entry] = False
    return kept


@inline
def _is_outdone(lcg: Lcg, entry: int) -> bool:
    later = signed(lcg.newest[lcg.trail[entry, SIDE]])
    while later > entry and not lcg.seen[later]:
        later = signed(lcg.trail[later, BEFORE])
    return later > entry


@inline
def _is_implied(lcg: Lcg, entry: int) -> bool:
    """By marked entries that nothing outdoes, so that no two are dropped for each other."""
    reason, starts = signed(lcg.trail[entry, REASON]), lcg.sums.terms.starts
    if reason == NONE:
        return False
    if reason >= 0 and starts[reason + 1] - starts[reason] > _LONGEST_MINIMISED:
        return False
    for cause in lcg.causes[: _explain(lcg, reason, entry)]:
        if not lcg.seen[cause] or lcg.newest[lcg.trail[cause, SIDE]] != cause:
            return False
    return True
