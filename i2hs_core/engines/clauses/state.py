"""What the parts of a search on clauses share."""

from typing import Self

from i2hs_core.engines.clauses.bound.multipliers import Pricing
from i2hs_core.engines.clauses.cores.pool import Cores
from i2hs_core.engines.clauses.form import Formula, compact_form, published_form
from i2hs_core.ipu.protocol import Credit, Dispatcher
from i2hs_core.problem.rows import Mask
from i2hs_core.search.sat import GLUCOSE, Sat
from i2hs_core.search.state import Peers, Search
from i2hs_core.search.steps import Steps
from i2hs_core.settings.search import SearchSettings

# Past this many literals a copy of the clauses costs seconds and hundreds of megabytes.
_LARGE_LITERALS = 3_000_000
# CaDiCaL holds the GIL while it simplifies, which past this size could break the time limit.
_CADICAL_LITERALS = 1_000_000


class ClauseSearch(Search):
    """Its parts work on the normal form, so its models are assignments of that."""

    def begin(self) -> None:
        self.published = self.settings.method == "paper"
        with self.clock.phase("read"):
            self.restate((published_form if self.published else compact_form)(self.problem))

    def restate(self, formula: Formula) -> None:
        """Search this formula, which has the same optimum. Only before any clause is loaded."""
        self.formula, self.cores, self.sat = formula, Cores(formula), Sat(formula.num_variables)
        self._literals = len(formula.hard.items) + len(formula.relaxed.items)
        self.large = self._literals > _LARGE_LITERALS
        self.stalled = False
        """The IPU finds no hitting set that is lighter than the best model."""
        self.suggestion: Mask | None = None
        """A hitting set that the MIP has found, until the loop takes it."""
        self.prices: Pricing | None = None
        """Set for a wide hypergraph, of which only a shortlist goes to the IPU."""

    def for_helper(self, settings: SearchSettings, ipu: Dispatcher, peers: Peers) -> Self:
        own = super().for_helper(settings, ipu, peers)
        own.restate(self.formula)
        return own

    @property
    def best(self) -> Mask:
        return super().best[self.formula.variables]

    def offer(self, model: Mask, source: str, credit: Credit | None = None) -> None:
        super().offer(self.formula.model_of(model), source, credit)

    def model_in(self, sat: Sat) -> Mask:
        """The assignment that a solver has just found."""
        return sat.values(len(self.formula.variables))

    def own_sat(self, solver: str = GLUCOSE) -> Steps[Sat]:
        """A solver for one part, so that its definitions and phases disturb no other.

        On a large formula, all parts make do with one.
        """
        if self.large:
            return self.sat
        sat = Sat(
            self.formula.num_variables, solver if self._literals <= _CADICAL_LITERALS else GLUCOSE
        )
        yield from sat.load(self.formula.clauses)
        return sat

    def end_iteration(self) -> None:
        self.incumbent.end_iteration(len(self.cores), self.cores.num_vertices)
