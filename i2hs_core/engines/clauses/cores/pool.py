"""The cores found so far."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from i2hs_core.engines.clauses.form import Formula
from i2hs_core.problem.rows import Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph


class Cores:
    """A growing hypergraph over the formula's vertices.

    Every optimal model gives up a vertex of each core.
    """

    def __init__(self, formula: Formula) -> None:
        self.complete = False
        """Whether the cores are all the constraints, so that each hitting set is a model."""
        self._formula = formula
        self._graph = self._graph_of(Rows.of())
        self._seen: set[frozenset[int]] = set()
        self._fresh: list[list[int]] = []
        self._in_use = np.zeros(len(formula.soft_literals), np.bool_)

    def __len__(self) -> int:
        return len(self._graph.cores) + len(self._fresh)

    @property
    def num_vertices(self) -> int:
        """How many vertices stand in some core."""
        return int(np.count_nonzero(self._in_use))

    @property
    def graph(self) -> Hypergraph:
        """The same object for as long as no core is added."""
        if self._fresh:
            self._graph, self._fresh = self._graph_of(self._graph.cores + Rows.of(self._fresh)), []
        return self._graph

    @property
    def clauses(self) -> Rows:
        """Each core as the clause that it implies."""
        cores = self.graph.cores
        return cores.with_items(-self._formula.soft_literals[cores.items])

    def take_from_clauses(self) -> None:
        """A hard clause made only of negated soft literals is a core as it stands."""
        hard = self._formula.hard
        vertices = self._formula.vertex_of[-hard.items]
        is_core = hard.count(vertices < 0) == 0
        cores = hard.with_items(vertices).select(is_core & (hard.sizes > 0))
        self._graph = self._graph_of(self.graph.cores + cores)
        self._in_use[cores.items] = True
        self.complete = bool(is_core.all()) and not len(self._formula.relaxed)

    def add(self, soft_literals: Iterable[int]) -> None:
        """Add a set of literals that cannot all hold, if all of them are soft literals."""
        literals = list(soft_literals)
        if self.complete or not literals or max(map(abs, literals)) > self._formula.num_variables:
            return
        vertices = self._formula.vertex_of[literals].tolist()
        if min(vertices) >= 0 and (key := frozenset(vertices)) not in self._seen:
            self._seen.add(key)
            self._fresh.append(vertices)
            self._in_use[vertices] = True

    def _graph_of(self, cores: Rows) -> Hypergraph:
        return Hypergraph(self._formula.weights, cores, offset=self._formula.offset)
