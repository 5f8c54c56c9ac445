"""Which vertices to free together, when a machine cannot take them all."""

import numpy as np

from i2hs_core.problem.rows import Indices, Mask, Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.hitting.neighbourhood import Neighbourhood

# With too few of the base's own vertices free, the others have nothing to replace.
_LEAST_SHARE_USED = 1 / 16
# Merits are blurred by up to this factor, so that each neighbourhood offers other vertices.
_NOISE = 2.0


class Surroundings:
    """Orders a hypergraph's vertices outwards from a random one, through cores and groups.

    A component ends before the next begins, so small components are freed whole.
    """

    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph
        self._links = graph.cores if graph.packing is None else graph.cores + graph.packing.groups
        self._links_of = self._links.transpose(graph.num_vertices)

    def ranks(self, rng: np.random.Generator) -> Indices:
        """Each vertex's place in a breadth-first walk, in random order within a layer."""
        size = self.graph.num_vertices
        seen, crossed = np.zeros(size, bool), np.zeros(len(self._links), bool)
        starts, layers = rng.permutation(size), [np.zeros(0, np.int64)]
        first = 0
        while first < size:
            # Each round starts from twice as many vertices, or tiny components would take ages.
            layer: Indices = starts[first : 2 * first + 1]
            first = 2 * first + 1
            while len(layer := _fresh(layer, seen)):
                layers.append(rng.permutation(layer))
                links = _fresh(_gather(self._links_of, layer), crossed)
                layer = _gather(self._links, links)
        return np.argsort(np.concatenate(layers))


def shrink(
    part: Neighbourhood, size: int, ranks: Indices, rng: np.random.Generator
) -> Neighbourhood:
    """At most `size` vertices: some that the base uses, and the best to take their place.

    The base uses the vertices of its hitting set or, in a schedule, the options that it chooses.
    """
    used = _used(part)
    share = max(used.mean(), _LEAST_SHARE_USED)
    order = np.flatnonzero(used)[np.argsort(ranks[part.vertices[used]])]
    free = ~used
    free[order[: min(max(round(size * share), 2), size)]] = True
    part = part.narrowed(free)

    graph = part.graph
    merit = graph.weights.astype(np.float64)
    if graph.packing is None:
        merit = np.bincount(graph.cores.items, minlength=len(merit)) / np.maximum(merit, 0.5)
    merit *= rng.uniform(1, _NOISE, len(merit))
    merit[_used(part)] = np.inf
    free = np.zeros(len(merit), bool)
    free[np.argsort(-merit)[:size]] = True
    return part.narrowed(free)


def _used(part: Neighbourhood) -> Mask:
    return part.centre if part.graph.packing is None else ~part.centre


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
