from itertools import product
from random import Random

import numpy as np
import pytest
from pysat.solvers import Solver

from i2hs_core.engines.clauses.form import literals_of
from i2hs_core.errors import SettingsError
from i2hs_core.problem import integer_clauses
from i2hs_core.problem.integer import IntegerProgram
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.verify import verify
from i2hs_core.problem.weights import exact_weights
from tests.engines.running import search


def random_problem(seed):
    """Its rows lie near a planted point, so that they neither all hold nor all fail."""
    dice = Random(seed)
    spans = np.array([dice.choice([0, 1, 1, 1, 1, 2, 3, 5]) for _ in range(5)])
    point = [dice.randint(0, span) for span in spans]
    largest = dice.choice([1, 1, 9, 10**20])

    def numbers(count):
        return [dice.randint(-largest, largest) for _ in range(count)]

    rows, coefficients, least, most = [], [], [], []
    for _ in range(dice.randint(1, 3)):
        rows.append(dice.sample(range(5), dice.randint(1, 5)))
        weights = numbers(len(rows[-1]))
        total = sum(weight * point[at] for weight, at in zip(weights, rows[-1], strict=True))
        coefficients += weights
        least.append(total - dice.choice([0, 0, -1, largest, 100 * largest]))
        most.append(total + dice.choice([0, 1, largest, 100 * largest]))
    heads, tails = np.array([dice.choices(range(5), k=3) for _ in range(2)])
    sums = map(exact_weights, (coefficients, least, most, numbers(5)))
    program = IntegerProgram(spans, Rows.of(rows), *sums, heads, tails, exact_weights(numbers(3)))
    return program.problem(offset=dice.randint(-9, 9))


def all_bits(problem):
    return map(np.array, product([False, True], repeat=problem.num_variables))


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_the_clauses_allow_the_same_models_at_the_same_costs(seed):
    problem = random_problem(seed)
    maxsat = problem.form.as_maxsat(problem)
    with Solver(name="glucose4", bootstrap_with=list(maxsat.hard)) as sat:
        sat.add_clause([maxsat.num_variables, -maxsat.num_variables])
        for bits in all_bits(problem):
            allowed = sat.solve(literals_of(bits).tolist())
            assert allowed == problem.form.holds(bits)
            if allowed:
                assert verify(maxsat, np.array(sat.get_model()) > 0) == verify(problem, bits)


@pytest.mark.parametrize("seed", range(12))
def test_the_published_loop_answers_whatever_has_an_answer(seed):
    problem = random_problem(seed)
    costs = [verify(problem, bits) for bits in all_bits(problem) if problem.form.holds(bits)]
    result = search(problem, method="paper", anneal_seconds=0.002)
    if costs:
        assert result.lower_bound <= min(costs) <= result.cost == verify(problem, result.model)
    else:
        assert result.status == "infeasible"


@pytest.mark.parametrize(("most", "parts"), [(1, "terms"), (20, "clauses")])
def test_too_large_a_model_is_refused(most, parts, monkeypatch):
    monkeypatch.setattr(integer_clauses, "_MOST_CLAUSES", most)
    with pytest.raises(SettingsError, match=f"{parts}; use the method tuned"):
        search(random_problem(0), method="paper")
