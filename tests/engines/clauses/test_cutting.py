"""A part of a formula, as a machine gets it, against exhaustive search."""

from itertools import product

import numpy as np
import pytest

from i2hs_core.engines.clauses.cutting import FormulaCuts
from i2hs_core.engines.clauses.form import compact_form
from i2hs_core.problem.problem import Problem
from i2hs_core.search.remote.cutting import Best
from tests.formulas import WEIGHTS, cost_of, random_clauses


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("size", [3, 50])
def test_a_cut_weighs_its_models_rightly_and_a_whole_one_holds_an_optimum(weights, size):
    cut_count = 0
    for seed in range(15):
        hard, soft = random_clauses(seed, 6, 5, 9, weights, messy=True)
        problem, random = Problem.from_clauses(hard, soft), np.random.default_rng(seed)
        every = map(np.array, product([False, True], repeat=problem.num_variables))
        costed = [Best(model, cost_of(hard, soft, model)) for model in every]
        if not (models := [each for each in costed if each.cost is not None]):
            continue
        best = models[random.integers(len(models))]
        cut = FormulaCuts(compact_form(problem))(best, size, random)
        assert cut.graph.is_hit_by(cut.start) and cut.graph.weight(cut.start) == best.cost
        lightest = {}
        for bits in product([False, True], repeat=cut.graph.num_vertices):
            if cut.graph.is_hit_by(bits := np.array(bits, bool)):
                model = tuple(cut.model_of(bits))
                lightest[model] = min(lightest.get(model, np.inf), cut.graph.weight(bits))
        assert lightest == {model: cost_of(hard, soft, model) for model in lightest}
        assert len(lightest) <= 2**size and (cut.whole or size < 6)
        assert not cut.whole or min(lightest.values()) == min(each.cost for each in models)
        cut_count += len(lightest) > 1
    assert cut_count >= 4
