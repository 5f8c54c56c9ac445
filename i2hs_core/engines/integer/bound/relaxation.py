"""The part that solves the relaxation: for its bound, and for the parts that it guides."""

from __future__ import annotations

from i2hs_core.engines.integer.relaxation import Relaxation
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.linear.restarts import Restarts
from i2hs_core.search.steps import Steps

# It ends after this share of the time, or after so many seconds or steps.
_SHARE, _LONGEST_SECONDS, _MOST_STEPS = 0.07, 60.0, 8000


def relax(search: IntegerSearch) -> Steps[None]:
    milp = search.linear
    relaxation = Relaxation(milp)
    restarts = Restarts(relaxation.solver, min(_SHARE * search.clock.limit, _LONGEST_SECONDS), 0, 0)
    while restarts.spent <= restarts.seconds and restarts.steps < _MOST_STEPS:
        yield from restarts.until_certificate()
        certificate = relaxation.certify()
        search.prove_objective(certificate.lower_bound, "lp")
        if search.incumbent.best is None and relaxation.is_infeasible():
            search.refute()
        if relaxation.is_solved(certificate):
            break
    search.relaxation = relaxation
    if milp is search.graph.milp and milp.unit < 2**32:
        search.graph.shift = relaxation.paid_by_equalities * milp.unit
