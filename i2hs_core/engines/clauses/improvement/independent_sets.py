"""Model improvement where the only constraints are pairs that exclude each other."""

from __future__ import annotations

from functools import partial

import numpy as np

from i2hs_core.engines.clauses.improvement.packing import OptionClauses
from i2hs_core.engines.clauses.improvement.swaps import (
    BARRED,
    BEST_WEIGHT,
    new_independent_set,
    swap,
)
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.problem.rows import Rows
from i2hs_core.runtime.pace import Pace
from i2hs_core.search.steps import Steps

_NAME = "independent_sets"
# Each move looks at every vertex.
_MOST_VERTICES = 5000
# The seconds of a step for plain tabu search, and for the search with penalties.
_PLAIN_SECONDS, _PENALISED_SECONDS = 0.006, 0.002


def is_small_graph(choices: OptionClauses) -> bool:
    return not len(choices.larger) and len(choices.weights) <= _MOST_VERTICES


def independent_sets(search: ClauseSearch, choices: OptionClauses) -> Steps[None]:
    size = len(choices.weights)
    coarseness = 1 + int(choices.weights.sum()) // (BARRED // 4)
    weights = (choices.weights // coarseness).clip(min=1).astype(np.int32)
    ends = np.unique(np.sort(choices.pairs.items.reshape(-1, 2)), axis=0).ravel()
    places = Rows.singles(ends).transpose(size)
    neighbours = places.with_items(ends[places.items ^ 1]).flat
    styles = [
        (penalised, new_independent_set(neighbours, weights, search.seed()), Pace(seconds))
        for penalised, seconds in ((False, _PLAIN_SECONDS), (True, _PENALISED_SECONDS))
    ]
    while True:
        for penalised, state, pace in styles:
            known = state.totals[BEST_WEIGHT]
            pace.run(partial(swap, state, penalised))
            if state.totals[BEST_WEIGHT] > known:
                search.offer(choices.assignment(state.best), _NAME)
            yield
