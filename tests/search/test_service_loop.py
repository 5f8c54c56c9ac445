"""How a scenario's time is divided between the annealer's runs."""

import pytest

from i2hs_core.ipu.annealer.service.annealer import ServiceAnnealer
from i2hs_core.runtime.clock import Clock
from i2hs_core.search import service_loop
from tests.search.parallel.fleets import fleet
from tests.search.running import search


@pytest.mark.parametrize(("setting_up", "races"), [(0.0, True), (1.0, False)])
def test_a_hurried_search_has_no_trials_once_it_has_prices(
    tmp_path, monkeypatch, setting_up, races
):
    monkeypatch.setattr(service_loop, "_SETTING_UP_PER_OPTION", setting_up)
    clock, trials, anneal = Clock(60), [], ServiceAnnealer.anneal

    def noting(annealer, job, service):
        if job.guidance.prices:
            trials.append(job.guidance.trial)
            clock.stop()
        return anneal(annealer, job, service)

    monkeypatch.setattr(ServiceAnnealer, "anneal", noting)
    result = search(fleet(tmp_path, satellites=4), clock=clock, only=["core_bound"])
    assert trials == [races]
    assert result.model is not None
