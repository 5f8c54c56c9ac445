"""The SAT solver that owns the constraints, called in slices so that it can always be left."""

from __future__ import annotations

import time
from collections.abc import Iterable
from itertools import islice

import numpy as np
from pysat.solvers import Solver

from i2hs_core.problem.rows import Mask, Rows
from i2hs_core.search.steps import Steps

# Glucose is the quicker over many easy calls. CaDiCaL is the stronger on a hard one, and it keeps
# to preferred values where Glucose only starts from them.
GLUCOSE, CADICAL = "glucose4", "cadical195"

# A slice is long enough that re-entering the solver costs little, and short against a deadline.
_SLICE_SECONDS = 0.05
_FIRST_SLICE_CONFLICTS = 200
_CLAUSES_PER_STEP = 20_000


class Sat:
    """An incremental solver, and the fresh variables of whoever adds definitions to it."""

    def __init__(self, num_variables: int, solver: str = GLUCOSE) -> None:
        self.top = num_variables
        self._solver = Solver(name=solver)
        self._slice = _FIRST_SLICE_CONFLICTS
        self._contradicted = False
        if num_variables:
            # A tautology declares the variables, also those that no hard clause names.
            self._solver.add_clause([num_variables, -num_variables])

    def load(self, clauses: Rows) -> Steps[None]:
        self._contradicted |= bool((clauses.sizes == 0).any())
        add, remaining = self._solver.solver.add_clause, iter(clauses)
        while chunk := list(islice(remaining, _CLAUSES_PER_STEP)):
            for clause in chunk:
                add(clause)
            yield

    def add(self, clauses: Iterable[list[int]]) -> None:
        for clause in clauses:
            self._solver.add_clause(clause)

    def fresh(self) -> int:
        self.top += 1
        return self.top

    def prefer(self, literals: list[int]) -> None:
        """Try these values first."""
        self._solver.set_phases(literals)

    def decide(self, assumptions: list[int], conflicts: int | None = None) -> Steps[bool | None]:
        """Whether the assumptions can all hold; None if that many conflicts do not tell.

        Read `values` or `core` before yielding again: others may share the solver.
        """
        if self._contradicted:
            return False
        while conflicts is None or conflicts > 0:
            budget = self._slice if conflicts is None else min(self._slice, conflicts)
            began, before = time.monotonic(), self._conflicts
            self._solver.conf_budget(budget)
            # Expecting an interrupt releases the GIL, and leaves the signal handlers alone.
            answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
            if answer is not None:
                return answer
            # Glucose looks at its budget only when it restarts, so it is charged what it has used.
            used = max(budget, self._conflicts - before)
            if budget == self._slice:
                fit = used * _SLICE_SECONDS / max(time.monotonic() - began, 1e-4)
                self._slice = max(
                    _FIRST_SLICE_CONFLICTS, int(min(2 * budget, fit - (used - budget)))
                )
            if conflicts is not None:
                conflicts -= used
            yield
        return None

    @property
    def _conflicts(self) -> int:
        return int(self._solver.accum_stats()["conflicts"])

    def values(self, count: int) -> Mask:
        """The first `count` variables of the model just found."""
        model = self._solver.get_model()[:count]
        values = np.zeros(count, np.bool_)
        values[: len(model)] = np.array(model, np.int32) > 0
        return values

    def core(self) -> list[int]:
        """The assumptions that were just found to contradict the clauses."""
        return [] if self._contradicted else self._solver.get_core() or []

    def implied_by(self, literal: int) -> list[int] | None:
        """What unit propagation makes of a literal; None if it runs into a conflict."""
        consistent, implied = self._solver.propagate([literal])
        return implied if consistent else None
