import numpy as np
import pytest

from i2hs_core.engines.packing.bound import bound as packing_bound
from i2hs_core.engines.packing.bound import program as packing_program
from i2hs_core.engines.packing.bound.multipliers import improving_prices
from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.linear.certificate import certify
from i2hs_core.linear.highs import relax
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.verify import verify
from tests.packings import least_weight, problem_of, random_graph


def news_of(problem):
    nothing = np.zeros(problem.num_variables, bool)
    cost = verify(problem, nothing)
    news = list(packing_bound.packing_bounds(problem, nothing, cost, 10.0))
    costs = [cost, *(verify(problem, found.model) for found in news if found.model is not None)]
    return max(found.lower_bound for found in news if found.lower_bound is not None), min(costs)


@pytest.mark.slow
@pytest.mark.parametrize("part_by_part", [False, True])
def test_bound_and_model_meet_at_the_optimum(part_by_part, monkeypatch):
    if part_by_part:
        monkeypatch.setattr(packing_program, "_ITEMS_PER_PART", 1)
    for seed in range(60):
        graph = random_graph(seed)
        least = least_weight(graph)
        assert news_of(problem_of(graph)) == (least, least), seed


def test_the_bound_is_safe_for_weights_past_64_bits():
    for seed in range(20):
        graph = random_graph(seed, scale=10**30 + 1)
        assert news_of(problem_of(graph))[0] <= least_weight(graph), seed


def test_groups_with_weights_too_large_for_floats_are_still_proved():
    rng = np.random.default_rng(0)
    for _ in range(30):
        groups = Rows.of(rng.choice(9, rng.integers(2, 4), replace=False) for _ in range(9))
        weights = rng.integers(1, 4, 9).astype(object) * 10**25 + rng.integers(0, 3, 9)
        graph = PackingGraph(weights, Rows.of(), Packing(groups))
        least = least_weight(graph)
        assert news_of(problem_of(graph)) == (least, least)


def test_first_order_prices_come_close_to_the_simplex_bound():
    rng = np.random.default_rng(0)
    groups = Rows.of(rng.choice(300, 5, replace=False) for _ in range(250))
    problem = Problem.of_options(rng.integers(100, 1000, 300), Packing(groups))
    model, _ = packing_program.packing_program(problem, np.zeros(300, bool))
    *_, prices = improving_prices(model)
    exact = relax(model)[0].lower_bound
    assert 0.999 * exact <= certify(model, prices.multipliers).lower_bound <= exact


def test_without_branching_an_odd_ring_is_never_given_to_the_mip():
    ring = Rows.of([option, (option + 1) % 101] for option in range(101))
    problem = Problem.of_options(np.full(101, 10), Packing(ring))
    nothing = np.zeros(101, bool)
    for branch in (True, False):
        news = packing_bound.packing_bounds(problem, nothing, 1010, 10.0, branch=branch)
        assert any(found.source == "mip" for found in news) == branch
