import dimod
import pytest

from i2hs_core import Problem, solve
from i2hs_core.inputs.model.libraries.registry import problem_of
from i2hs_core.inputs.model.libraries.start import starting_model
from i2hs_core.problem.verify import verify
from i2hs_core.problem.weights import unscale
from tests.inputs.model.libraries.test_dimod import random_cqm

NO_TIME = 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_every_feasible_start_is_taken_at_its_own_cost_and_no_other(seed):
    cqm = random_cqm(seed)
    problem = problem_of(cqm)
    for row in dimod.ExactCQMSolver().sample_cqm(cqm).data():
        bits, doubts = starting_model(problem, row.sample)
        assert (bits is not None) == (not doubts) == row.is_feasible
        if row.is_feasible:
            assert unscale(verify(problem, bits), problem.decimals) == row.energy


@pytest.fixture
def choice():
    cqm, (x, y) = dimod.ConstrainedQuadraticModel(), dimod.Binaries("xy")
    cqm.set_objective(2 * x + y)
    cqm.add_constraint(x + y == 1, label="one")
    return cqm


def test_a_start_is_not_lost_and_what_it_leaves_out_is_0(choice):
    result = solve(choice, NO_TIME, start={"y": 1.0})
    assert (result.values, result.doubts) == ({"x": 0, "y": 1}, ())
    assert solve(Problem.from_clauses([[1, 2]], [(1, [-1])]), NO_TIME, start={2: True}).cost == 0


def test_a_start_that_breaks_a_row_is_ignored_and_said_to_be(choice):
    result = solve(choice, start={"x": 1, "y": 1})
    assert (result.objective, result.doubts) == (1, ("start is ignored: the row one comes to 2",))


@pytest.mark.parametrize("start", [{"z": 1}, {"x": None}, {"x": "1"}, {"x": float("nan")}])
def test_a_start_with_a_stranger_or_no_number_is_refused(choice, start):
    with pytest.raises(ValueError, match=r"^start (names .*'z'|gives x)"):
        solve(choice, start=start)
