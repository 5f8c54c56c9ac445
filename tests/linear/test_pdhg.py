import numpy as np
import pytest

from i2hs_core.linear.pdhg import Pdhg, RunProgram


def test_a_column_that_has_come_to_rest_wakes_when_it_is_the_cheapest():
    first = np.zeros(3, np.uint32)
    need = np.ones(1), np.full(1, np.inf)
    program = RunProgram(np.arange(1.0, 4), *need, np.arange(4), first, first + 1, np.ones(3, "f4"))
    solver = Pdhg(program, np.ones(1), np.full(1, 3.0))

    def solved():
        for _ in range(10):
            solver.restart(rebalance=False)
            for _ in range(10):
                solver.advance(5)
        return solver.point.primal.tolist()

    assert solved() == pytest.approx([1, 0, 0], abs=0.01)
    program.costs[2] = 0.5
    assert solved() == pytest.approx([0, 0, 1], abs=0.01)


def test_a_working_set_has_the_reduced_costs_of_the_whole_program():
    random = np.random.default_rng(0)
    first = random.integers(0, 30, 120).astype(np.uint32)
    end = first + random.integers(1, 4, 120).astype(np.uint32)
    rows = np.ones(33), np.full(33, np.inf)
    runs = np.arange(0, 121, 3), first, end, random.normal(size=120).astype("f4")
    program = RunProgram(random.normal(size=40), *rows, *runs)
    dual = random.random(33) * (random.random(33) < 0.3)
    columns, awake = np.flatnonzero(random.random(40) < 0.5), np.flatnonzero(dual)
    part = program.select(columns, awake)
    assert part.reduced_costs(dual[awake]) == pytest.approx(program.reduced_costs(dual)[columns])
    assert part.run_starts[-1] < 3 * len(columns)
