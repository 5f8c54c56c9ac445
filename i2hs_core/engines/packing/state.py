"""What the parts of a schedule's search share."""

from functools import cached_property

from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.search.state import Search


class PackingSearch(Search):
    @cached_property
    def graph(self) -> PackingGraph:
        return PackingGraph.of(self.problem)
