"""The SAT solver on the whole model, asked for ever cheaper solutions until there is none."""

from __future__ import annotations

from i2hs_core.engines.integer.sat.solver import RowSolver
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.search.steps import Steps

# After so much work it looks whether another part has found a better solution.
_TICKS = 20_000_000


def linear_search(search: IntegerSearch) -> Steps[None]:
    """A solution that only rounding, or the products left out, made seem better is excluded."""
    milp, incumbent = search.linear, search.incumbent
    solver = RowSolver(milp)
    while not solver.exhausted:
        if (values := search.values) is not None:
            solver.keep_below(milp.limit_below(search.cost))
            solver.phases[:] = values
        known = solver.conflicts
        found = yield from solver.solve(ticks=_TICKS)
        search.cores += solver.conflicts - known
        if found is not None and not search.offer_values(found, "linear_search"):
            solver.exclude(found[: len(search.program.spans)])
        yield
    if incumbent.cost is None:
        search.refute()
    else:
        search.prove(incumbent.cost, "linear_search")
