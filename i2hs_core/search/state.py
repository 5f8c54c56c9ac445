"""What the parts of one search share."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from i2hs_core.engines.clauses.bound.multipliers import Pricing
from i2hs_core.engines.clauses.cores.pool import Cores
from i2hs_core.engines.clauses.form import Formula
from i2hs_core.ipu.protocol import Dispatcher
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.search.sat import GLUCOSE, Sat
from i2hs_core.search.steps import Steps
from i2hs_core.settings.search import SearchSettings

# Past this many literals a copy of the clauses costs seconds and hundreds of megabytes.
_LARGE_LITERALS = 3_000_000
# CaDiCaL holds the GIL while it simplifies, which past this size could break the time limit.
_CADICAL_LITERALS = 1_000_000


class Search:
    def __init__(
        self,
        formula: Formula,
        settings: SearchSettings,
        clock: Clock,
        incumbent: Incumbent,
        ipu: Dispatcher,
    ) -> None:
        self.settings, self.clock = settings, clock
        self.incumbent, self.ipu = incumbent, ipu
        self.random = np.random.default_rng(settings.seed % 2**63)
        self.stalled = False
        """The IPU finds no hitting set that is lighter than the best model."""
        self.suggestion: Mask | None = None
        """A hitting set that the MIP has found, until the loop takes it."""
        self.prices: Pricing | None = None
        """Set for a wide hypergraph, of which only a shortlist goes to the IPU."""
        self.exchange: Callable[[], str | None] = lambda: None
        """Trades news with other cores. Gives the part that found a better model there, if any."""
        self.restate(formula)

    def restate(self, formula: Formula) -> None:
        """Search this formula, which has the same optimum. Only before any clause is loaded."""
        self.formula, self.cores, self.sat = formula, Cores(formula), Sat(formula.num_variables)
        self._literals = len(formula.hard.items) + len(formula.relaxed.items)
        self.large = self._literals > _LARGE_LITERALS

    @property
    def open(self) -> bool:
        """Whether there is both something to gain and time to gain it."""
        return not (self.incumbent.settled or self.clock.expired)

    @property
    def cost(self) -> int:
        """The best model's. The first model is found before any other part runs."""
        assert self.incumbent.cost is not None
        return self.incumbent.cost

    @property
    def best(self) -> Mask:
        """The best model, as an assignment."""
        assert self.incumbent.best is not None
        return self.incumbent.best[self.formula.variables]

    def uses(self, refinement: str) -> bool:
        return refinement not in self.settings.without

    def seed(self) -> int:
        return int(self.random.integers(1, 2**31 - 1))

    def offer(self, assignment: Mask, source: str, backend: str | None = None) -> None:
        """Offer an assignment that satisfies the hard clauses."""
        self.incumbent.offer(self.formula.model_of(assignment), source, backend)

    def model_in(self, sat: Sat) -> Mask:
        """The assignment that a solver has just found."""
        return sat.values(len(self.formula.variables))

    def own_sat(self, engine: str = GLUCOSE) -> Steps[Sat]:
        """A solver for one part, so that its definitions and phases disturb no other.

        On a large formula, all parts make do with one.
        """
        if self.large:
            return self.sat
        sat = Sat(
            self.formula.num_variables, engine if self._literals <= _CADICAL_LITERALS else GLUCOSE
        )
        yield from sat.load(self.formula.clauses)
        return sat

    def end_iteration(self) -> None:
        self.incumbent.end_iteration(len(self.cores), self.cores.num_vertices)
