import numpy as np

from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation
from i2hs_core.engines.service.improvement.dive import dive
from i2hs_core.linear.pdhg import Pdhg, RunProgram
from tests.engines.fleets import fleet


def test_a_dive_takes_one_of_two_equal_options_where_the_relaxation_takes_half_of_each():
    rows = np.repeat(np.arange(20, dtype=np.uint32), 2)
    needs = np.ones(20), np.full(20, np.inf)
    program = RunProgram(np.ones(40), *needs, np.arange(41), rows, rows + 1, np.ones(40, "f4"))
    solver = Pdhg(program, np.ones(20), np.full(20, 2.0))
    solver.restart()
    solver.advance(2000)
    assert np.allclose(solver.point.primal, 0.5, atol=0.01)
    list(dive(solver, np.inf, np.random.default_rng(0)))
    assert np.allclose(np.sort(solver.point.primal.reshape(20, 2)), [0, 1], atol=0.06)


def test_a_relaxations_gap_closes_as_it_is_solved(tmp_path):
    service = fleet(tmp_path, satellites=3).service
    relaxation = ServiceRelaxation(service, service.costs, 1.0, float(service.costs.mean()))
    relaxation.solver.point.primal[:] = 1
    assert relaxation.gap(relaxation.certify()) > 0.5
    for _ in range(40):
        relaxation.solver.restart()
        relaxation.solver.advance(500)
    assert abs(relaxation.gap(relaxation.certify())) < 0.01
