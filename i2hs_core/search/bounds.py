"""Lower bounds from HiGHS: over the cores, over a small formula as a whole, over a schedule."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from i2hs_core.rows import Rows
from i2hs_core.search.forked import forked
from i2hs_core.search.linear import Found
from i2hs_core.search.packing_bound import packing_bounds
from i2hs_core.search.program import Program
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps
from i2hs_core.verify import InvalidModelError

# Beyond this many literals HiGHS gets nowhere with a whole formula in minutes.
_WHOLE_FORMULA_LITERALS = 150_000


def core_bound(search: Search) -> Steps[None]:
    """The LP over the cores as they grow; the MIP once the IPU finds no lighter hitting set.

    The MIP then proves that there is none, or finds the one that the IPU missed.
    """
    formula, cores = search.formula, search.cores
    wished = formula.vertex_of[formula.hard.items] >= 0
    seeds = formula.hard.select(
        formula.hard.count(~wished & (formula.vertex_of[-formula.hard.items] < 0)) == 0
    )
    seeds = seeds.select(seeds.count(formula.vertex_of[seeds.items] >= 0) > 0)
    relaxed, branched = 0, -1
    while True:
        branch = search.stalled and len(cores) > branched
        if not branch and (cores.complete or len(cores) <= 1.5 * relaxed):
            yield WAITING
            continue
        relaxed, branched = len(cores), len(cores) if branch else branched
        stale = (lambda: not (search.stalled or cores.complete)) if branch else (lambda: False)
        yield from _solve(search, seeds + _core_clauses(search), branch, stale)


def formula_bound(search: Search) -> Steps[None]:
    """The MIP over all clauses, where they are few and are not all cores already."""
    formula = search.formula
    if not search.cores.complete and len(formula.clauses.items) <= _WHOLE_FORMULA_LITERALS:
        yield from _solve(search, formula.clauses, True, lambda: False)


def schedule_bound(search: Search) -> Steps[None]:
    problem, seconds = search.formula.problem, search.clock.remaining
    yield from _listen(search, partial(packing_bounds, problem, search.best, search.cost, seconds))


def _core_clauses(search: Search) -> Rows:
    cores = search.cores.graph.cores
    return cores.with_items(-search.formula.wishes[cores.items])


def _solve(search: Search, clauses: Rows, branch: bool, stale: Callable[[], bool]) -> Steps[None]:
    formula, best = search.formula, search.best
    hardened = search.cores.hardened & ~formula.given_up(best)

    def bounds() -> Iterable[Found]:
        program = Program(formula, clauses, hardened)
        return program.bounds(formula.extend(best), branch=branch and search.uses("mip"))

    with contextlib.closing(_listen(search, bounds)) as steps:
        for _ in steps:
            yield
            if stale():
                return


def _listen(search: Search, bounds: Callable[[], Iterable[Found]]) -> Steps[None]:
    import highspy  # noqa: F401  (once here, not in every forked process)

    formula = search.formula
    with contextlib.closing(forked(bounds)) as news:
        for found in news:
            if found and found.model is not None:
                try:
                    search.offer(found.model[: len(formula.variables)], found.source)
                except InvalidModelError:
                    if found.source == "mip" and formula.problem.packing is None:
                        wishes = formula.wishes
                        search.suggestion = found.model[np.abs(wishes) - 1] != (wishes > 0)
            if found and found.lower_bound is not None:
                search.incumbent.prove(found.lower_bound, found.source)
            yield
