import math
import threading

import numpy as np
import pytest

from i2hs_core.engines.packing import conflicts as packing_conflicts
from i2hs_core.engines.packing.annealer.annealer import PackingAnnealer
from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.loop import next_anneal_seconds
from i2hs_core.ipu.protocol import Job
from i2hs_core.problem.rows import Rows
from i2hs_core.runtime.clock import Clock
from tests.packings import least_weight, random_graph


def anneal_until(graph, weight):
    """Anneal from each answer in turn, as the search does, so that load cannot fail a test."""
    annealer, best = PackingAnnealer(Clock()), None
    for seed in range(100):
        found = annealer.anneal(Job(graph, 0.002, seed, best)).vertices
        assert graph.is_hit_by(found)
        assert best is None or graph.weight(found) <= graph.weight(best)
        best = found
        if graph.weight(best) <= weight:
            break
    return graph.weight(best)


@pytest.mark.slow
@pytest.mark.parametrize("groups_stay_whole", [False, True])
def test_it_reaches_the_optimum_under_every_kind_of_rule(groups_stay_whole, monkeypatch):
    if groups_stay_whole:
        monkeypatch.setattr(packing_conflicts, "_MOST_PAIRS", 0)
    for seed in range(120):
        graph = random_graph(seed)
        least = least_weight(graph)
        assert anneal_until(graph, least) == least, seed


def test_weights_may_pass_64_bits():
    for seed in range(20):
        graph = random_graph(seed, scale=10**30)
        least = least_weight(graph) + 10**6
        assert anneal_until(graph, least) <= least, seed


def test_a_start_that_is_better_by_less_than_the_rounding_is_kept():
    weights = np.array([10**30, 10**30 + 1, 10**30], dtype=object)
    graph = PackingGraph(weights, Rows.of(), Packing(Rows.of([[0, 1, 2]])))
    start = np.array([True, False, True])
    for seed in range(10):
        assert (PackingAnnealer().anneal(Job(graph, 0.001, seed, start)).vertices == start).all()


@pytest.mark.parametrize("count", [0, 1])
def test_a_graph_with_nothing_to_decide_gives_up_nothing(count):
    graph = PackingGraph(np.ones(count, np.int64), Rows.of(), Packing())
    assert not PackingAnnealer().anneal(Job(graph, 1000.0)).vertices.any()


def test_a_stop_ends_an_anneal_of_an_hour_with_a_valid_set():
    graph, clock = random_graph(3), Clock()
    threading.Timer(0.05, clock.stop).start()
    assert graph.is_hit_by(PackingAnnealer(clock).anneal(Job(graph, 3600.0)).vertices)


def test_anneals_start_short_and_end_with_the_time():
    graph = PackingGraph(np.ones(100_000, np.int64), Rows.of(), Packing())
    remaining, lengths = 60.0, []
    while remaining > 0.5:
        lengths.append(next_anneal_seconds(lengths[-1] if lengths else None, remaining, graph))
        remaining -= lengths[-1]
    assert remaining >= 0
    assert lengths[0] < 0.2
    assert lengths[-1] > 10
    assert math.isfinite(next_anneal_seconds(1e9, math.inf, graph))
