import itertools

import numpy as np
import pytest

from i2hs_core.engines.clauses.annealer.annealer import CoverAnnealer
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.engines.clauses.subgraph import Subgraph
from i2hs_core.ipu.protocol import Job
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights
from i2hs_core.search.hitting.hypergraph import Hypergraph


def random_graph(seed, base=0):
    dice = np.random.default_rng(seed)
    cores = Rows.of(dice.permutation(9)[: dice.integers(1 + seed % 2, 5)] for _ in range(10))
    return Hypergraph(exact_weights(base + int(w) for w in dice.integers(1, 4, 9)), cores, offset=2)


def lightest(graph):
    sets = (np.array(s, bool) for s in itertools.product([0, 1], repeat=graph.num_vertices))
    return min(filter(graph.is_hit_by, sets), key=graph.weight)


@pytest.mark.parametrize("base", [0, 2**63])
def test_a_subgraph_keeps_the_least_weight(base):
    for seed in range(30):
        graph = random_graph(seed, base)
        subgraph = Subgraph.of(graph, np.ones(9, bool))
        best = lightest(subgraph.graph)
        assert graph.is_hit_by(subgraph.expand(best))
        assert subgraph.graph.weight(best) == graph.weight(lightest(graph))


def test_a_core_with_one_allowed_vertex_forces_it():
    triangle = [[0, 1], [1, 2], [0, 2]]
    graph = Hypergraph(np.ones(8, int), Rows.of([*triangle, [4], [4, 5], [6, 7]]))
    subgraph = Subgraph.of(graph, np.arange(8) != 6)
    assert list(subgraph.graph.cores) == triangle
    assert np.flatnonzero(subgraph.forced).tolist() == [4, 7]


@pytest.mark.parametrize("density", [0, 0.3, 1])
def test_repair_gives_a_hitting_set_with_nothing_to_spare(density):
    for seed in range(20):
        graph = random_graph(seed)
        hitting = repair(graph, np.random.default_rng(seed).random(9) < density)
        assert graph.is_hit_by(hitting)
        for vertex in np.flatnonzero(hitting):
            assert not graph.is_hit_by(hitting & (np.arange(9) != vertex))


def test_the_local_annealer_finds_the_lightest_set_of_a_small_hypergraph():
    for seed in range(15):
        graph = random_graph(seed)
        least = graph.weight(lightest(graph))
        samples = (CoverAnnealer().anneal(Job(graph, 0.002 * 4**k, k)).vertices for k in range(5))
        assert any(graph.is_hit_by(s) and graph.weight(s) == least for s in samples)
