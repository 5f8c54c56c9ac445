"""The I²HS loop of the tuned method."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.clauses.chooser import Chooser, ChosenSet
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.search.steps import Steps

# The IPU hears of the cores after this many, or after as many again as it knew.
_CORES_PER_CALL = 25
# What one question may cost: a start, and a little more for each iteration so far.
_FIRST_CONFLICTS = 1000
_CONFLICTS_PER_ITERATION = 20


def hitting_set_loop(search: ClauseSearch) -> Steps[None]:
    """The IPU chooses what to give up; the SAT solver finds a model, or cores that say why not."""
    chooser = Chooser(search)
    while True:
        chosen = yield from chooser.lighter_set()
        yield from _satisfy_the_rest(search, chosen)
        search.end_iteration()
        yield


def _satisfy_the_rest(search: ClauseSearch, chosen: ChosenSet) -> Steps[None]:
    """Ask for a model of every soft literal outside the hitting set.

    After a core, its lightest vertex is given up too and the question is put again, so that one
    IPU call brings many cores. A question that is too hard is eased towards the best model.
    """
    sat, formula, random = search.sat, search.formula, search.random
    given_up = chosen.hitting.copy()
    conflicts = _FIRST_CONFLICTS + _CONFLICTS_PER_ITERATION * search.incumbent.iterations
    for _ in range(max(_CORES_PER_CALL, len(search.cores))):
        answer = yield from sat.decide(formula.soft_literals[~given_up].tolist(), conflicts)
        if answer:
            credit = search.ipu.credit(chosen.answer) if chosen.answer else None
            search.offer(search.model_in(sat), chosen.source, credit)
            return
        if answer is None:
            given_up |= formula.given_up(search.best) & (random.random(len(given_up)) < 0.5)
            continue
        core = sat.core()
        search.cores.add(core)
        vertices = random.permutation(formula.vertex_of[core])
        given_up[vertices[np.argmin(formula.weights[vertices])]] = True
        yield
