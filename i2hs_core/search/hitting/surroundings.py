"""Which vertices of a hypergraph to give a machine together, when it cannot take them all."""

import numpy as np

from i2hs_core.ipu.protocol import Job, Room, Subproblem
from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.hitting.neighbourhood import Neighbourhood

# With too few of the base's own vertices free, the others have nothing to replace.
_LEAST_SHARE_USED = 1 / 16
# Merits are blurred by up to this factor, so that each neighbourhood offers other vertices.
_NOISE = 2.0


def pose_hypergraph(job: Job, base: Mask, room: Room) -> Subproblem:
    """A published job whole if there is room; else all that has a choice; else some of it."""
    part = Neighbourhood.whole(job.graph, base)
    if not job.published or len(part.vertices) > room.vertices:
        part = part.reduced()
    whole = len(part.vertices) <= room.vertices
    if not whole:
        part = shrink(part, room.vertices, walk_order(job.graph, room.random), room.random)
    program = part.graph.program(room.precision, None if job.published else part.centre)
    return Subproblem(program, part.vertices, base, whole)


def walk_order(graph: Hypergraph, rng: np.random.Generator) -> Indices:
    """Each vertex's place in a breadth-first walk from a random one, shuffled within a layer.

    A component ends before the next begins, so small components are freed whole.
    """
    size = graph.num_vertices
    seen, crossed = np.zeros(size, bool), np.zeros(len(graph.links), bool)
    starts, layers = rng.permutation(size), [np.zeros(0, np.int64)]
    first = 0
    while first < size:
        # Each round starts from twice as many vertices, or tiny components would take ages.
        layer: Indices = starts[first : 2 * first + 1]
        first = 2 * first + 1
        while len(layer := _fresh(layer, seen)):
            layers.append(rng.permutation(layer))
            layer = graph.links.take(_fresh(graph.links_of.take(layer).items, crossed)).items
    return np.argsort(np.concatenate(layers))


def shrink(
    part: Neighbourhood, size: int, ranks: Indices, rng: np.random.Generator
) -> Neighbourhood:
    """At most `size` vertices: some that the base uses, and the best to take their place."""
    used = part.graph.used_by(part.centre)
    share = max(used.mean(), _LEAST_SHARE_USED)
    order = np.flatnonzero(used)[np.argsort(ranks[part.vertices[used]])]
    free = ~used
    free[order[: min(max(round(size * share), 2), size)]] = True
    part = part.narrowed(free)
    merits = part.graph.merits() * rng.uniform(1, _NOISE, len(part.vertices))
    merits[part.graph.used_by(part.centre)] = np.inf
    free = np.zeros(len(merits), bool)
    free[np.argsort(-merits)[:size]] = True
    return part.narrowed(free)


def _fresh(found: Indices, seen: Mask) -> Indices:
    """Those not seen before, each once. They are marked as seen."""
    fresh = np.unique(found[~seen[found]])
    seen[fresh] = True
    return fresh
