"""I²HS exactly as M. Bannach published it: the baseline for everything else."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.ipu.control import beats_chance
from i2hs_core.ipu.protocol import Answer, Credit
from i2hs_core.problem.rows import Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.steps import Steps

# The publication anneals for 10 s; this lets the loop iterate within a usual time limit.
_ANNEAL_SECONDS = 0.1


def published_loop(search: ClauseSearch) -> Steps[None]:
    """Assume the soft literals outside the hitting set; a model ends the loop, a core goes on.

    The IPU proves nothing, so the answer is optimal only if it gives up nothing.
    """
    sat, soft_literals = search.sat, search.formula.soft_literals
    answers: list[Answer] = []

    def ask(graph: Hypergraph) -> Mask:
        if search.clock.expired:
            return np.ones(graph.num_vertices, np.bool_)
        job = search.job(graph, search.settings.anneal_seconds or _ANNEAL_SECONDS)
        answers.append(search.ipu.call(replace(job, published=True)))
        return answers[-1].raw

    hitting = np.zeros(len(soft_literals), np.bool_)
    while not (yield from sat.decide(soft_literals[~hitting].tolist())):
        search.cores.add(sat.core())
        answers.clear()
        with search.clock.phase("ipu"):
            hitting = ising_hs(search.cores.graph, ask)
        search.end_iteration()
        yield
    credit = _credit(search.cores.graph, hitting, answers[0]) if answers else None
    search.offer(search.model_in(sat), "hitting_set", credit)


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


def _credit(graph: Hypergraph, hitting: Mask, answer: Answer) -> Credit | None:
    """With no answer at all, IsingHS takes the first vertex of an unmet core, again and again."""
    blank, met = np.zeros(graph.num_vertices, np.bool_), np.zeros(graph.num_cores, np.bool_)
    for vertex in np.flatnonzero(graph.cores_of.sizes).tolist():
        blank[vertex] = not met[graph.cores_of[vertex]].all()
        met[graph.cores_of[vertex]] = True
    earned = graph.weight(hitting) < graph.weight(blank) and beats_chance(answer)
    return Credit(answer.backend, graph.weight(blank)) if earned else None
