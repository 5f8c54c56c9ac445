"""A Lagrangian bound on a complete hypergraph, long before the LP of a large one is solved."""

from __future__ import annotations

from itertools import count

import numpy as np

from i2hs_core.engines.clauses.bound.multipliers import Pricing
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.linear.certificate import certify
from i2hs_core.linear.model import LinearModel
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.steps import Steps

# A hypergraph is wide with this many vertices to a core; a small one needs no shortlist anyway.
_WIDE = 3
_FEWEST_VERTICES = 500
# Prices settle in a few dozen ascents; this ends those that would only creep.
_MOST_ASCENTS = 80


def is_wide(graph: Hypergraph) -> bool:
    """As in crew scheduling, where most vertices can never be worth their weight."""
    return graph.num_vertices >= max(_FEWEST_VERTICES, _WIDE * len(graph.cores))


def pricing(search: ClauseSearch) -> Steps[None]:
    """The prices bound the cost. Of a wide hypergraph they make a shortlist."""
    graph = search.cores.graph
    if not len(graph.cores):
        return
    greedy = graph.weight(repair(graph, np.zeros(graph.num_vertices, np.bool_)))
    prices, model = Pricing(graph), LinearModel(graph.weights, graph.offset)
    model.require(graph.cores, 1, 1)
    search.prices = prices if is_wide(graph) else None
    for ascent in count(1):
        done = not prices.improve(min(greedy, search.cost)) or ascent == _MOST_ASCENTS
        # Certifying costs as much as an ascent, so it is done ever more rarely.
        if done or ascent.bit_count() == 1:
            search.incumbent.prove(certify(model, prices.best).lower_bound, "pricing")
        if done:
            return
        yield
