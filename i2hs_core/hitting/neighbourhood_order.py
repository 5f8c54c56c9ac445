"""Which vertices to free together, when a machine cannot take them all."""

import numpy as np

from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.rows import Indices, Mask, Rows


class Surroundings:
    """Orders a hypergraph's vertices outwards from a random one, through cores and groups.

    A component ends before the next begins, so small components are freed whole.
    """

    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph
        self._links = graph.cores if graph.packing is None else graph.cores + graph.packing.groups
        self._links_of = self._links.transpose(graph.num_vertices)

    def ranks(self, centre: Mask, rng: np.random.Generator) -> Indices:
        """A place for each vertex, from 0, such that any first few make a good neighbourhood."""
        order = self._walk(rng)
        if self.graph.packing is not None:
            order = order[np.argsort(self._freed_at(order, ~centre)[order], kind="stable")]
        return _places(order)

    def _walk(self, rng: np.random.Generator) -> Indices:
        """Breadth first, in random order within a layer."""
        size = self.graph.num_vertices
        seen, crossed = np.zeros(size, bool), np.zeros(len(self._links), bool)
        starts, layers = rng.permutation(size), [np.zeros(0, np.int64)]
        first = 0
        while first < size:
            # Each round starts from twice as many vertices, or tiny components would take ages.
            layer = starts[first : 2 * first + 1]
            first = 2 * first + 1
            while len(layer := _fresh(layer, seen)):
                layers.append(rng.permutation(layer))
                links = _fresh(_gather(self._links_of, layer), crossed)
                layer = _gather(self._links, links)
        return np.concatenate(layers)

    def _freed_at(self, order: Indices, chosen: Mask) -> Indices:
        """An option is worth freeing just after the last chosen option that stands in its way."""
        places = _places(order)
        freed_at = np.where(chosen, 2 * places, -1)
        first_group = len(self.graph.cores)
        for option in order[chosen[order]]:
            links = self._links_of[option]
            rivals = _gather(self._links, links[links >= first_group])
            freed_at[rivals[rivals != option]] = 2 * places[option] + 1
        return np.where(freed_at < 0, 2 * places, freed_at)


def _places(order: Indices) -> Indices:
    places = np.empty(len(order), np.int64)
    places[order] = np.arange(len(order))
    return places


def _fresh(found: Indices, seen: Mask) -> Indices:
    """Those not seen before, each once. They are marked as seen."""
    fresh = np.unique(found[~seen[found]])
    seen[fresh] = True
    return fresh


def _gather(rows: Rows, wanted: Indices) -> Indices:
    """The items of the wanted rows."""
    starts = rows.starts[wanted]
    sizes = rows.starts[wanted + 1] - starts
    return rows.items[np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)]
