"""I²HS exactly as M. Bannach published it: the baseline for everything else."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.ipu.protocol import Job
from i2hs_core.rows import Mask
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps

# The publication anneals for 10 s; this lets the loop turn within a usual time limit.
_ANNEAL_SECONDS = 0.1


def published_loop(search: Search) -> Steps[None]:
    """Assume every wish outside the hitting set; a model ends the loop, a core goes round again.

    The IPU proves nothing, so the answer is optimal only if it gives up nothing.
    """
    sat, wishes = search.sat, search.formula.wishes

    def ask(graph: Hypergraph) -> Mask:
        if search.clock.expired:
            return np.ones(graph.num_vertices, np.bool_)
        seconds = min(search.settings.anneal_seconds or _ANNEAL_SECONDS, search.clock.remaining)
        job = Job(graph, seconds, search.seed(), published=True, iteration=search.incumbent.turn)
        return search.ipu.call(job).raw

    hitting = np.zeros(len(wishes), np.bool_)
    while not (yield from sat.decide(wishes[~hitting].tolist())):
        search.cores.add(sat.core())
        with search.clock.phase("ipu"):
            hitting = ising_hs(search.cores.graph, ask)
        search.end_turn()
        yield
    search.offer(search.model_in(sat), "hitting_set")


def ising_hs(graph: Hypergraph, ask: Callable[[Hypergraph], Mask]) -> Mask:
    """A hitting set after at most one call a vertex, whatever `ask` returns (Theorem 2)."""
    hitting = np.zeros(graph.num_vertices, np.bool_)
    cores = graph.cores
    while len(cores):
        vertices, renumbered = np.unique(cores.items, return_inverse=True)
        chosen = vertices[ask(Hypergraph(graph.weights[vertices], cores.with_items(renumbered)))]
        hitting[chosen if len(chosen) else vertices[0]] = True
        cores = cores.select(cores.count(hitting[cores.items]) == 0)
    return hitting
