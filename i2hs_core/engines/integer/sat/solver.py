"""The solver as Python sees it: assumptions, phases and a limit on the objective in; values out."""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.sat import state
from i2hs_core.engines.integer.sat.descend import (
    ASSUMED,
    EXHAUSTED,
    FULL,
    KEEP_PHASES,
    MODEL,
    SAVE_PHASES,
    STOP,
    backtrack,
    descend,
    learn,
)
from i2hs_core.engines.integer.sat.propagate import forget
from i2hs_core.engines.integer.sat.state import Int32s, Lcg
from i2hs_core.engines.integer.sums import by_side
from i2hs_core.problem.rows import Indices, Integers
from i2hs_core.search.decision_queue import luby, new_queue
from i2hs_core.search.steps import Steps, finish

# A tick is about a term looked at; this many take some milliseconds.
_TICKS_PER_STEP = 1_000_000
# The unit of Luby's sequence of restarts, in conflicts.
_RESTART_CONFLICTS = 50
# Room for learnt clauses. The older half go when it is full or they are so many, bar low glues.
_LEARNT_ROOM = 4_000_000
_FIRST_LEARNT, _MORE_LEARNT, _LOW_GLUE = 2000, 100, 3
# Room on the trail for the steps in which wide variables narrow.
_STEPS_PER_WIDE_VARIABLE = 64

NO_ASSUMPTIONS = np.zeros((0, 2), np.int64)


def at_least(variables: Indices, values: Integers) -> Integers:
    """These and `at_most` are assumptions."""
    return np.column_stack((2 * variables, values)).astype(np.int64)


def at_most(variables: Indices, values: Integers) -> Integers:
    return np.column_stack((2 * variables + 1, -values)).astype(np.int64)


