"""Hypergraphs small enough to enumerate."""

import numpy as np

from i2hs_core.engines.packing.form import Capacity, Charge, Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights
from i2hs_core.search.hitting.hypergraph import Hypergraph


def graph_of(weights, cores, packing=None):
    parts = exact_weights(weights), Rows.of(cores)
    return Hypergraph(*parts) if packing is None else PackingGraph(*parts, packing)


def some(rng, size, fewest, most):
    count = rng.integers(fewest, min(most, size) + 1)
    return rng.choice(size, count, replace=False).astype(np.int32)


def random_graph(seed, size=6, cores=4, fewest=1, most=5, lightest=1):
    rng = np.random.default_rng(seed)
    rows = [some(rng, size, fewest, most).tolist() for _ in range(cores)]
    return graph_of(rng.integers(lightest, 30, size).tolist(), rows)


def random_packing(seed, size=6):
    """Groups, a conflict, a capacity with a floor, and a charge that is exactly quadratic."""
    rng = np.random.default_rng(seed)
    groups = Rows.of(some(rng, size, 2, 3).tolist() for _ in range(size // 3))
    held, charged = some(rng, size, 2, 4), some(rng, size, 2, 4)
    capacity = Capacity(held, rng.integers(1, 4, len(held)), limit=5, floor=int(rng.integers(5)))
    amounts = rng.integers(1, 3, len(charged))
    charge = Charge(charged, amounts, np.arange(amounts.sum(), -1, -1) ** 2)
    packing = Packing(groups, (capacity,), (charge,))
    return graph_of(rng.integers(1, 30, size).tolist(), [some(rng, size, 2, 3).tolist()], packing)


def all_sets(size):
    return (np.arange(2**size)[:, None] >> np.arange(size) & 1).astype(bool)


def hitting_sets(graph):
    return [chosen for chosen in all_sets(graph.num_vertices) if graph.is_hit_by(chosen)]


def optimum(graph):
    return min(map(graph.weight, hitting_sets(graph)))
