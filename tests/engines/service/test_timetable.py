"""A timetable's counts, against the bands of its service."""

from dataclasses import replace

import numpy as np
import pytest
from numba import njit

from i2hs_core.engines.service.annealer.annealer import quenched
from i2hs_core.engines.service.flips import fits, flip
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.engines.service.shapes.needs import Demand
from i2hs_core.engines.service.timetable import OBJECTIVE, SHORTFALL, empty_timetable
from i2hs_core.inputs.load import load_schedule
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings.schedule import ScheduleSettings
from tests.engines.fleets import fleet
from tests.inputs.scenario.small_data import random_data_scenario


@njit
def flipped(table, option):
    possible = table.chosen[option] or fits(table, option)
    if possible:
        flip(table, option)
    return possible


def with_more_rules(service, rng):
    """Quotas and demands that cut across satellites and days, put before those that it has."""
    size, more = len(service), {}
    for number in range(3):
        classes, amounts = rng.integers(0, 5, (2, size))
        more[f"quota {number}"] = Quota(classes, amounts, rng.integers(10, 40, 5))
        classes, amounts = rng.integers(0, 5, (2, size))
        more[f"demand {number}"] = Demand(classes, amounts, rng.integers(0, 30, 5), np.arange(5))
    return replace(service, shapes=more | service.shapes)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_an_option_fits_just_if_every_limit_holds_and_the_totals_stay_true(tmp_path, seed):
    rng = np.random.default_rng(seed)
    service = with_more_rules(fleet(tmp_path, seed, satellites=3, budget=400).service, rng)
    table, refused = empty_timetable(service), 0
    for option in rng.integers(0, len(service), 600):
        wished = table.chosen ^ (np.arange(len(service)) == option)
        assert flipped(table, option) == service.holds(wished)
        refused += not service.holds(wished)
        assert table.totals[SHORTFALL] == service.shortfall(table.chosen)
        assert table.totals[OBJECTIVE] == service.costs[table.chosen].sum()
    assert 50 < refused < 550


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow
def test_the_totals_stay_true_with_recorders_and_further_gaps(tmp_path, seed):
    service = load_schedule(
        random_data_scenario(seed).write(tmp_path), ScheduleSettings()
    ).problem.service
    table = empty_timetable(service)
    for option in np.random.default_rng(seed).integers(0, len(service), 300):
        flipped(table, option)
        assert table.totals[SHORTFALL] == service.shortfall(table.chosen)
        assert table.totals[OBJECTIVE] == service.objective(table.chosen) - service.offset


@pytest.mark.parametrize("seed", range(4))
def test_repair_and_moves_keep_any_number_of_quotas(tmp_path, seed):
    rng = np.random.default_rng(seed)
    service = with_more_rules(fleet(tmp_path, seed, satellites=3).service, rng)
    plan = repair_service(service, rng.random(len(service)) < 0.5)
    better = quenched(service, plan, 0.02, seed, Clock())
    assert service.holds(plan) and service.holds(better)
    assert service.cost(better) <= service.cost(plan) < service.cost(service.fallback)
