"""Subsumption and bounded variable elimination (Eén and Biere, 2005), over literal codes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.engines.clauses.cdcl.state import Int32s
from i2hs_core.problem.rows import Integers, Mask, Rows
from i2hs_core.runtime.jit import inline, kernel, signed

# A variable stays if it would leave a clause longer than this, or has more clauses of one sign.
_LONGEST_RESOLVENT = 20
_MOST_OCCURRENCES = 200
# Resolvents may take this many times the room of the clauses given.
_ROOM = 3
CLAUSES, CHECKED, REMOVED, WORK = range(4)


class Database(NamedTuple):
    """Clauses are only appended, and marked as dead."""

    starts: Integers
    sizes: Int32s
    literals: Int32s
    alive: Mask
    heads: Int32s
    links: Int32s
    """With `heads`, a list for each literal of the places where it stands."""
    owners: Int32s
    occurrences: Int32s
    touched: Mask
    """The variables whose clauses have changed since they were last tried."""
    marks: Mask
    gathered: Int32s
    removed: Int32s
    """The clauses of eliminated variables, in order, each with its literal of that variable."""
    counters: Integers


def new_database(clauses: Rows, size: int) -> Database:
    count = _ROOM * len(clauses) + 2 * _MOST_OCCURRENCES
    room = _ROOM * len(clauses.items) + 2 * _MOST_OCCURRENCES * _LONGEST_RESOLVENT
    database = Database(
        starts=np.zeros(count + 1, np.int64),
        sizes=np.zeros(count, np.int32),
        literals=np.zeros(room + 2 * size, np.int32),
        alive=np.zeros(count, np.bool_),
        heads=np.full(2 * size, -1, np.int32),
        links=np.zeros(room, np.int32),
        owners=np.zeros(room, np.int32),
        occurrences=np.zeros(2 * size, np.int32),
        touched=np.ones(size, np.bool_),
        marks=np.zeros(2 * size, np.bool_),
        gathered=np.zeros((2, _MOST_OCCURRENCES), np.int32),
        removed=np.zeros((count, 2), np.int32),
        counters=np.zeros(4, np.int64),
    )
    database.literals[: len(clauses.items)] = clauses.items
    _append_all(database, clauses.sizes)
    return database


@kernel
def _append_all(database: Database, sizes: Integers) -> None:
    for size in sizes:
        _append(database, size)


@inline
def _append(database: Database, size: int) -> None:
    """Make a clause of the literals that follow the last one."""
    clause = database.counters[CLAUSES]
    start = database.starts[clause]
    for place in range(start, start + size):
        literal = database.literals[place]
        database.links[place], database.heads[literal] = database.heads[literal], place
        database.owners[place] = clause
        database.occurrences[literal] += 1
    database.sizes[clause], database.alive[clause] = size, True
    database.starts[clause + 1] = start + size
    database.counters[CLAUSES] += 1


@inline
def _kill(database: Database, clause: int) -> None:
    database.alive[clause] = False
    for place in range(database.starts[clause], database.starts[clause] + database.sizes[clause]):
        database.occurrences[database.literals[place]] -= 1
        database.touched[database.literals[place] >> 1] = True


@inline
def _mark(database: Database, clause: int, mark: bool) -> None:
    for place in range(database.starts[clause], database.starts[clause] + database.sizes[clause]):
        database.marks[database.literals[place]] = mark


@inline
def _gather(database: Database, literal: int) -> int:
    """Put the literal's living clauses, if they are few, in the row of `gathered` for its sign."""
    count, place, last = 0, database.heads[literal], -1
    while place >= 0 and count < _MOST_OCCURRENCES:
        following = database.links[place]
        if database.alive[database.owners[place]]:
            database.gathered[literal & 1, count] = database.owners[place]
            count, last = count + 1, place
        elif last < 0:
            database.heads[literal] = following
        else:
            database.links[last] = following
        place = following
    database.counters[WORK] += count
    return count


