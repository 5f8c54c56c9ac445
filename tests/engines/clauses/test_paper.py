import numpy as np
import pytest

from i2hs_core.engines.clauses.form import published_form
from i2hs_core.engines.clauses.paper import ising_hs
from i2hs_core.engines.packing.form import Capacity, Packing
from i2hs_core.errors import SettingsError
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph
from tests.engines.running import Recorder, search
from tests.formulas import pigeons

MACHINES = {
    "nothing": lambda size, dice: np.zeros(size, bool),
    "everything": lambda size, dice: np.ones(size, bool),
    "noise": lambda size, dice: dice.random(size) < 0.1,
}


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("seed", range(10))
def test_theorem_2_any_machine_gives_a_hitting_set_within_a_call_a_vertex(machine, seed):
    dice = np.random.default_rng(seed)
    cores = Rows.of(dice.permutation(12)[: dice.integers(1, 5)] for _ in range(25))
    graph, asked = Hypergraph(dice.integers(1, 9, 12), cores), []

    def ask(rest):
        asked.append(rest)
        return MACHINES[machine](rest.num_vertices, dice)

    assert graph.is_hit_by(ising_hs(graph, ask))
    assert 1 <= len(asked) <= graph.num_vertices


def test_every_soft_clause_gets_a_selector():
    formula = published_form(Problem.from_clauses([[1, 2]], [(3, [1]), (4, [-1, -2])]))
    assert list(formula.clauses) == [[1, 2], [1, -3], [-1, -2, -4]]
    assert formula.soft_literals.tolist() == [3, 4]


def test_one_core_a_turn_at_a_fixed_annealing_time_and_no_claim_of_optimality():
    heard = Recorder()
    problem = Problem.from_clauses([[-1, -2], [-2, -3]], [(1, [1]), (3, [2]), (1, [3])])
    result = search(problem, method="paper", anneal_seconds=0.01, observer=heard)
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 2, 0)
    assert max(turn.new_cores for turn in heard.iterations) == 1
    assert {call.asked_seconds for call in heard.calls} == {0.01}


def test_a_schedules_groups_become_pairs_and_its_capacities_are_refused():
    weights, groups = np.array([1, 3, 1, 2]), Rows.of([[0, 1, 2], [2, 3]])
    result = search(Problem.of_options(weights, Packing(groups)), method="paper")
    assert result.model.tolist() == [False, True, False, True]
    limited = Packing(groups, (Capacity(np.arange(4), weights, 4),))
    with pytest.raises(SettingsError, match="use the method tuned"):
        search(Problem.of_options(weights, limited), method="paper")


def test_stopped_early_it_gives_its_plain_model():
    heard = Recorder()
    assert search(pigeons(20), 1, method="paper", observer=heard).status == "feasible"
    assert len(heard.costs) == 1
