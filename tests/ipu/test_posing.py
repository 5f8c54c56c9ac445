import numpy as np
import pytest

from i2hs_core.ipu.posing import Poser
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.shape import Shape
from tests.ipu.harness import AnyEngine
from tests.packings import random_graph as odd_packing
from tests.search.hitting.small_graphs import all_sets, random_graph, random_packing


@pytest.mark.parametrize("inequalities", [False, True])
@pytest.mark.parametrize("graph", [random_graph(0, 400, 600, fewest=2), random_packing(0, 400)])
def test_a_model_fits_its_machine_and_differs_each_time(graph, inequalities):
    poser, base = Poser(AnyEngine(), 0), AnyEngine().repair(graph, np.zeros(400, bool))
    seen = set()
    for _ in range(5):
        posed = poser.pose(Job(graph, 1), base, Shape(60, 400, inequalities))
        qubo, rules = posed.model.objective, posed.model.rules
        assert not posed.whole
        assert 0 < qubo.num_variables <= 60
        assert qubo.num_variables + len(qubo.couplings) + len(rules.coefficients) <= 400
        seen.add(posed.part.vertices.tobytes())
    assert len(seen) == 5


def test_the_inequalities_allow_exactly_the_hitting_sets():
    for seed in range(60):
        graph = odd_packing(seed, scale=1 if seed % 2 else 2**70)
        everything = np.ones(graph.num_vertices, bool)
        posed = Poser(AnyEngine(), 0).pose(Job(graph, 1), everything, Shape(99, inequalities=True))
        rules, states = posed.model.rules, all_sets(posed.model.objective.num_variables)
        matrix = np.zeros((states.shape[1], len(rules.rows)))
        matrix[rules.rows.items, rules.rows.owners] = rules.coefficients
        kept = states[(states @ matrix + rules.constants >= 0).all(axis=1)]
        expected = filter(graph.is_hit_by, all_sets(graph.num_vertices))
        assert {posed.vertices(bits).tobytes() for bits in kept} == {s.tobytes() for s in expected}
