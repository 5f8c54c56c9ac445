import doctest
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pytest

import i2hs_core
from i2hs_core import Problem, api, read, sampler, solve
from i2hs_core.problem import problem
from i2hs_core.problem.verify import InvalidModelError, verify
from tests.inputs.satnet.weeks import random_day


def test_the_docstrings_examples_run():
    for module in (api, problem, sampler):
        outcome = doctest.testmod(module)
        assert outcome.attempted and not outcome.failed


def test_every_public_name_is_there():
    assert all(callable(getattr(i2hs_core, name)) for name in i2hs_core.__all__)


def test_decimal_weights_come_back_exactly(tmp_path):
    path = tmp_path / "a.wcnf"
    path.write_text("h -1 -2 0\nh -1 -3 0\n0.31 1 0\n0.1 2 0\n0.2 3 0\n")
    result = solve(read(str(path)), time_limit=60)
    assert (result.status, result.cost, result.lower_bound) == ("optimal", *[Decimal("0.3")] * 2)


@pytest.mark.parametrize("soft", [(-1, [1]), (0.5, [1]), (1, [0]), (float("inf"), [1])])
def test_a_bad_clause_is_refused(soft):
    with pytest.raises(ValueError, match=r"weight|literal"):
        Problem.from_clauses([], [soft])


@pytest.mark.parametrize(
    "literal", [1.5, np.float32(-2.5), float("nan"), None, 2**31, -(2**31), np.int64(2**32 + 1)]
)
def test_what_is_no_literal_is_refused_by_name(literal):
    for hard, soft in (([[1, literal]], []), ([], [(1, [1, literal])])):
        with pytest.raises(ValueError, match="is no literal") as refusal:
            Problem.from_clauses(hard, soft)
        assert str(literal) in str(refusal.value)


def test_whole_numbers_of_any_type_are_literals():
    formula = Problem.from_clauses(np.array([[-1, 2]]), [(np.int8(3), [3.0, np.uint64(1)])])
    assert (list(formula.hard), list(formula.soft)) == ([[-1, 2]], [[3, 1]])


def test_the_verifier_costs_exactly_and_names_a_broken_clause():
    formula = Problem.from_clauses([[1, -2]], [(2**63, [1]), (2**63 + 1, [2]), (7, [])])
    assert verify(formula, np.array([False, False])) == 2**64 + 8
    with pytest.raises(InvalidModelError, match=r"\[1, -2\]"):
        verify(formula, np.array([False, True]))


CHOICE = Problem.from_clauses([[-1, -2]], [(3, [1]), (4, [2])])


@pytest.mark.parametrize(
    "seconds", [np.float32(60.5), np.float64(60), np.int64(60), np.array(60), np.inf]
)
def test_numpy_scalars_are_numbers(seconds):
    assert solve(CHOICE, seconds, seed=np.uint8(3), start=np.array([1, 0])).cost == 3


@pytest.mark.parametrize("start", [[], [True], [True, False, False], [[True, False]], [-1, 2]])
def test_a_start_that_is_no_value_for_each_variable_is_refused(start):
    with pytest.raises(ValueError, match=r"^start "):
        solve(CHOICE, 60, start=start)


@pytest.mark.parametrize(("given", "name"), [([[1, 2]], "list"), (np.eye(2), "numpy.ndarray")])
def test_any_other_object_is_refused_with_what_is_taken(given, name):
    with pytest.raises(TypeError, match=f"cannot take the type {name}. It takes a path"):
        solve(given)


def test_no_modelling_library_is_imported_unasked():
    script = """if True:
        import sys
        from pysat.formula import CNF
        from i2hs_core import solve
        solve(CNF(from_clauses=[[1]]))
        print(*{"amplify", "dimod", "pulp"} & sys.modules.keys())
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []


def test_threads_of_a_fresh_process_all_get_their_bounds(tmp_path):
    (tmp_path / "day.spot").write_text(random_day(1, 30))
    script = """if True:
        import sys
        from concurrent.futures import ThreadPoolExecutor
        from i2hs_core import read, solve
        with ThreadPoolExecutor(3) as threads:
            print(*threads.map(lambda _: solve(read(sys.argv[1]), 60).status, range(3)))
    """
    command = [sys.executable, "-c", script, tmp_path / "day.spot"]
    assert subprocess.check_output(command, text=True).split() == ["optimal"] * 3
