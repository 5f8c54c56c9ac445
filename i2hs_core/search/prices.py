"""Pricing a wide hypergraph, such as crew scheduling, where the LP itself would take too long."""

from __future__ import annotations

import numpy as np

from i2hs_core.hitting.pricing import Pricing
from i2hs_core.hitting.repair import repair
from i2hs_core.search.linear import LinearModel, certify
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps

# A hypergraph is wide with this many vertices to a core; a small one needs no shortlist anyway.
_WIDE = 3
_FEWEST_VERTICES = 500
# Prices settle in a few dozen ascents; this ends those that would only creep.
_MOST_ASCENTS = 80


def pricing(search: Search) -> Steps[None]:
    """The prices bound the cost, harden vertices, and shortlist those that go to the IPU."""
    graph = search.cores.graph
    if not len(graph.cores) or graph.num_vertices < max(_FEWEST_VERTICES, _WIDE * len(graph.cores)):
        return
    greedy = graph.weight(repair(graph, np.zeros(graph.num_vertices, np.bool_)))
    search.prices = prices = Pricing(graph)
    for _ in range(_MOST_ASCENTS):
        if not prices.improve(min(greedy, search.cost)):
            break
        yield
    model = LinearModel(graph.weights, graph.offset)
    model.require(graph.cores, 1, 1)
    certificate = certify(model, prices.best)
    search.incumbent.prove(certificate.lower_bound, "pricing")
    if search.uses("hardening"):
        search.cores.hardened |= certificate.zero_below(search.cost + 1)
