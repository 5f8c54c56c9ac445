import numpy as np
import pytest

from i2hs_core.search.hitting.neighbourhood import Neighbourhood
from i2hs_core.search.hitting.surroundings import shrink, walk_order
from tests.search.hitting.small_graphs import (
    graph_of,
    hitting_sets,
    optimum,
    random_graph,
    random_packing,
)

KINDS = [random_graph, random_packing]


@pytest.mark.parametrize("make", KINDS)
@pytest.mark.slow
def test_every_set_of_a_neighbourhood_lifts_to_a_hitting_set_at_a_constant_difference(make):
    rng = np.random.default_rng(0)
    for seed in range(80):
        graph = make(seed, size=7)
        base = rng.choice(hitting_sets(graph))
        part = Neighbourhood.whole(graph, base).narrowed(rng.random(7) < 0.7)
        assert part.graph.is_hit_by(part.centre)
        difference = graph.weight(base) - part.graph.weight(part.centre)
        for hitting in hitting_sets(part.graph):
            assert graph.is_hit_by(part.lift(hitting))
            assert graph.weight(part.lift(hitting)) == part.graph.weight(hitting) + difference


@pytest.mark.parametrize("make", KINDS)
def test_reduction_keeps_the_optimum(make):
    for seed in range(40):
        graph = make(seed)
        part = Neighbourhood.whole(graph, np.ones(6, bool)).reduced()
        assert min(graph.weight(part.lift(h)) for h in hitting_sets(part.graph)) == optimum(graph)


def test_a_component_is_freed_whole_before_any_other():
    graph = graph_of([1] * 12, [[i, i + 3] for i in range(9)])
    for seed in range(5):
        ranks = walk_order(graph, np.random.default_rng(seed))
        assert sorted(ranks) == list(range(12))
        assert len(set(np.flatnonzero(ranks < 4) % 3)) == 1


def test_a_small_neighbourhood_holds_the_base_s_vertices_and_their_best_replacement():
    graph = graph_of([10, 10, 12, *[50] * 200], [[0, *range(2, 103)], [1, 2, *range(103, 203)]])
    whole, rng = Neighbourhood.whole(graph, np.arange(203) < 2), np.random.default_rng(0)
    part = shrink(whole, 3, walk_order(graph, rng), rng)
    assert part.vertices.tolist() == [0, 1, 2]
