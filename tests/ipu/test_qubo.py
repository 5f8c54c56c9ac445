import numpy as np
import pytest

from i2hs_core.ipu import qubo
from i2hs_core.ipu.program import scale_weights
from i2hs_core.problem.weights import exact_weights
from tests.search.hitting.small_graphs import (
    all_sets,
    graph_of,
    optimum,
    random_graph,
    random_packing,
)


def energies(model, states):
    products = states[:, model.heads] & states[:, model.tails]
    return model.constant + states @ model.linear + products @ model.couplings


def ground_states(graph, form):
    program = graph.program()
    model = form(program).expand()
    states = all_sets(model.num_variables)
    energy = energies(model, states)
    return [program.hitting(bits) for bits in states[energy < energy.min() + 1e-6]]


@pytest.mark.parametrize("form", [qubo.published, qubo.lean])
def test_theorem_1_every_ground_state_is_a_minimum_hitting_set(form):
    for seed in range(60):
        graph = random_graph(seed, cores=3, lightest=0)
        best = optimum(graph)
        for hitting in ground_states(graph, form):
            assert graph.is_hit_by(hitting)
            assert graph.weight(hitting) == best


def test_ground_states_keep_groups_capacities_floors_and_charges():
    for seed in range(60):
        graph = random_packing(seed)
        best = optimum(graph)
        for hitting in ground_states(graph, qubo.lean):
            assert graph.is_hit_by(hitting)
            assert graph.weight(hitting) == best


def test_the_published_qubo_is_the_formula_of_the_publication():
    model = qubo.published(graph_of([2, 3, 7], [[0, 1, 2], [1]]).program()).expand()
    states = all_sets(5)
    a, b, c, s0, s1 = states.T.astype(int)
    formula = 2 * a + 3 * b + 7 * c + 13 * ((a + b + c - s0 - 2 * s1 - 1) ** 2 + (b - 1) ** 2)
    assert energies(model, states).tolist() == formula.tolist()


@pytest.mark.parametrize(
    ("size", "published", "lean"),
    [(1, 0, 0), (2, 1, 0), (3, 2, 1), (4, 2, 1), (5, 3, 2), (9, 4, 3)],
)
def test_slack_bits_of_a_core(size, published, lean):
    program = graph_of([1] * size, [range(size)]).program()
    assert len(qubo.published(program).linear) == size + published
    assert len(qubo.lean(program).linear) == size + lean


def test_weights_that_fit_keep_their_ratios():
    scaled, unit = scale_weights(exact_weights([3 * 10**30, 0, 5 * 10**30]), 24)
    assert (scaled.tolist(), unit) == ([3, 0, 5], 1e30)


def test_huge_weights_sum_exactly_in_32_bit_floats_and_none_turns_free():
    scaled, _ = scale_weights(exact_weights([2**63 - 1, 2**62, 1, 0]), 24)
    assert scaled.sum() <= 2**24
    assert (scaled == scaled.astype(np.float32).round()).all()
    assert scaled[2:].tolist() == [1, 0]
    assert scaled[0] / scaled[1] == pytest.approx(2)


def test_a_hopelessly_heavy_vertex_does_not_flatten_the_others():
    graph = graph_of([2**63, 5, 7], [[0, 1, 2]])
    program = graph.program(24, near=np.array([False, False, True]))
    assert program.linear.tolist() == [8, 5, 7]
