"""The solver as Python sees it: assumptions, phases and a limit on the cost in; a model out."""

from __future__ import annotations

import time
from itertools import count

import numpy as np

from i2hs_core.engines.clauses.cdcl import state
from i2hs_core.engines.clauses.cdcl.cardinalities import NO_CARDINALITIES, Cardinalities
from i2hs_core.engines.clauses.cdcl.descend import (
    EXHAUSTED,
    FULL,
    MODEL,
    PAUSED,
    backtrack,
    descend,
)
from i2hs_core.engines.clauses.cdcl.propagate import CLAUSES, END, START, attach_all
from i2hs_core.engines.clauses.cdcl.state import GLUE, HEADER, SIZE, USED, Cdcl, Int32s
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows, spread
from i2hs_core.search.decision_queue import luby, new_queue
from i2hs_core.search.steps import Steps

NO_LIMIT = 2**62
# A tick is about a literal propagated; this many take some milliseconds.
_TICKS_PER_STEP = 100_000
# The unit of Luby's sequence of restarts, in conflicts.
_RESTART_CONFLICTS = 100
# Room for learnt clauses, in literals. Half of them go when it is full, or when they are so many.
_LEARNT_ROOM = 2_000_000
_FIRST_LEARNT, _MORE_LEARNT = 4000, 100
# A clause over so few levels outlasts those that were used more lately.
_LOW_GLUE = 3
_NO_LITERALS, _NO_WEIGHTS = np.zeros(0, np.int32), np.zeros(0, np.int64)


def codes_of(literals: Indices) -> Int32s:
    """Signed literals as the kernels write them."""
    return (2 * np.abs(literals) - 2 + (literals < 0)).astype(np.int32)


