"""A machine's jobs on a model: the neighbourhoods that the search's own parts use."""

from __future__ import annotations

import copy
from functools import partial

import numpy as np

from i2hs_core.engines.integer.improvement.freedom import Freedom, held, near, promising
from i2hs_core.engines.integer.sat.solver import RowSolver
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.search.remote.cutting import Best, Cut, Cutting
from i2hs_core.search.steps import finish


class ModelCuts:
    def __init__(self, search: IntegerSearch) -> None:
        search.graph.prepare()
        self._search = search
        self._holder = RowSolver(search.linear) if search.has_neighbourhoods else None

    def kinds(self) -> list[Cutting]:
        """These two gain on different models. The other kinds add little to them."""
        return [partial(self._cut, kind) for kind in (near, promising)]

    def _cut(self, kind: Freedom, best: Best | None, size: int, random: np.random.Generator) -> Cut:
        search, graph = copy.copy(self._search), copy.copy(self._search.graph)
        if best is None:
            return Cut(graph, np.zeros(graph.num_vertices, np.bool_), np.copy)
        graph.best, search.random = best.model, random
        if self._holder is None or graph.num_vertices <= size:
            return Cut(graph, best.model, np.copy)
        values = search.values_of(best.model)
        freedom = (kind if search.relaxation else near)(search, values, size / len(values))
        free = finish(held(self._holder, search.linear, values, freedom, size)).free
        graph.free = free[free < len(graph.milp.spans)]
        return Cut(graph, best.model, np.copy, whole=False, sized=True)
