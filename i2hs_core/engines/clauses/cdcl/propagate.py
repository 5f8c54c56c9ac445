"""Unit propagation: cardinalities, binary clauses, two watched literals, and the cost's limit."""

from i2hs_core.engines.clauses.cdcl.state import (
    ARENA_END,
    ASSIGNED,
    BINARY,
    CLASHING,
    COST,
    DECIDED,
    FALSE,
    FORCED,
    HEADER,
    LIMIT,
    LOST,
    OBJECTIVE,
    OPEN,
    POOL_END,
    PROPAGATED,
    ROW,
    SIZE,
    TICKS,
    TRUE,
    Cdcl,
    assign,
)
from i2hs_core.runtime.jit import inline, kernel, row, signed, unsigned

NO_CONFLICT = DECIDED
START, END, ROOM, CLAUSES = range(4)


@inline
def propagate(cdcl: Cdcl) -> int:
    """Gives the reason that has become false, if any. Of a binary one, `CLASHING` has the rest."""
    counters, truth = cdcl.counters, cdcl.truth
    if not _keep_limit(cdcl):
        return OBJECTIVE
    while counters[PROPAGATED] < counters[ASSIGNED]:
        false = signed(cdcl.trail[counters[PROPAGATED]] ^ 1)
        counters[PROPAGATED] += 1
        counters[TICKS] += 1
        conflict = _count(cdcl, false)
        if conflict != NO_CONFLICT:
            return conflict
        for other in row(cdcl.implied, false):
            if truth[unsigned(other)] == OPEN:
                assign(cdcl, signed(other), BINARY - false)
            elif truth[unsigned(other)] == FALSE:
                counters[CLASHING] = other
                return BINARY - false
        conflict = _visit_watches(cdcl, false)
        if conflict != NO_CONFLICT:
            return conflict
        if cdcl.weights[false]:
            cdcl.lost[counters[LOST]] = false
            counters[LOST] += 1
            counters[COST] += cdcl.weights[false]
            if not _keep_limit(cdcl):
                return OBJECTIVE
    return NO_CONFLICT


@inline
def _count(cdcl: Cdcl, false: int) -> int:
    """Count the literal in all of its constraints, even after a conflict, as `uncount` expects."""
    arena, conflict = cdcl.arena, NO_CONFLICT
    for place in row(cdcl.counted_in, false):
        size, constraint = arena[place + SIZE], arena[place + ROW]
        arena[place + HEADER + size], arena[place + SIZE] = false, size + 1
        if size == cdcl.spares[constraint]:
            conflict = signed(place)
        elif size + 1 == cdcl.spares[constraint]:
            for literal in row(cdcl.counted, constraint):
                if cdcl.truth[unsigned(literal)] == OPEN:
                    assign(cdcl, signed(literal), signed(place))
    return conflict


@inline
def uncount(cdcl: Cdcl, false: int) -> None:
    for place in row(cdcl.counted_in, false):
        cdcl.arena[place + SIZE] -= 1


@inline
def _keep_limit(cdcl: Cdcl) -> bool:
    """Make true each soft literal that is too heavy to lose. False if the limit is passed."""
    counters = cdcl.counters
    slack = counters[LIMIT] - counters[COST]
    while slack >= 0 and counters[FORCED] < len(cdcl.heaviest_first):
        literal = signed(cdcl.heaviest_first[counters[FORCED]])
        if cdcl.weights[literal] <= slack:
            break
        if cdcl.truth[literal] == OPEN:
            assign(cdcl, literal, signed(OBJECTIVE))
            cdcl.lost_before[literal >> 1] = counters[LOST]
        counters[FORCED] += 1
    return slack >= 0


@inline
def _visit_watches(cdcl: Cdcl, false: int) -> int:
    """A clause watches its first two literals, and one that it implies stands first."""
    arena, pool, truth = cdcl.arena, cdcl.pool, cdcl.truth
    kept, end = cdcl.watch_lists[false, START], cdcl.watch_lists[false, END]
    cdcl.counters[TICKS] += (end - kept) >> 3
    conflict = NO_CONFLICT
    for watch in range(kept, end, 2):
        clause, blocker = signed(pool[unsigned(watch)]), signed(pool[unsigned(watch + 1)])
        if truth[unsigned(blocker)] != TRUE and conflict == NO_CONFLICT:
            first = clause + HEADER
            blocker = arena[unsigned(first)] ^ arena[unsigned(first + 1)] ^ false
            if truth[unsigned(blocker)] != TRUE:
                arena[unsigned(first)] = blocker
                place, last = first + 2, first + arena[unsigned(clause + SIZE)]
                while place < last and truth[unsigned(arena[unsigned(place)])] == FALSE:
                    place += 1
                if place < last:
                    other = signed(arena[unsigned(place)])
                    arena[unsigned(first + 1)], arena[unsigned(place)] = other, false
                    _watch(cdcl, other, clause, blocker)
                    continue
                arena[unsigned(first + 1)] = false
                if truth[unsigned(blocker)] == FALSE:
                    conflict = clause
                else:
                    assign(cdcl, blocker, clause)
        pool[unsigned(kept)], pool[unsigned(kept + 1)] = clause, blocker
        kept += 2
    cdcl.watch_lists[false, END] = kept
    return conflict


@inline
def _watch(cdcl: Cdcl, literal: int, clause: int, blocker: int) -> None:
    end = cdcl.watch_lists[unsigned(literal), END]
    cdcl.pool[unsigned(end)], cdcl.pool[unsigned(end + 1)] = clause, blocker
    cdcl.watch_lists[unsigned(literal), END] = end + 2


@inline
def attach(cdcl: Cdcl, clause: int) -> None:
    """Watch a clause. A list has room for every clause of its literal, so it never overflows."""
    lists, first = cdcl.watch_lists, clause + HEADER
    for literal in cdcl.arena[first : first + cdcl.arena[clause + SIZE]]:
        lists[literal, CLAUSES] += 1
        if lists[literal, CLAUSES] > lists[literal, ROOM]:
            start, size = cdcl.counters[POOL_END], lists[literal, END] - lists[literal, START]
            for place in range(size):
                cdcl.pool[start + place] = cdcl.pool[lists[literal, START] + place]
            lists[literal, START], lists[literal, END] = start, start + size
            lists[literal, ROOM] = 2 * lists[literal, CLAUSES]
            cdcl.counters[POOL_END] += 2 * lists[literal, ROOM]
    for place in range(2):
        watched, other = cdcl.arena[first + place], cdcl.arena[first + 1 - place]
        _watch(cdcl, signed(watched), clause, signed(other))


@kernel
def attach_all(cdcl: Cdcl, clause: int) -> None:
    """Watch the clauses of the arena, from this one on."""
    while clause < cdcl.counters[ARENA_END]:
        attach(cdcl, clause)
        clause += HEADER + cdcl.arena[clause + SIZE]