class CdclSolver:
    """Clauses over literal codes, none of them empty, and soft literals of distinct variables.

    What is learnt under a limit on the cost is kept. So a model is only sure to stay within reach
    if it keeps to every limit that has been set.
    """

    def __init__(
        self,
        clauses: Rows,
        size: int,
        soft: Int32s = _NO_LITERALS,
        weights: Integers = _NO_WEIGHTS,
        cardinalities: Cardinalities = NO_CARDINALITIES,
    ) -> None:
        long = clauses.select(clauses.sizes > 2)
        self._cdcl = cdcl = _new_cdcl(clauses, size, soft, weights, cardinalities)
        self._first_clause = int(cdcl.counters[state.ARENA_END])
        self._first_learnt = self._store(long, self._first_clause)
        self._most_learnt = _FIRST_LEARNT
        self._watch_anew()
        self.seconds = 0.0
        """Spent searching, pauses aside."""
        units = np.unique(clauses.select(clauses.sizes == 1).items)
        self.exhausted = bool((np.diff(units >> 1) == 0).any())
        """No model is left that keeps to every limit so far."""
        if not self.exhausted:
            cdcl.truth[units], cdcl.truth[units ^ 1] = state.TRUE, state.FALSE
            cdcl.trail[: len(units)], cdcl.counters[state.ASSIGNED] = units, len(units)

    def solve(
        self,
        phases: Mask,
        assumptions: Int32s = _NO_LITERALS,
        *,
        conflicts: int,
        demands: int = 0,
        limit: int = NO_LIMIT,
        save_phases: bool = False,
        yielding: bool = False,
    ) -> Steps[Mask | None]:
        """A model that costs at most `limit`, or None if so many conflicts bring none.

        It has the first `demands` assumptions, and each other one that those before it allow.
        Other variables are tried at their `phases`: always, or only at first with `save_phases`.
        If `yielding`, each restart drops some assumptions.
        """
        cdcl, counters = self._cdcl, self._cdcl.counters
        backtrack(cdcl, 0, False)
        cdcl.phases[:] = phases
        counters[state.NEXT_ASSUMPTION], counters[state.LIMIT] = 0, limit
        last, restarts = counters[state.CONFLICTS] + conflicts, map(luby, count(1))
        restart = counters[state.CONFLICTS] + _RESTART_CONFLICTS * next(restarts)
        while not self.exhausted and counters[state.CONFLICTS] < last:
            pause, began = counters[state.TICKS] + _TICKS_PER_STEP, time.perf_counter()
            outcome = descend(cdcl, assumptions, demands, min(restart, last), pause, save_phases)
            self.seconds += time.perf_counter() - began
            self.exhausted = outcome == EXHAUSTED
            if outcome == MODEL:
                return cdcl.truth[::2] == state.TRUE
            if outcome not in (PAUSED, FULL):
                break
            if outcome == FULL or counters[state.LEARNT] > self._most_learnt:
                backtrack(cdcl, 0, save_phases)
                self._forget_clauses()
            if counters[state.CONFLICTS] >= restart:
                restart = counters[state.CONFLICTS] + _RESTART_CONFLICTS * next(restarts)
                if yielding:
                    assumptions = self._without_troublesome(assumptions, demands)
                assumed = cdcl.saved[: counters[state.LEVEL], state.NEXT_ASSUMPTION]
                backtrack(cdcl, int(np.searchsorted(assumed, len(assumptions))), save_phases)
            yield
        return None

    def _without_troublesome(self, assumptions: Int32s, demands: int) -> Int32s:
        """Start over, without the half of the assumptions in conflicts that had theirs last."""
        backtrack(self._cdcl, 0, False)
        self._cdcl.counters[state.NEXT_ASSUMPTION] = 0
        ranks = self._cdcl.queue.ranks[assumptions[demands:] >> 1]
        dropped = np.argsort(-ranks)[: 1 + np.count_nonzero(ranks > 0) // 2]
        return np.delete(assumptions, demands + dropped)

    def _forget_clauses(self) -> None:
        """Keep half of the learnt clauses, in at most half of their room."""
        cdcl, arena = self._cdcl, self._cdcl.arena
        learnt = cdcl.learnt[: cdcl.counters[state.LEARNT]].astype(np.int64)
        ranked = learnt[np.lexsort((-arena[learnt + USED], arena[learnt + GLUE] > _LOW_GLUE))]
        fits = np.cumsum(HEADER + arena[ranked + SIZE]) <= _LEARNT_ROOM // 2
        kept = np.sort(ranked[fits][: len(learnt) // 2])
        sizes = HEADER + arena[kept + SIZE]
        end = self._first_learnt + sizes.sum()
        arena[self._first_learnt : end] = arena[spread(kept, kept + sizes)[1]]
        cdcl.learnt[: len(kept)] = self._first_learnt + np.cumsum(sizes) - sizes
        cdcl.counters[state.LEARNT], cdcl.counters[state.ARENA_END] = len(kept), end
        self._most_learnt += _MORE_LEARNT
        self._watch_anew()

    def _store(self, clauses: Rows, start: int) -> int:
        """Write clauses into the arena, and give where they end."""
        arena = self._cdcl.arena
        places = start + clauses.starts + HEADER * np.arange(len(clauses) + 1)
        arena[places[:-1] + SIZE] = clauses.sizes
        arena[spread(places[:-1] + HEADER, places[1:])[1]] = clauses.items
        self._cdcl.counters[state.ARENA_END] = places[-1]
        return int(places[-1])

    def _watch_anew(self) -> None:
        lists = self._cdcl.watch_lists
        lists[:, END], lists[:, CLAUSES] = lists[:, START], 0
        if self._cdcl.counters[state.POOL_END] > len(self._cdcl.pool) // 3:
            lists[:] = self._cdcl.counters[state.POOL_END] = 0
        attach_all(self._cdcl, self._first_clause)


def _new_cdcl(
    clauses: Rows, size: int, soft: Int32s, weights: Integers, cardinalities: Cardinalities
) -> Cdcl:
    def int32s(length: int) -> Int32s:
        return np.zeros(length, np.int32)

    pairs = clauses.select(clauses.sizes == 2).items
    holders = Rows.singles(pairs).transpose(2 * size)
    long = clauses.sizes[clauses.sizes > 2]
    counted, least = cardinalities
    counted_in, spares = counted.transpose(2 * size), counted.sizes - least
    places = np.cumsum(np.concatenate(([len(soft) + 2], HEADER + spares + 1)))
    room = int(places[-1] + (HEADER + long).sum()) + _LEARNT_ROOM + 2 * (HEADER + size)
    arena, counters = int32s(room), np.zeros(state.COUNTERS, np.int64)
    arena[places[:-1] + state.ROW], counters[state.ARENA_END] = np.arange(len(counted)), places[-1]
    costs = np.zeros(2 * size, np.int64)
    costs[soft] = weights
    return Cdcl(
        counters=counters,
        truth=np.zeros(2 * size, np.int8),
        trail=int32s(size),
        levels=int32s(size),
        reasons=int32s(size),
        saved=np.zeros((size + 1, state.SAVED), np.int64),
        implied=holders.with_items(pairs[holders.items ^ 1]).flat,
        counted=counted.flat,
        spares=spares,
        counted_in=counted_in.with_items(places[counted_in.items]).flat,
        arena=arena,
        learnt=int32s(room // HEADER),
        watch_lists=np.zeros((2 * size, 4), np.int64),
        # Lists that double take at most 8 entries for each literal of the arena, and a third of
        # the pool may be taken when they are filled anew. What is not touched takes no memory.
        pool=int32s(12 * room),
        weights=costs,
        heaviest_first=soft[np.argsort(-weights, kind="stable")],
        lost=int32s(len(soft)),
        lost_before=int32s(size),
        phases=np.zeros(size, np.bool_),
        # The first variables come first, since encoders put their own last.
        queue=new_queue(np.arange(size)),
        seen=np.zeros(size, np.bool_),
        marked=int32s(size),
        clause=int32s(size + 1),
        level_stamps=np.zeros(size + 1, np.int64),
    )
