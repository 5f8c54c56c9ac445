"""Iteration 0: any model of the hard clauses, or the proof that there is none."""

from functools import partial

import numpy as np

from i2hs_core.engines.clauses.form import literals_of
from i2hs_core.engines.clauses.heavy_clauses import harden_heavy_clauses
from i2hs_core.engines.clauses.improvement.flips import (
    BEST_COST,
    new_flip_state,
    new_occurrences,
    weighted_flips,
)
from i2hs_core.engines.clauses.improvement.loosening import loosening
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.runtime.pace import Pace
from i2hs_core.search.sat import CADICAL, Sat
from i2hs_core.search.steps import Steps
from i2hs_core.search.time_sharing import Part, share_time

_NAME = "first_model"
# Nearly every instance has a model within this many conflicts. The others get more solvers.
_EASY_CONFLICTS, _EASY_CONFLICTS_IF_LARGE = 3000, 200
# Local search and the solver that it guides alternate in slices of some hundredths of a second.
_FLIP_SECONDS = 0.01
_GUIDED_CONFLICTS = 2000


def find_first_model(search: ClauseSearch) -> None:
    """Returns with a model, a proof of infeasibility, or no time left."""

    def wanting() -> bool:
        return search.incumbent.best is None

    if not search.published and search.uses("heavy_clauses"):
        share_time(search, [Part("heavy_clauses", "sat", harden_heavy_clauses(search))])
    share_time(search, [Part(_NAME, "sat", search.sat.load(search.formula.clauses))])
    if not search.large:
        # This makes for a better first model, but on a large formula each conflict costs dearly.
        search.sat.prefer(search.formula.soft_literals[: search.formula.num_units].tolist())
    easy = _EASY_CONFLICTS_IF_LARGE if search.large else _EASY_CONFLICTS
    share_time(search, [Part(_NAME, "sat", _ask(search, search.sat, easy))], wanting)
    parts = [Part(_NAME, "sat", _ask(search, search.sat), 1, steady=True)]
    if not search.published:
        parts = [
            Part(_NAME, "sat", _guided(search), 8, steady=True),
            Part(_NAME, "sat", _unguided(search), 2, steady=True),
            *parts,
        ]
        if search.uses("linear_search"):
            parts.insert(0, Part(_NAME, "sat", loosening(search, _NAME), 16, steady=True))
    share_time(search, parts, wanting)


def _ask(search: ClauseSearch, sat: Sat, conflicts: int | None = None) -> Steps[None]:
    answer = yield from sat.decide([], conflicts)
    if answer:
        search.offer(search.model_in(sat), _NAME)
    elif answer is False:
        search.incumbent.infeasible = True


def _unguided(search: ClauseSearch) -> Steps[None]:
    yield from _ask(search, (yield from search.own_sat(CADICAL)))


def _guided(search: ClauseSearch) -> Steps[None]:
    """Local search comes close to a model, and the SAT solver sets out from there."""
    sat = yield from search.own_sat(CADICAL)
    formula, nothing = search.formula, np.zeros(len(search.formula.variables), np.bool_)
    occurrences = new_occurrences(formula.hard, formula.soft, len(nothing))
    weights = np.ones(len(formula.hard) + len(formula.soft))
    state = new_flip_state(occurrences, weights, nothing, np.inf, search.seed())
    pace = Pace(_FLIP_SECONDS, 10_000)
    while True:
        # The solver is not asked while local search is still closing in.
        unmet = np.inf
        while state.false_hard.size[0] < unmet:
            unmet = state.false_hard.size[0]
            pace.run(partial(weighted_flips, occurrences, state, 1.0))
            yield
        if state.totals[BEST_COST] < np.inf:
            search.offer(state.best, _NAME)
            return
        sat.prefer(literals_of(state.values).tolist())
        yield from _ask(search, sat, _GUIDED_CONFLICTS)
        yield
