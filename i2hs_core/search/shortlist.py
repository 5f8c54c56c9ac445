"""On a wide hypergraph, such as crew scheduling, only a shortlist of vertices goes to the IPU."""

from __future__ import annotations

import numpy as np

from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.pricing import Pricing
from i2hs_core.rows import Mask
from i2hs_core.search.linear import Certificate, LinearModel, certify
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps

# A hypergraph is wide with this many vertices to a core; a small one needs no shortlist anyway.
_WIDE = 3
_FEWEST_VERTICES = 500
# How many vertices of each core are listed varies between these, so that no list is final.
_PER_CORE = (4, 12)


class Shortlist:
    """Prices a complete hypergraph once. The prices also bound the cost and harden vertices."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._priced: tuple[Pricing, Certificate] | None = None

    def vertices(self, graph: Hypergraph, known: Mask) -> Steps[Mask | None]:
        """Given some hitting set, the vertices to send; None for all."""
        search = self._search
        wide = graph.num_vertices >= max(_FEWEST_VERTICES, _WIDE * len(graph.cores))
        if not (wide and search.cores.complete and search.uses("pricing")):
            return None
        if self._priced is None:
            self._priced = yield from self._price(graph, graph.weight(known))
        pricing, certificate = self._priced
        if search.uses("hardening"):
            search.cores.hardened |= certificate.zero_below(search.cost + 1)
        return pricing.shortlist(int(search.random.integers(*_PER_CORE)))

    def _price(self, graph: Hypergraph, known_weight: int) -> Steps[tuple[Pricing, Certificate]]:
        pricing, improving = Pricing(graph), True
        model = LinearModel(graph.weights, graph.offset)
        model.require(graph.cores, 1, 1)
        while improving:
            with self._search.clock.phase("bound"):
                improving = pricing.improve(known_weight)
                certificate = certify(model, np.asarray(pricing.prices))
            self._search.incumbent.prove(certificate.lower_bound, "pricing")
            yield
        return pricing, certificate
