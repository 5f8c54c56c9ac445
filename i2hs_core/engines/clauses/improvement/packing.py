"""A schedule written as clauses goes to the annealer for schedules.

It is one if the hard clauses only forbid choices, mostly in pairs, and each soft clause asks for
one of a few choices of its own. A second choice for the same clause gains nothing, so at most one
need be made.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from i2hs_core.engines.clauses.form import Formula
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.engines.packing.annealer.annealer import PackingAnnealer
from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.ipu.protocol import Job
from i2hs_core.problem.cliques import clique_cover
from i2hs_core.problem.rows import Indices, Mask, Rows
from i2hs_core.problem.weights import Weights, exact_weights
from i2hs_core.search.steps import Steps

_NAME = "packing"
# Pairs are gathered into cliques in one go, which past these sizes would take over a second.
_MOST_OPTIONS, _MOST_PAIRS = 20_000, 300_000
_MOST_CHOICES = 16
# An anneal is one step, so it starts short, and stays short against the time that has passed.
_FIRST_SECONDS, _SHARE_OF_ELAPSED, _MOST_SECONDS = 0.01, 0.2, 2.0


@dataclass(frozen=True, eq=False)
class OptionClauses:
    """Option `i` is chosen by making `literals[i]` true, which earns `weights[i]`."""

    literals: Indices
    weights: Weights
    pairs: Rows
    """The options that exclude each other."""
    larger: Rows
    """The other sets of options that cannot all be chosen."""

    def chosen(self, assignment: Mask) -> Mask:
        chosen: Mask = assignment[np.abs(self.literals) - 1] == (self.literals > 0)
        return chosen

    def assignment(self, chosen: Mask) -> Mask:
        values = np.zeros(len(chosen), np.bool_)
        values[np.abs(self.literals) - 1] = chosen == (self.literals > 0)
        return values


def option_clauses(formula: Formula) -> OptionClauses | None:
    """The formula as a choice of options, if it is one and of a size that suits."""
    hard, soft, size = formula.hard, formula.soft, len(formula.variables)
    paired = hard.sizes == 2
    if not (size == len(soft.items) <= _MOST_OPTIONS and len(hard) < 2 * paired.sum()):
        return None
    if len(np.unique(np.abs(soft.items))) < size or soft.sizes.max() > _MOST_CHOICES:
        return None
    option_of = np.full(2 * size + 1, -1)
    option_of[soft.items] = np.arange(size)
    conflicts = hard.with_items(option_of[-hard.items])
    if (conflicts.items < 0).any() or paired.sum() > _MOST_PAIRS:
        return None
    own = soft.with_items(np.arange(size)).select(soft.sizes > 1)
    pairs = conflicts.select(paired) + Rows.of(p for row in own for p in combinations(row, 2))
    weights = exact_weights(formula.weights[soft.owners])
    return OptionClauses(soft.items, weights, pairs, conflicts.select(~paired))


def packing(search: ClauseSearch, choices: OptionClauses) -> Steps[None]:
    graph = PackingGraph(choices.weights, choices.larger, Packing(clique_cover(choices.pairs)))
    annealer, clock = PackingAnnealer(search.clock), search.clock
    while True:
        yield
        seconds = min(_FIRST_SECONDS + _SHARE_OF_ELAPSED * clock.elapsed, _MOST_SECONDS)
        job = Job(graph, seconds, search.seed(), ~choices.chosen(search.best))
        search.offer(choices.assignment(~annealer.anneal(job).vertices), _NAME)