class RowSolver:
    """It tries variables at their `phases`, in the `order` given until conflicts say otherwise."""

    def __init__(self, milp: Milp, order: Indices | None = None) -> None:
        self._lcg = _new_lcg(milp, np.arange(len(milp.spans)) if order is None else order)
        self.phases = self._lcg.phases
        self._most_learnt = _FIRST_LEARNT
        self.exhausted = False
        """No solution is left that keeps to the limit and has not been excluded."""

    @property
    def bounds(self) -> tuple[Integers, Integers]:
        """Under the assumptions that stand."""
        return self._lcg.lower[::2].copy(), -self._lcg.lower[1::2]

    @property
    def ticks(self) -> int:
        return int(self._lcg.counters[state.TICKS])

    @property
    def conflicts(self) -> int:
        return int(self._lcg.counters[state.CONFLICTS])

    def keep_below(self, limit: int) -> None:
        """From now on the objective is at most this."""
        lcg = self._lcg
        if limit < lcg.limits[0]:
            self.retract()
            lcg.slack[0] -= lcg.limits[0] - limit
            lcg.limits[0] = limit
            if not lcg.is_waiting[0]:
                lcg.is_waiting[0], lcg.waiting[lcg.counters[state.WAITING]] = True, 0
                lcg.counters[state.WAITING] += 1

    def retract(self) -> None:
        backtrack(self._lcg, 0, False)
        self._lcg.counters[state.NEXT_ASSUMPTION] = 0

    def assume(self, assumptions: Integers, conflicts: int) -> Steps[bool]:
        """Add to the assumptions that stand, and give whether so many conflicts sufficed."""
        lcg, last = self._lcg, self.conflicts + conflicts
        lcg.levels[: lcg.counters[state.LEVEL], 1] = lcg.counters[state.NEXT_ASSUMPTION] = 0
        while not self.exhausted and self.conflicts < last:
            if self._descend(assumptions, last, STOP) == ASSUMED:
                return True
            yield
        return False

    def solve(
        self,
        assumptions: Integers = NO_ASSUMPTIONS,
        *,
        conflicts: float = math.inf,
        ticks: float = math.inf,
        save_phases: bool = True,
    ) -> Steps[Integers | None]:
        """A solution with as many of the assumptions as give way to none, if the effort brings one.

        Each restart gives up the half of the assumptions in cores that were in the latest.
        """
        self.retract()
        last, last_tick = self.conflicts + conflicts, self.ticks + ticks
        mode, restarts = SAVE_PHASES if save_phases else KEEP_PHASES, map(luby, count(1))
        restart, since = self.conflicts + _RESTART_CONFLICTS, self._lcg.queue.ranks[-1]
        while not self.exhausted and self.conflicts < last and self.ticks < last_tick:
            if self._descend(assumptions, int(min(restart, last)), mode) == MODEL:
                return self.bounds[0]
            if self.conflicts >= restart:
                restart = self.conflicts + _RESTART_CONFLICTS * next(restarts)
                ranks = self._lcg.queue.ranks[assumptions[:, 0] >> 1]
                latest = np.argsort(-ranks)[: (np.count_nonzero(ranks > since) + 1) // 2]
                assumptions = np.delete(assumptions, latest, axis=0)
                backtrack(self._lcg, 0, save_phases)
                self.retract()
            yield
        return None

    def hold(self, variables: Indices, values: Integers) -> Steps[bool]:
        """Assume values that belong to a solution, and so meet no conflict."""
        both = np.concatenate((at_least(variables, values), at_most(variables, values)))
        return self.assume(both, conflicts=1)

    def exclude(self, values: Integers) -> None:
        """Given the first values of the solution just found, rule out all that begin so."""
        lcg = self._lcg
        self.retract()
        if not finish(self.hold(np.arange(len(values)), values)):
            return
        decisions = lcg.levels[: lcg.counters[state.LEVEL], 0][::-1]
        latest = np.sort(np.unique(lcg.trail[decisions, state.SIDE], return_index=True)[1])
        self.exhausted = not len(latest)
        if len(latest):
            lcg.clause[: len(latest)] = decisions[latest]
            place = lcg.counters[state.ARENA_END]
            learn(lcg, len(latest), 0, False)
            lcg.arena[place + state.GLUE] = 0

    def _descend(self, assumptions: Integers, conflicts: int, mode: int) -> int:
        lcg = self._lcg
        outcome = descend(lcg, assumptions, conflicts, self.ticks + _TICKS_PER_STEP, mode)
        self.exhausted = outcome == EXHAUSTED
        crowded = mode != STOP and lcg.counters[state.LEARNT] > self._most_learnt
        if outcome == FULL or (crowded and outcome not in (MODEL, EXHAUSTED)):
            self.forget(-1 if outcome == FULL else _LOW_GLUE)
        return outcome

    def forget(self, most_glue: int = _LOW_GLUE) -> None:
        """Drop the older half of the learnt clauses, but for those of low glue."""
        counters = self._lcg.counters
        self.retract()
        counters[state.LEARNT] = kept = forget(self._lcg, most_glue, counters[state.ARENA_END] // 2)
        self._most_learnt = max(self._most_learnt + _MORE_LEARNT, kept + _FIRST_LEARNT // 2)


def _new_lcg(milp: Milp, order: Indices) -> Lcg:
    def int32s(*shape: int) -> Int32s:
        return np.zeros(shape, np.int32)

    sums, limits, size = milp.sums, milp.sums.limits, len(milp.spans)
    lower = by_side(0 * milp.spans, -milp.spans)
    entries = 2 * (2 * size + int(milp.spans.clip(max=_STEPS_PER_WIDE_VARIABLE).sum())) + 2
    counters = np.zeros(state.COUNTERS, np.int64)
    counters[state.WAITING] = len(limits)
    return Lcg(
        counters=counters,
        sums=sums,
        slack=limits - sums.terms.times(lower),
        limits=limits.copy(),
        waiting=np.arange(len(limits), dtype=np.int32),
        is_waiting=np.ones(len(limits), np.bool_),
        lower=lower,
        newest=np.full(2 * size, state.NONE, np.int32),
        trail=int32s(entries, state.ENTRY),
        levels=int32s(entries, 2),
        arena=np.empty(_LEARNT_ROOM + 16 * size, np.int32),
        watches=np.full(2 * size, state.NONE, np.int32),
        phases=np.where(milp.costs < 0, milp.spans, 0),
        queue=new_queue(order),
        seen=np.zeros(entries, np.bool_),
        causes=int32s(2 * size + 1),
        weights=np.zeros(2 * size + 1, np.int64),
        clause=int32s(entries),
        level_stamps=np.zeros(entries, np.int64),
    )
