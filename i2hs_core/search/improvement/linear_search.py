"""Model improvement by our own SAT solver, for constraints too tangled for local search."""

from __future__ import annotations

import time
from functools import partial
from itertools import cycle

from i2hs_core.search.cdcl.decode import Decoded
from i2hs_core.search.cdcl.solver import codes_of
from i2hs_core.search.improvement.descent import Descent
from i2hs_core.search.improvement.preparation import new_descent, with_decoded
from i2hs_core.search.improvement.questions import QUESTIONS
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps

_NAME = "linear_search"
# Restoring and verifying a model take passes over the formula, so moves go on this long before.
_SECONDS_PER_LITERAL = 1e-7
# The moves without a better model after which a run is given up, at the least. Timetables gain by
# many short runs, and seatings by a long one.
_PATIENCES = (700, 500, 2000)


def linear_search(search: Search) -> Steps[None]:
    """It ends when our solver finds nothing left to gain, and leaves the proof to other parts."""
    formula = search.formula
    return with_decoded(search, formula.clauses, formula.soft_literals, partial(_runs, search))


def _runs(search: Search, decoded: Decoded) -> Steps[None]:
    """The first run sets out from the best model, and later ones from a model found afresh."""
    soft, weights = codes_of(search.formula.soft_literals), search.formula.weights
    descent = yield from new_descent(search, decoded, soft, weights, QUESTIONS)
    yield from descent.start(search.formula.extend(search.best))
    for patience in cycle(_PATIENCES):
        yield from _run(search, descent, patience)
        if descent.exhausted:
            return
        if not (yield from descent.start()):
            yield from descent.start(search.formula.extend(search.best))


def _run(search: Search, descent: Descent, patience: int) -> Steps[None]:
    formula, known = search.formula, search.cost
    yield
    while descent.goes_on(patience):
        if search.cost < known:
            descent.adopt(formula.extend(search.best))
        known = search.cost
        due = time.monotonic() + _SECONDS_PER_LITERAL * len(formula.clauses.items)
        while descent.goes_on(patience):
            yield from descent.move()
            yield
            if time.monotonic() > due:
                break
        if formula.offset + int(formula.weights[descent.best_lost].sum()) < search.cost:
            search.offer((yield from descent.best_model())[: len(formula.variables)], _NAME)
            known = search.cost