@inline
def _resolve(database: Database, clause: int, other: int, pivot: int) -> int:
    """Write the resolvent after the last clause, and give its size; -1 for a tautology.

    The literals of `clause` are marked.
    """
    literals, start = database.literals, database.starts[database.counters[CLAUSES]]
    end = start
    database.counters[WORK] += database.sizes[other]
    for place in range(database.starts[other], database.starts[other] + database.sizes[other]):
        if literals[place] >> 1 != pivot and not database.marks[literals[place]]:
            if database.marks[literals[place] ^ 1]:
                return -1
            literals[end] = literals[place]
            end += 1
    for place in range(database.starts[clause], database.starts[clause] + database.sizes[clause]):
        if literals[place] >> 1 != pivot:
            literals[end] = literals[place]
            end += 1
    return end - start


@inline
def _has_room(database: Database, clauses: int, literals: int) -> bool:
    count = database.counters[CLAUSES]
    fits = database.starts[count] + literals <= len(database.links)
    return fits and count + clauses <= len(database.sizes)


@inline
def _subsume(database: Database, clause: int) -> None:
    """Drop the clauses that this one subsumes, and shorten those that it does but for one sign."""
    literals, size, counts = database.literals, database.sizes[clause], database.occurrences
    rarest = literals[database.starts[clause]]
    for literal in literals[database.starts[clause] : database.starts[clause] + size]:
        if counts[literal] + counts[literal ^ 1] < counts[rarest] + counts[rarest ^ 1]:
            rarest = literal
    _mark(database, clause, True)
    for sign in range(2):
        for place in range(_gather(database, (rarest & ~1) + sign)):
            other = signed(database.gathered[sign, place])
            start, length = database.starts[other], database.sizes[other]
            same, opposed, pivot = 0, 0, -1
            database.counters[WORK] += length
            for literal in literals[start : start + length]:
                same += database.marks[literal]
                if database.marks[literal ^ 1]:
                    opposed, pivot = opposed + 1, literal >> 1
            if other == clause or same + opposed < size or opposed > 1:
                continue
            if opposed and length > 1 and _has_room(database, signed(1), signed(length)):
                _append(database, _resolve(database, clause, other, pivot))
                _kill(database, other)
            elif not opposed:
                _kill(database, other)
    _mark(database, clause, False)


@inline
def _eliminate(database: Database, variable: int) -> bool:
    """Replace the variable's clauses by their resolvents, unless those are more."""
    positive, negative = _gather(database, 2 * variable), _gather(database, 2 * variable + 1)
    most = positive + negative
    if max(positive, negative) == _MOST_OCCURRENCES or not _has_room(
        database, most, most * _LONGEST_RESOLVENT
    ):
        return False
    for counted in range(2):
        resolvents = 0
        for one in range(positive):
            clause = signed(database.gathered[0, one])
            _mark(database, clause, True)
            for other in database.gathered[1, :negative]:
                size = _resolve(database, clause, signed(other), variable)
                resolvents += (size >= 0) + (most if size == 0 or size > _LONGEST_RESOLVENT else 0)
                if counted and size > 0:
                    _append(database, size)
            _mark(database, clause, False)
            if resolvents > most:
                return False
    for sign in range(2):
        for gone in database.gathered[sign, : negative if sign else positive]:
            _kill(database, signed(gone))
            database.removed[database.counters[REMOVED], 0] = gone
            database.removed[database.counters[REMOVED], 1] = 2 * variable + sign
            database.counters[REMOVED] += 1
    return True


@kernel
def eliminate(database: Database, variables: Integers, eliminated: Mask, work: int) -> int:
    """Try the variables in turn, until the count of work reaches this. Gives how many were tried.

    Before each, every new clause is used for subsumption.
    """
    counters, tried = database.counters, 0
    while counters[WORK] < work and tried < len(variables):
        if counters[CHECKED] < counters[CLAUSES]:
            if database.alive[counters[CHECKED]]:
                _subsume(database, counters[CHECKED])
            counters[CHECKED] += 1
        else:
            eliminated[variables[tried]] = _eliminate(database, variables[tried])
            database.touched[variables[tried]] = False
            tried += 1
    return tried


@kernel
def restore(database: Database, values: Mask) -> None:
    """Give the eliminated variables values that satisfy the clauses that went with them."""
    for index in range(database.counters[REMOVED] - 1, -1, -1):
        clause, pivot = database.removed[index, 0], database.removed[index, 1]
        start, holds = database.starts[clause], False
        for literal in database.literals[start : start + database.sizes[clause]]:
            holds |= values[literal >> 1] != literal & 1
        if not holds:
            values[pivot >> 1] = not pivot & 1
