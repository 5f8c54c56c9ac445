"""With no time at all, a schedule still gets a useful plan."""

import random

import pytest

from i2hs_core.inputs.load import load_schedule
from i2hs_core.settings.schedule import ScheduleSettings
from tests.engines.fleets import fleet, packing
from tests.engines.running import search
from tests.inputs.scenario.small import Small, at, planned, write_csv


def test_a_fleet_has_under_a_tenth_of_the_empty_plans_shortfall(tmp_path):
    problem = fleet(tmp_path, satellites=3)
    service, plan = problem.service, search(problem, 0).model
    assert service.shortfall(plan) <= service.shortfall(service.fallback) / 10


@pytest.mark.parametrize("name", ["radar-cloud", "navigation-trimmed"])
def test_so_has_a_real_one(shared, name):
    problem = load_schedule(shared / "data/scenarios" / name, ScheduleSettings()).problem
    service, plan = problem.service, search(problem, 0).model
    assert service.shortfall(plan) <= service.shortfall(service.fallback) / 10


def test_a_packing_with_no_start_is_filled(tmp_path):
    problem = packing(tmp_path)
    assert (
        problem.weights[search(problem, 0).model].sum()
        > 0.6 * problem.weights[search(problem, 0.3).model].sum()
    )


def test_bookings_that_a_search_would_cancel_stand(tmp_path):
    passes = [
        ("A", "dear", 0, 600),
        ("A", "dear", 5000, 5600),
        ("A", "cheap", 9000, 9600),
        ("B", "cheap", 0, 600),
    ]
    stations = {"dear": {"price_per_pass": 100}, "cheap": {"price_per_pass": 1}}
    folder = Small(passes, stations, {"*": {"min_contacts_per_day": 1}}).write(tmp_path / "fleet")
    rows = [
        {"satellite": a, "station": b, "start": at(c), "end": at(d)} for a, b, c, d in passes[:2]
    ]
    previous = write_csv(tmp_path / "old.csv", rows)
    assert [planned(folder, previous, seconds)[2].value for seconds in (0, 60)] == [201, 2]


@pytest.mark.parametrize("seed", range(10))
def test_one_antenna_is_solved_exactly(tmp_path, seed):
    chance = random.Random(seed)
    spans = sorted(
        (start + chance.randrange(100, 900), start, chance.randint(1, 1 + 4 * (seed % 2)))
        for start in chance.sample(range(30_000), 300)
    )
    rows = [
        {
            "satellite": chance.randrange(5),
            "station": "G",
            "start": at(start),
            "end": at(end),
            "priority": worth,
        }
        for end, start, worth in spans
    ]
    most = [0]
    for _, start, worth in spans:
        most.append(max(most[-1], worth + most[sum(end <= start for end, *_ in spans)]))
    _, result, plan = planned(write_csv(tmp_path / "passes.csv", rows), seconds=0)
    assert (result.status, plan.value) == ("optimal", most[-1])
