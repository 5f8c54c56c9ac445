"""Hard clauses that were written as very heavy soft ones.

Take a model that keeps every soft clause of weight `w` or more, and pays at most `w` over the
offset. No model that breaks one of those clauses is cheaper. So they can be made hard: the optimum
stays what it was, and a bound for the new formula holds for the old.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from i2hs_core.engines.clauses.cdcl.solver import CdclSolver, codes_of
from i2hs_core.engines.clauses.form import Formula
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import exact_weights
from i2hs_core.search.steps import Steps

_NAME = "heavy_clauses"
# A weight stands apart if it is this many times the next lighter, or as much as all lighter ones.
_APART = 50
# So many levels of weights are tried, from the top, with this many conflicts each.
_MOST_LEVELS = 3
_CONFLICTS = 3000


def harden_heavy_clauses(search: ClauseSearch) -> Steps[None]:
    """Make each level of heavy clauses hard, for as long as a model shows that this is safe."""
    for weight in _weights_apart(search.formula)[:_MOST_LEVELS]:
        formula = search.formula
        heavy: Mask = formula.weights >= weight
        # A heavy unit needs no selector, and the first stratum assumes it as it is.
        if not heavy[formula.num_units :].any() or (formula.hard.sizes == 0).any():
            return
        strict = _hardened(formula, heavy)
        size, units = len(strict.variables), codes_of(strict.soft_literals[: strict.num_units])
        solver = CdclSolver(strict.hard.with_items(codes_of(strict.hard.items)), size)
        phases = np.zeros(size, np.bool_)
        phases[units >> 1] = units & 1 == 0
        model = yield from solver.solve(phases, conflicts=_CONFLICTS, save_phases=True)
        if model is None:
            return
        search.offer(model, _NAME)
        if search.cost - formula.offset > weight or formula.given_up(search.best)[heavy].any():
            return
        search.restate(strict)


def _weights_apart(formula: Formula) -> list[int]:
    """The weights that stand apart from the lighter ones, the heaviest first."""
    weights, counts = np.unique(formula.weights, return_counts=True)
    lighter = np.cumsum(weights * counts)[:-1]
    apart = (weights[1:] >= lighter) | (weights[1:] // _APART >= weights[:-1])
    return [int(weight) for weight in weights[1:][apart][::-1]]


def _hardened(formula: Formula, heavy: Mask) -> Formula:
    units, relaxed = formula.num_units, formula.relaxed.select(~heavy[formula.num_units :])
    selectors = formula.soft_literals[units : units + len(relaxed)]
    return replace(
        formula,
        hard=formula.hard + formula.soft.select(heavy),
        relaxed=relaxed,
        soft_literals=np.concatenate((formula.soft_literals[:units][~heavy[:units]], selectors)),
        weights=exact_weights(formula.weights[~heavy]),
    )
