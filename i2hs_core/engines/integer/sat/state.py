"""What the solver's kernels share. A literal is a side, and a number that it reaches."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.integer.sums import OneSided
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.runtime.jit import inline
from i2hs_core.search.decision_queue import Queue

Int32s: TypeAlias = NDArray[np.int32]

NONE = -1
# A reason is a sum's number, or `NONE` for a decision, or `CLAUSE` less a place in the arena.
CLAUSE = -2
# An entry of the trail raises a side from `OLD` to `NEW`. `BEFORE` is that side's entry before it.
SIDE, NEW, OLD, BEFORE, REASON, DEPTH, ENTRY = range(7)
# A clause in the arena: its size, its glue, the next clause in the lists of its two watches, and
# its literals, each a side and a bound.
SIZE, GLUE, NEXT, _, HEADER = range(5)
(
    ASSIGNED,
    PROPAGATED,
    LEVEL,
    NEXT_ASSUMPTION,
    WAITING,
    CONFLICTS,
    TICKS,
    ARENA_END,
    LEARNT,
    COUNTERS,
) = range(10)


class Lcg(NamedTuple):
    """Lazy clause generation: a sum gives the clause for what it implied only when it is asked."""

    counters: Integers
    sums: OneSided
    slack: Integers
    """Each sum's limit less its terms at the bounds that have been propagated."""
    limits: Integers
    waiting: Int32s
    """The sums that may imply something."""
    is_waiting: Mask
    lower: Integers
    newest: Int32s
    """Each side's last entry."""
    trail: Int32s
    levels: Int32s
    """For each level, where its entries begin, and the assumption that was next."""
    arena: Int32s
    watches: Int32s
    """For each side, the first of the clauses that watch a literal which its rise may falsify."""
    phases: Integers
    queue: Queue
    seen: Mask
    causes: Int32s
    weights: Integers
    """The coefficient of each of the `causes`."""
    clause: Int32s
    level_stamps: Integers


@inline
def is_fixed(lcg: Lcg, variable: int) -> bool:
    return lcg.lower[2 * variable] + lcg.lower[2 * variable + 1] == 0


@inline
def is_false(lcg: Lcg, side: int, bound: int) -> bool:
    return lcg.lower[side ^ 1] > -bound


@inline
def assign(lcg: Lcg, side: int, bound: int, reason: int) -> None:
    trail, entry = lcg.trail, lcg.counters[ASSIGNED]
    trail[entry, SIDE], trail[entry, NEW], trail[entry, OLD] = side, bound, lcg.lower[side]
    trail[entry, BEFORE], trail[entry, REASON] = lcg.newest[side], reason
    trail[entry, DEPTH] = lcg.counters[LEVEL]
    lcg.lower[side], lcg.newest[side] = bound, entry
    lcg.counters[ASSIGNED] = entry + 1
