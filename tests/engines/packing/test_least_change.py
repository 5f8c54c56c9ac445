import numpy as np

from i2hs_core.engines.packing.form import Capacity, Packing
from i2hs_core.engines.packing.least_change import steadied
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.rows import Rows

GROUPS = Rows.of([[0, 1], [1, 2], [3, 4]])
WEIGHTS = np.array([5, 9, 5, 1, 7])
START = np.array([1, 0, 1, 1, 0], bool)
FOUND = Result(Status.FEASIBLE, 11, 0, ~START, 0.0)


def test_each_part_comes_from_the_plan_that_is_better_there():
    result = steadied(Problem.of_options(WEIGHTS, Packing(GROUPS)), START, FOUND)
    assert (np.flatnonzero(result.model).tolist(), result.cost) == ([0, 2, 4], 10)


def test_a_mix_that_breaks_a_capacity_is_not_taken():
    either = Capacity(np.array([0, 4], np.int32), np.array([1, 1]), 1)
    assert steadied(Problem.of_options(WEIGHTS, Packing(GROUPS, (either,))), START, FOUND) is FOUND
