"""Small random packing problems with every kind of rule, and their optimum by enumeration."""

import numpy as np

from i2hs_core.engines.packing.form import Capacity, Charge, Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows


def random_graph(seed, scale=1):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(4, 11))

    def some(least, most):
        size = min(count, rng.integers(least, most + 1))
        return rng.choice(count, size, replace=False).astype(np.int32)

    def capacity():
        options, limit = some(2, 6), int(rng.integers(3, 10))
        floor = int(rng.integers(0, limit + 1)) * int(rng.integers(2))
        return Capacity(options, rng.integers(0, 6, len(options)), limit, floor)

    def charge():
        options = some(1, 5)
        return Charge(options, rng.integers(0, 4, len(options)), np.arange(5, -1, -1) ** 2)

    packing = Packing(
        Rows.of(some(1, 4) for _ in range(rng.integers(4))),
        tuple(capacity() for _ in range(rng.integers(3))),
        tuple(charge() for _ in range(rng.integers(3))),
    )
    weights = rng.integers(0, 20, count)
    if scale > 1:
        weights = weights.astype(object) * scale
    cores = Rows.of(some(1 if rng.random() < 0.2 else 2, 4) for _ in range(rng.integers(5)))
    return PackingGraph(weights, cores, packing)


def problem_of(graph):
    return Problem.of_options(graph.weights, graph.packing, graph.cores)


def least_weight(graph):
    count = graph.num_vertices
    sets = (np.arange(2**count)[:, None] >> np.arange(count) & 1).astype(bool)
    return graph.weight(next(filter(graph.is_hit_by, sorted(sets, key=graph.weight))))
