"""What the parts of a search on an integer model share."""

from __future__ import annotations

import contextlib
from functools import cached_property
from typing import cast

from i2hs_core.engines.integer.form import Milp, milp_of
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.linearisation import Linearisation
from i2hs_core.engines.integer.relaxation import Relaxation
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Integers, Mask
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.search.state import Search

# With more products than this, their variables would only slow the solvers: no proof is in reach.
_MOST_PRODUCTS = 2500
# Past this many coefficients, only the parts run that need no further copy of the rows.
_MOST_COPIED = 3_000_000


class IntegerSearch(Search):
    def begin(self) -> None:
        self.program = program = cast(IntegerProgram, self.problem.form)
        self.graph = IntegerGraph(program, self.problem.offset)
        self._products = Linearisation(program)
        self.is_linear = len(self._products) <= _MOST_PRODUCTS
        """Whether `linear` has all of the objective."""
        self.suggestion: Integers | None = None
        """Values that are near a good solution, for the IPU to start from."""
        self.cores = 0
        """How many conflicts the SAT solver has learnt from."""
        self.relaxation: Relaxation | None = None
        """Once it is solved as far as it will be."""

    @cached_property
    def linear(self) -> Milp:
        """What the SAT solver and the bounds work on."""
        if self.is_linear and len(self._products):
            return milp_of(self._products.program(), self.problem.offset)
        return self.graph.milp

    @property
    def has_neighbourhoods(self) -> bool:
        """And a relaxation, and the other parts that work on a copy of `linear`."""
        return self.is_linear and 0 < len(self.linear.rows.items) <= _MOST_COPIED

    @property
    def values(self) -> Integers | None:
        """The best solution's, for the variables of `linear`."""
        return None if self.incumbent.best is None else self.values_of(self.incumbent.best)

    def values_of(self, model: Mask) -> Integers:
        values = self.program.values(model)
        return self._products.extended(values) if self.is_linear else values

    def offer_values(self, values: Integers, source: str) -> bool:
        """Gives whether they were better. Rounding may have let through what is no solution."""
        cost, spans = self.incumbent.cost, self.program.spans
        with contextlib.suppress(InvalidModelError):
            self.offer(self.program.bits(values[: len(spans)].clip(0, spans)), source)
        return self.incumbent.cost != cost

    def prove_objective(self, least: int, source: str) -> None:
        """Given a bound in the costs of `linear`."""
        self.prove(self.linear.offset + self.linear.unit * least, source)

    def refute(self) -> None:
        """There is no solution. Should one be known after all, it stands."""
        self.incumbent.infeasible = self.incumbent.best is None

    def end_iteration(self) -> None:
        self.incumbent.end_iteration(self.graph.num_cores + self.cores, self.graph.num_vertices)
