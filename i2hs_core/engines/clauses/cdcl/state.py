"""What the solver's kernels share. Variable `v` is literal `2v`, its negation `2v + 1`."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Integers, Mask
from i2hs_core.runtime.jit import inline
from i2hs_core.search.decision_queue import Queue

Int32s: TypeAlias = NDArray[np.int32]

FALSE, OPEN, TRUE = -1, 0, 1
# A reason is a clause's place in the arena, or one of these, or `BINARY` less the false literal.
DECIDED, OBJECTIVE, BINARY = -1, -2, -3
# A clause in the arena: its size, its glue, the conflict that last used it, and its literals.
SIZE, GLUE, USED, HEADER = range(4)
# A cardinality constraint stands there as the reason that it gives: its literals that are false so
# far. In place of the glue it has its row.
ROW = GLUE
# The first counters are saved with each decision, and restored on going back before it.
ASSIGNED, NEXT_ASSUMPTION, FORCED, LOST, COST, SAVED = range(6)
(
    LEVEL,
    PROPAGATED,
    LIMIT,
    CONFLICTS,
    TICKS,
    ARENA_END,
    POOL_END,
    LEARNT,
    CLASHING,
    COUNTERS,
) = range(SAVED, SAVED + 10)


class Cdcl(NamedTuple):
    """Clauses, a trail, and the constraint that false soft literals weigh at most `LIMIT`."""

    counters: Integers
    truth: NDArray[np.int8]
    trail: Int32s
    levels: Int32s
    reasons: Int32s
    saved: Integers
    implied: Flat
    """For each literal, the other literals of its binary clauses."""
    counted: Flat
    """The literals of each cardinality constraint."""
    spares: Integers
    """How many of them may be false."""
    counted_in: Flat
    """For each literal, where its cardinality constraints stand in the arena."""
    arena: Int32s
    """It begins with room to write out a reason that is no stored clause."""
    learnt: Int32s
    watch_lists: Integers
    """For each literal: where its watches start and end in the pool, its room, and its clauses."""
    pool: Int32s
    """Watches: a clause, and a literal of it whose truth spares the look."""
    weights: Integers
    """What each literal costs when it is false."""
    heaviest_first: Int32s
    lost: Int32s
    """The false soft literals, in the trail's order."""
    lost_before: Int32s
    """For a variable that the objective forced, how many soft literals were false by then."""
    phases: Mask
    queue: Queue
    seen: Mask
    marked: Int32s
    clause: Int32s
    level_stamps: Integers


@inline
def assign(cdcl: Cdcl, literal: int, reason: int) -> None:
    counters = cdcl.counters
    cdcl.truth[literal], cdcl.truth[literal ^ 1] = TRUE, FALSE
    cdcl.levels[literal >> 1], cdcl.reasons[literal >> 1] = counters[LEVEL], reason
    cdcl.trail[counters[ASSIGNED]] = literal
    counters[ASSIGNED] += 1
