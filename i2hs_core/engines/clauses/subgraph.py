"""The part of a hypergraph in which there is something to choose."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class Subgraph:
    """A smaller hypergraph. Its hitting sets, with `forced`, are hitting sets of the original."""

    graph: Hypergraph
    vertices: Indices
    """The original number of each of its vertices."""
    forced: Mask

    @classmethod
    def of(cls, graph: Hypergraph, allowed: Mask) -> Subgraph:
        """Each core must have an allowed vertex. If it has only one, that is forced."""
        cores = graph.cores.filter(allowed[graph.cores.items])
        forced = np.zeros(graph.num_vertices, np.bool_)
        forced[cores.select(cores.sizes == 1).items] = True
        cores = cores.select(cores.count(forced[cores.items]) == 0)
        vertices = np.flatnonzero(np.bincount(cores.items, minlength=graph.num_vertices))
        numbers = np.zeros(graph.num_vertices, np.int32)
        numbers[vertices] = np.arange(len(vertices))
        rest = cores.with_items(numbers[cores.items])
        smaller = Hypergraph(graph.weights[vertices], rest, offset=graph.weight(forced))
        return cls(smaller, vertices, forced)

    def restrict(self, hitting: Mask) -> Mask:
        return hitting[self.vertices]

    def expand(self, hitting: Mask) -> Mask:
        whole = self.forced.copy()
        whole[self.vertices[hitting]] = True
        return whole
