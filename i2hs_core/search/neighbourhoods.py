"""Model improvement by the SAT solver, for constraints too tangled for local search."""

from __future__ import annotations

import numpy as np

from i2hs_core.rows import Mask
from i2hs_core.search.formula import literals_of
from i2hs_core.search.sat import Sat
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps
import os

_CONFLICTS = int(os.environ.get("XC", 1000))
_ENG = os.environ.get("XE", "glucose4")
_FREE = float(os.environ.get("XF", 0.1))


def neighbourhoods(search: Search) -> Steps[None]:
    sat = yield from search.own_sat(_ENG)
    current, cost, known = search.best, search.cost, search.cost
    while True:
        if search.cost < known:
            current, cost, known = search.best, search.cost, search.cost
        found = yield from _move(search, sat, current)
        if found is not None:
            found_cost = search.offer(found, "neighbourhoods")
            if found_cost <= cost:
                current, cost = found, found_cost
        yield


def _move(search: Search, sat: Sat, current: Mask) -> Steps[Mask | None]:
    formula, random = search.formula, search.random
    given_up = formula.given_up(current)
    weights = formula.weights.astype(np.float64)
    target = random.choice(np.flatnonzero(given_up))
    kept = ~given_up & (random.random(len(given_up)) >= _FREE * random.random())
    allowance = weights[target]
    sat.prefer(literals_of(formula.extend(current)).tolist())
    while True:
        assumed = [int(formula.wishes[target]), *formula.wishes[kept].tolist()]
        answer = yield from sat.decide(assumed, _CONFLICTS)
        if answer is not False:
            return search.model_in(sat) if answer else None
        core = formula.vertex_of[sat.core()]
        core = core[(core != target) & (weights[core] <= allowance)]
        if not len(core):
            return None
        dropped = random.choice(core)
        kept[dropped] = False
        allowance -= weights[dropped]
        yield
