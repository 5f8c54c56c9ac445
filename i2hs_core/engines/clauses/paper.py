"""I²HS exactly as M. Bannach published it: the baseline for everything else."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations

import numpy as np

from i2hs_core.errors import SettingsError
from i2hs_core.ipu.protocol import Job
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Mask, Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps

# The publication anneals for 10 s; this lets the loop iterate within a usual time limit.
_ANNEAL_SECONDS = 0.1
# Each conflicting pair of options is a clause; this many take about a gigabyte.
_MOST_PAIRS = 5_000_000


def in_clauses(problem: Problem) -> Problem:
    """A schedule as the publication writes it: a hard clause for each pair that conflicts."""
    packing = problem.packing
    if problem.service is not None:
        raise SettingsError("the method paper knows clauses only; plan a scenario by tuned")
    if packing is None:
        return problem
    sizes = packing.groups.sizes
    if packing.capacities or packing.charges or (sizes * (sizes - 1) // 2).sum() > _MOST_PAIRS:
        raise SettingsError(
            "the method paper knows clauses only, and this schedule has capacities, fairness or "
            f"over {_MOST_PAIRS:,} conflicting pairs; use the method tuned"
        )
    negations = packing.groups.with_items(-1 - packing.groups.items)
    pairs = Rows.of(pair for group in negations for pair in combinations(group, 2))
    return replace(problem, hard=problem.hard + pairs, packing=None)


def published_loop(search: Search) -> Steps[None]:
    """Assume the soft literals outside the hitting set; a model ends the loop, a core goes on.

    The IPU proves nothing, so the answer is optimal only if it gives up nothing.
    """
    sat, soft_literals = search.sat, search.formula.soft_literals
    backend: str | None = None

    def ask(graph: Hypergraph) -> Mask:
        nonlocal backend
        if search.clock.expired:
            return np.ones(graph.num_vertices, np.bool_)
        seconds = min(search.settings.anneal_seconds or _ANNEAL_SECONDS, search.clock.remaining)
        job = Job(
            graph, seconds, search.seed(), published=True, iteration=search.incumbent.iterations
        )
        answer = search.ipu.call(job)
        backend = answer.backend
        return answer.raw

    hitting = np.zeros(len(soft_literals), np.bool_)
    while not (yield from sat.decide(soft_literals[~hitting].tolist())):
        search.cores.add(sat.core())
        with search.clock.phase("ipu"):
            hitting = ising_hs(search.cores.graph, ask)
        search.end_iteration()
        yield
    search.offer(search.model_in(sat), "hitting_set", backend)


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
