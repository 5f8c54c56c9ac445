"""Any set of vertices to a hitting set that has no vertex to spare."""

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Floats, Mask
from i2hs_core.runtime.jit import kernel, row
from i2hs_core.search.hitting.hypergraph import Hypergraph


def repair(graph: Hypergraph, raw: Mask) -> Mask:
    """Meet each unmet core greedily, then drop what is not needed, the heaviest first."""
    hitting = raw.copy()
    weights = graph.weights.astype(np.float64)
    hits = graph.cores.count(hitting[graph.cores.items])
    _meet(graph.cores.flat, graph.cores_of.flat, weights, hits, hitting)
    members = np.flatnonzero(hitting)
    _prune(graph.cores_of.flat, members[np.argsort(-weights[members])], hits, hitting)
    return hitting


@kernel
def _meet(
    cores: Flat, cores_of: Flat, weights: Floats, hits: NDArray[np.int64], hitting: Mask
) -> None:
    """`hits` counts each core's vertices in `hitting`, before and after."""
    for core in range(len(hits)):
        if hits[core]:
            continue
        best, best_price = -1, np.inf
        for vertex in row(cores, core):
            met = 0
            for other in row(cores_of, vertex):
                met += hits[other] == 0
            if weights[vertex] / met < best_price:
                best, best_price = vertex, weights[vertex] / met
        hitting[best] = True
        for other in row(cores_of, best):
            hits[other] += 1


@kernel
def _prune(
    cores_of: Flat, order: NDArray[np.int64], hits: NDArray[np.int64], hitting: Mask
) -> None:
    for vertex in order:
        needed = False
        for core in row(cores_of, vertex):
            needed |= hits[core] == 1
        if not needed:
            hitting[vertex] = False
            for core in row(cores_of, vertex):
                hits[core] -= 1
