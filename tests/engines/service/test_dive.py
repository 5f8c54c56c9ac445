import numpy as np

from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation
from i2hs_core.engines.service.cores.recorder import CorePool
from i2hs_core.engines.service.improvement.dive import dive
from i2hs_core.inputs.load import load_schedule
from i2hs_core.settings.schedule import ScheduleSettings
from tests.engines.fleets import fleet
from tests.inputs.scenario.small import Small


def test_a_dive_takes_one_of_two_equal_options_where_the_relaxation_takes_half_of_each(tmp_path):
    passes = [(f"S{n}", at, 600 * n, 600 * n + 300) for n in range(20) for at in "AB"]
    stations = {name: {"price_per_pass": 9} for name in "AB"}
    Small(passes, stations, {"*": {"min_contacts_per_day": 1}}).write(tmp_path)
    service = load_schedule(tmp_path, ScheduleSettings()).problem.service
    relaxation = ServiceRelaxation(service, 1.0, 9.0, CorePool(), priced=True)
    relaxation.solver.restart()
    relaxation.solver.advance(2000)
    assert np.allclose(relaxation.shares, 0.5, atol=0.01)
    list(dive(relaxation, np.inf, np.random.default_rng(0)))
    assert np.allclose(np.sort(relaxation.shares.reshape(20, 2)), [0, 1], atol=0.06)


def test_a_relaxations_gap_closes_as_it_is_solved(tmp_path):
    service = fleet(tmp_path, satellites=3).service
    relaxation = ServiceRelaxation(service, 1.0, service.costs.mean(), CorePool(), priced=True)
    relaxation.solver.point.primal[:] = 1
    assert relaxation.gap(relaxation.certify()) > 0.5
    for _ in range(40):
        relaxation.solver.restart()
        relaxation.solver.advance(500)
    assert abs(relaxation.gap(relaxation.certify())) < 0.01
