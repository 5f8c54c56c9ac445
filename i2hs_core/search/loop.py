"""The I²HS loop of the tuned method."""

from __future__ import annotations

import numpy as np

from i2hs_core.rows import Mask
from i2hs_core.search.chooser import Chooser
from i2hs_core.search.shrink import shrink
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps


def hitting_set_loop(search: Search) -> Steps[None]:
    """The IPU chooses what to give up; the SAT solver finds a model, or cores that say why not."""
    chooser = Chooser(search)
    while True:
        hitting = yield from chooser.lighter_set()
        yield from satisfy_the_rest(search, hitting)
        search.end_turn()
        yield


def satisfy_the_rest(search: Search, hitting: Mask) -> Steps[None]:
    """Ask for a model of every wish outside the hitting set.

    After a core, one more of its vertices is given up and the question is put again. So one IPU
    call brings many cores, and always ends in a model.
    """
    sat, formula = search.sat, search.formula
    given_up = hitting.copy()

    def weight(wish: int) -> int:
        return int(formula.weights[formula.vertex_of[wish]])

    while not (yield from sat.decide(formula.wishes[~given_up].tolist())):
        core = sat.core()
        if search.uses("shrinking"):
            core = yield from shrink(sat, core, weight)
        search.cores.add(core)
        vertices = search.random.permutation(formula.vertex_of[core])
        given_up[vertices[np.argmin(formula.weights[vertices])]] = True
        yield
    search.offer(search.model_in(sat), "hitting_set")
