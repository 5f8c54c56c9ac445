"""A hypergraph with some vertices held as they are in a good hitting set, and the rest free."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Vertex `i` of `graph` is `vertices[i]` of the whole, where `base` is a hitting set.

    Every hitting set of `graph` lifts to one of the whole, whose weight differs by a constant.
    """

    graph: Hypergraph
    vertices: Indices
    base: Mask

    @classmethod
    def whole(cls, graph: Hypergraph, base: Mask) -> Neighbourhood:
        return cls(graph, np.arange(graph.num_vertices), base)

    @property
    def centre(self) -> Mask:
        """The base, as a hitting set of `graph`."""
        return self.base[self.vertices]

    def lift(self, hitting: Mask) -> Mask:
        lifted = self.base.copy()
        lifted[self.vertices] = hitting
        return lifted

    def reduced(self) -> Neighbourhood:
        """Without the vertices that have no choice. No better set is lost."""
        return self.narrowed(np.ones(self.graph.num_vertices, bool))

    def narrowed(self, free: Mask) -> Neighbourhood:
        """With at most these vertices of `graph` free: less those that then have no choice."""
        graph, free = self.graph.among(free, self.centre)
        return Neighbourhood(graph, self.vertices[free], self.base)
