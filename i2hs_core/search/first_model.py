"""Turn 0: any model of the hard clauses, or the proof that there is none."""

from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps


def first_model(search: Search) -> Steps[None]:
    sat, formula = search.sat, search.formula
    if formula.problem.packing is not None:
        # Choosing nothing is a plan, and the only one that clauses alone can vouch for.
        search.offer(formula.wishes < 0, "first_model")
    yield from sat.load(formula.clauses)
    if search.incumbent.best is not None:
        return
    sat.prefer(formula.wishes[: formula.num_units].tolist())
    if (yield from sat.decide([])):
        search.offer(search.model_in(sat), "first_model")
    else:
        search.incumbent.infeasible = True
