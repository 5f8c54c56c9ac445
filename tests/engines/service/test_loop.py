"""How a scenario's time is divided between the annealer's runs."""

import pytest

from i2hs_core.engines.service import loop as service_loop
from i2hs_core.engines.service.annealer.annealer import ServiceAnnealer
from i2hs_core.runtime.clock import Clock
from tests.engines.fleets import fleet
from tests.engines.running import Recorder, search


@pytest.mark.parametrize("setting_up", [0.0, 1.0])
def test_a_search_has_no_trials_once_it_has_prices(tmp_path, monkeypatch, setting_up):
    monkeypatch.setattr(service_loop, "_SETTING_UP_PER_OPTION", setting_up)
    clock, trials, anneal = Clock(60), [], ServiceAnnealer.anneal

    def noting(annealer, job):
        if job.graph.guidance.prices:
            trials.append(job.graph.guidance.trial)
            clock.stop()
        return anneal(annealer, job)

    monkeypatch.setattr(ServiceAnnealer, "anneal", noting)
    result = search(fleet(tmp_path, satellites=8), clock=clock, only=["core_bound"])
    assert trials == [False]
    assert result.model is not None


def test_the_dive_gives_a_plan_of_its_own(tmp_path):
    clock, heard = Clock(20), Recorder()
    heard.found = lambda part, *_: part == "lp" and clock.stop()
    problem = fleet(tmp_path, satellites=30)
    search(problem, clock=clock, only=["core_bound"], observer=heard, anneal_seconds=1e-4)
    assert "lp" in [each.cost_by for each in heard.iterations]


@pytest.mark.parametrize(("satellites", "limit"), [(1, 2), (30, 1)])
def test_the_time_for_explaining_goes_to_the_search_once_every_need_holds(
    tmp_path, satellites, limit
):
    clock = Clock(2)
    clock.hold_back(1)
    search(fleet(tmp_path, satellites=satellites), clock=clock)
    assert clock.limit == limit
