"""Propagation: of bounds through the sums, and of learnt clauses by two watched literals."""

from __future__ import annotations

from i2hs_core.engines.integer.sat.state import (
    ARENA_END,
    ASSIGNED,
    CLAUSE,
    GLUE,
    HEADER,
    NEW,
    NEXT,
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
)
from i2hs_core.runtime.jit import inline, kernel, signed, unsigned


@inline
def propagate(lcg: Lcg) -> int:
    """Gives the reason that has become false, or `NONE`. A sum is read with all slacks current."""
    counters = lcg.counters
    while True:
        if counters[PROPAGATED] < counters[ASSIGNED]:
            entry = counters[PROPAGATED]
            counters[PROPAGATED] += 1
            side = signed(lcg.trail[entry, SIDE])
            conflict = _tighten(lcg, side, signed(lcg.trail[entry, NEW]) - lcg.trail[entry, OLD])
            if conflict == NONE:
                conflict = _visit_watches(lcg, side)
        elif counters[WAITING]:
            counters[WAITING] -= 1
            conflict = _visit_sum(lcg, signed(lcg.waiting[counters[WAITING]]))
        else:
            return NONE
        if conflict != NONE:
            return conflict


@inline
def _tighten(lcg: Lcg, side: int, rise: int) -> int:
    """Take the rise off all of the side's sums, even after a conflict, as `loosen` expects."""
    of_side, slack, conflict = lcg.sums.of_side, lcg.slack, NONE
    first, end = of_side.starts[side], of_side.starts[side + 1]
    lcg.counters[TICKS] += 4 + end - first
    for place in range(unsigned(first), unsigned(end)):
        row = unsigned(of_side.items[place])
        slack[row] -= rise * of_side.coefficients[place]
        if slack[row] < lcg.sums.widest[row]:
            if slack[row] < 0:
                conflict = signed(row)
            elif not lcg.is_waiting[row]:
                lcg.is_waiting[row], lcg.waiting[lcg.counters[WAITING]] = True, row
                lcg.counters[WAITING] += 1
    return conflict


@inline
def loosen(lcg: Lcg, side: int, rise: int) -> None:
    of_side = lcg.sums.of_side
    for place in range(unsigned(of_side.starts[side]), unsigned(of_side.starts[side + 1])):
        lcg.slack[unsigned(of_side.items[place])] += rise * of_side.coefficients[place]


@inline
def _visit_sum(lcg: Lcg, row: int) -> int:
    """No term may rise by more than the slack."""
    terms, lower, slack = lcg.sums.terms, lcg.lower, lcg.slack[row]
    lcg.is_waiting[row] = False
    if slack < 0:
        return row
    for place in range(unsigned(terms.starts[row]), unsigned(terms.starts[row + 1])):
        side, coefficient = signed(terms.items[place]), terms.coefficients[place]
        if coefficient * lcg.sums.spans[unsigned(side >> 1)] <= slack:
            break
        lcg.counters[TICKS] += 1
        if -coefficient * (lower[unsigned(side)] + lower[unsigned(side ^ 1)]) > slack:
            _imply(lcg, side ^ 1, -lower[side] - (slack // coefficient if slack else 0), row)
    return NONE


@inline
def _imply(lcg: Lcg, side: int, bound: int, reason: int) -> None:
    """Wide variables can push each other's bounds along in tiny steps, and fill any trail.

    So its second half is kept for what fixes a variable.
    """
    if bound == -lcg.lower[side ^ 1] or 2 * lcg.counters[ASSIGNED] < len(lcg.trail):
        assign(lcg, side, bound, reason)


@inline
def _visit_watches(lcg: Lcg, side: int) -> int:
    """A clause watches its first two literals. A link is twice a clause's place, plus 0 or 1."""
    arena, lower = lcg.arena, lcg.lower
    link, last = signed(lcg.watches[side]), signed(NONE)
    while link != NONE:
        clause, which = link >> 1, link & 1
        own, other = clause + HEADER + 2 * which, clause + HEADER + 2 - 2 * which
        following = signed(arena[clause + NEXT + which])
        lcg.counters[TICKS] += 3
        if is_false(lcg, side ^ 1, arena[own + 1]) and lower[arena[other]] < arena[other + 1]:
            place, end = clause + HEADER + 4, clause + HEADER + 2 * arena[clause + SIZE]
            while place < end and is_false(lcg, arena[place], arena[place + 1]):
                place += 2
            lcg.counters[TICKS] += (place - clause) >> 1
            if place < end:
                arena[own], arena[place] = arena[place], arena[own]
                arena[own + 1], arena[place + 1] = arena[place + 1], arena[own + 1]
                if last == NONE:
                    lcg.watches[side] = following
                else:
                    arena[last] = following
                _watch(lcg, clause, which)
                link = following
                continue
            if is_false(lcg, arena[other], arena[other + 1]):
                return CLAUSE - clause
            _imply(lcg, arena[other], arena[other + 1], CLAUSE - clause)
        link, last = following, clause + NEXT + which
    return NONE


@inline
def _watch(lcg: Lcg, clause: int, which: int) -> None:
    against = lcg.arena[clause + HEADER + 2 * which] ^ 1
    lcg.arena[clause + NEXT + which] = lcg.watches[against]
    lcg.watches[against] = 2 * clause + which


@inline
def attach(lcg: Lcg, clause: int) -> None:
    for which in range(2):
        _watch(lcg, clause, which)


@kernel
def forget(lcg: Lcg, most_glue: int, recent: int) -> int:
    """With no decision made: keep the clauses of low glue and those from the place `recent` on."""
    arena, clause, end, kept = lcg.arena, 0, 0, 0
    lcg.watches[:] = NONE
    while clause < lcg.counters[ARENA_END]:
        length = HEADER + 2 * arena[clause + SIZE]
        if arena[clause + GLUE] <= most_glue or clause >= recent:
            for place in range(length):
                arena[end + place] = arena[clause + place]
            attach(lcg, end)
            end, kept = end + length, kept + 1
        clause += length
    lcg.counters[ARENA_END] = end
    return kept
