from decimal import Decimal

import pulp
import pytest

from i2hs_core import InputError, read, solve


@pytest.fixture
def workshop():
    problem = pulp.LpProblem("workshop", pulp.LpMaximize)
    chairs = problem.add_variable("chairs", 0, cat="Integer")
    tables = problem.add_variable("tables", 1, cat="Integer")
    problem += 2.1 * chairs + 5 * tables + 10
    problem += 2 * chairs + 5 * tables + 3 <= 17, "wood"
    problem += chairs >= tables
    return problem


def test_a_maximum_is_in_its_own_sign_and_the_problem_takes_the_answer(workshop):
    result = solve(workshop)
    assert (result.status, result.values) == ("optimal", {"chairs": 2, "tables": 2})
    assert result.objective == result.bound == -result.cost == Decimal("24.2")
    assert (pulp.LpStatus[workshop.status], workshop.objective.value()) == ("Optimal", 24.2)


def test_an_answer_without_a_proof_is_not_called_optimal(workshop):
    result = solve(workshop, time_limit=1e-9, start={"chairs": 1, "tables": 1})
    assert result.status == "feasible" and result.objective < result.bound
    assert workshop.valid() and workshop.status != pulp.LpStatusOptimal
    assert workshop.sol_status == pulp.LpSolutionIntegerFeasible


def test_an_infeasible_problem_names_its_conflict_and_keeps_no_earlier_answer(workshop):
    solve(workshop)
    chairs, tables = workshop.variables()
    workshop += chairs <= 0
    result = solve(workshop)
    assert (result.conflict, result.values, result.objective) == (("_C1", "_C2"), None, None)
    assert (workshop.status, tables.varValue) == (pulp.LpStatusInfeasible, None)


def test_its_files_give_the_same_names_by_path_and_after_reading(workshop, tmp_path):
    workshop.writeLP(tmp_path / "a.lp")
    for problem in (tmp_path / "a.lp", str(tmp_path / "a.lp"), read(tmp_path / "a.lp")):
        assert solve(problem).values == {"chairs": 2, "tables": 2}


def test_a_problem_with_no_objective_is_taken_also_once_it_has_been_written(tmp_path):
    problem = pulp.LpProblem("puzzle")
    problem += 3 * problem.add_variable("x", cat="Integer") == -6
    assert solve(problem).values == {"x": -2}
    problem.writeLP(tmp_path / "a.lp")
    assert solve(problem).values == {"x": -2}


def test_a_special_ordered_set_is_refused_by_name(workshop):
    workshop.sos1["either"] = dict.fromkeys(workshop.variables(), 1)
    with pytest.raises(InputError, match="either is a special ordered set"):
        solve(workshop)
