"""Any values to a solution: they are the SAT solver's assumptions, and cores say which give way."""

from __future__ import annotations

import time

import numpy as np

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.sat.solver import RowSolver, at_least
from i2hs_core.problem.rows import Floats, Integers, Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.steps import Steps, finish_by

# The work that one answer may take, in ticks: a start, and some passes over the rows.
_TICKS, _TICKS_PER_COEFFICIENT = 3_000_000, 10


class Repairer:
    """One solver serves all answers on a model, so the cores of each help with the next."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._random = clock, np.random.default_rng(0)
        self._solver: tuple[Milp, RowSolver] | None = None

    def repair(self, graph: IntegerGraph, raw: Mask) -> Mask:
        """A solution; or `raw` itself, if the work finds none and none is known."""
        if graph.is_hit_by(raw):
            return raw
        milp, clock = graph.milp, self._clock
        if self._solver is None or self._solver[0] is not milp:
            self._solver = milp, RowSolver(milp)
        wanted = graph.program.values(raw).clip(max=milp.spans)
        ticks = _TICKS + _TICKS_PER_COEFFICIENT * len(milp.rows.items)
        steps = repaired(self._solver[1], milp, wanted, self._random.random(len(wanted)), ticks)
        with clock.phase("sat"):
            found = finish_by(steps, time.monotonic() + clock.remaining)
        if found is not None and graph.is_hit_by(bits := graph.program.bits(found)):
            return bits
        return raw if graph.best is None else graph.best


def repaired(
    solver: RowSolver, milp: Milp, wanted: Integers, confidence: Floats, ticks: float
) -> Steps[Integers | None]:
    """A solution near `wanted`, if so much work finds one.

    What is above 0 is assumed, the surest first, and the zeros are only tried first: so a choice
    that gives way leaves room for another. A wide variable that costs is no choice but a result.
    """
    solver.phases[:] = wanted
    chosen = np.flatnonzero((wanted > 0) & ((milp.spans == 1) | (milp.costs <= 0)))
    chosen = chosen[np.argsort(-confidence[chosen], kind="stable")]
    return (yield from solver.solve(at_least(chosen, wanted[chosen]), ticks=ticks))
