"""Model improvement by our own SAT solver, for constraints too tangled for local search."""

from __future__ import annotations

import time
from functools import partial
from itertools import count

from i2hs_core.engines.clauses.cdcl.decode import Decoded
from i2hs_core.engines.clauses.cdcl.solver import codes_of
from i2hs_core.engines.clauses.improvement.descent import Descent
from i2hs_core.engines.clauses.improvement.preparation import new_descent, with_decoded
from i2hs_core.engines.clauses.improvement.questions import QUESTIONS
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.search.steps import Steps

_NAME = "linear_search"
# Restoring and verifying a model take passes over the formula, so moves go on this long before.
_SECONDS_PER_LITERAL = 1e-7
# The moves without a better model after which the first runs are given up, at the least.
_LONG, _SHORT = 400, 100
# Fresh runs follow each other while they end within this share of the best cost.
_MOST_FRESH, _CLOSE = 8, 0.04


def linear_search(search: ClauseSearch) -> Steps[None]:
    """It ends when our solver finds nothing left to gain, and leaves the proof to other parts."""
    formula = search.formula
    return with_decoded(search, formula.clauses, formula.soft_literals, partial(_runs, search))


def _runs(search: ClauseSearch, decoded: Decoded) -> Steps[None]:
    """Ever longer runs from the best model, and between them short ones from fresh models."""
    formula = search.formula
    soft = codes_of(formula.soft_literals)
    descent = yield from new_descent(search, decoded, soft, formula.weights, QUESTIONS)
    for round_ in count(1):
        yield from descent.start(formula.extend(search.best))
        yield from _run(search, descent, _LONG * round_**2)
        for _ in range(_MOST_FRESH * round_):
            if descent.exhausted:
                return
            if not (yield from descent.start()):
                break
            yield from _run(search, descent, _SHORT * round_)
            if _cost(search, descent) - search.cost > _CLOSE * (search.cost - formula.offset):
                break
        if descent.exhausted:
            return


def _cost(search: ClauseSearch, descent: Descent) -> int:
    return search.formula.offset + int(search.formula.weights[descent.best_lost].sum())


def _run(search: ClauseSearch, descent: Descent, patience: int) -> Steps[None]:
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
        if _cost(search, descent) < search.cost:
            search.offer((yield from descent.best_model())[: len(formula.variables)], _NAME)
            known = search.cost
