import numpy as np

from i2hs_core.engines.packing.repair import repair_packing
from tests.packings import random_graph


def test_any_set_becomes_valid_and_a_valid_one_only_gains_options():
    rng = np.random.default_rng(0)
    for seed in range(200):
        graph = random_graph(seed)
        for share in (0, 0.4, 0.8, 1):
            raw = rng.random(graph.num_vertices) < share
            repaired = repair_packing(graph, raw)
            assert graph.is_hit_by(repaired), seed
            if graph.is_hit_by(raw):
                assert not (repaired & ~raw).any(), seed


def test_without_floors_no_further_option_fits():
    for seed in range(100):
        graph = random_graph(seed)
        if any(capacity.floor for capacity in graph.packing.capacities):
            continue
        repaired = repair_packing(graph, np.ones(graph.num_vertices, bool))
        for vertex in np.flatnonzero(repaired):
            assert not graph.is_hit_by(repaired & (np.arange(graph.num_vertices) != vertex))
