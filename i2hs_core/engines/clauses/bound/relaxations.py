"""Lower bounds from HiGHS: over the cores, and over a small formula as a whole."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable

import numpy as np

from i2hs_core.engines.clauses.bound.clause_program import ClauseProgram
from i2hs_core.engines.clauses.form import Formula
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.linear.highs import Found, forked_highs
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.verify import InvalidModelError
from i2hs_core.search.steps import WAITING, Steps

# Beyond this many literals HiGHS gets nowhere with a whole formula in minutes.
_WHOLE_FORMULA_LITERALS = 150_000
# HiGHS takes some 200 bytes a literal; past this many, a bound is not worth the memory.
_MOST_LITERALS = 3_000_000
# The LP is solved again when the cores have grown by this factor.
_GROWTH = 1.5


def core_bound(search: ClauseSearch) -> Steps[None]:
    """The LP over the cores as they grow; the MIP once the IPU finds no lighter hitting set.

    The MIP then proves that there is none, or finds the one that the IPU missed.
    """
    cores, ties = search.cores, _ties_between_soft_literals(search.formula)
    relaxed = branched = 0
    while len(cores.graph.cores.items) + len(ties.items) <= _MOST_LITERALS:
        if search.stalled and len(cores) > branched:
            relaxed = branched = len(cores)
            with contextlib.closing(_solve(search, ties + cores.clauses, branch=True)) as steps:
                for _ in steps:
                    yield
                    if len(cores) > branched and not search.stalled:
                        break
        elif len(cores) > _GROWTH * relaxed and not cores.complete:
            relaxed = len(cores)
            yield from _solve(search, ties + cores.clauses, branch=False)
        else:
            yield WAITING


def formula_bound(search: ClauseSearch) -> Steps[None]:
    """The LP and the MIP over all clauses, if they are few."""
    if len(search.formula.clauses.items) <= _WHOLE_FORMULA_LITERALS:
        yield from _solve(search, search.formula.clauses, branch=True)


def _ties_between_soft_literals(formula: Formula) -> Rows:
    """The hard clauses that name the variables of soft literals only, and are no cores."""
    hard = formula.hard
    soft, negated = formula.vertex_of[hard.items] >= 0, formula.vertex_of[-hard.items] >= 0
    return hard.select((hard.count(soft | negated) == hard.sizes) & (hard.count(soft) > 0))


def _solve(search: ClauseSearch, clauses: Rows, *, branch: bool) -> Steps[None]:
    formula, best = search.formula, search.best

    def bounds() -> Iterable[Found]:
        program = ClauseProgram(formula, clauses)
        return program.bounds(formula.extend(best), branch=branch and search.uses("mip"))

    with forked_highs(bounds) as news:
        for found in news:
            if found is not None:
                _take(search, found)
            yield


def _take(search: ClauseSearch, found: Found) -> None:
    """A solution that is no model may still be a hitting set, which the loop will try."""
    soft_literals = search.formula.soft_literals
    if found.model is not None:
        try:
            search.offer(found.model[: len(search.formula.variables)], found.source)
        except InvalidModelError:
            search.suggestion = found.model[np.abs(soft_literals) - 1] != (soft_literals > 0)
    if found.lower_bound is not None:
        search.incumbent.prove(found.lower_bound, found.source)
