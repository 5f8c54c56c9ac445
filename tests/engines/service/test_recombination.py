import numpy as np

from i2hs_core.engines.service.improvement.pool import PlanPool
from i2hs_core.engines.service.improvement.recombination import recombine
from i2hs_core.engines.service.state import ServiceSearch
from i2hs_core.inputs.load import load_schedule
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.settings import Settings
from tests.inputs.scenario.small import Small


def test_the_pool_ranks_an_option_by_the_best_plan_that_took_it():
    pool, options = PlanPool(6), np.arange(6)
    for taken, cost in (([0, 4], 30), ([1, 2], 10), ([0, 1], 50), ([1, 3], 20)):
        pool.add(np.isin(options, taken), cost)
    best = np.isin(options, [1, 2])
    assert pool.around(best, 1).tolist() == [1, 2, 3]
    assert pool.around(best, 2).tolist() == [0, 1, 2, 3]
    assert pool.around(best, 9).tolist() == [0, 1, 2, 3, 4]


def test_two_plans_that_overpay_in_different_hours_give_one_that_never_does(tmp_path):
    prices, hours = {"free": 0, "cheap": 1, "dear": 10}, range(20)
    passes = [("S", site, 3600 * hour, 3600 * hour + 600) for hour in hours for site in prices]
    stations = {site: {"price_per_pass": price} for site, price in prices.items()}
    needs, keys = {"S": {"min_contacts_per_day": 20}}, {"days": 1, "objective": "cost"}
    Small(passes, stations, needs, keys=keys).write(tmp_path)
    problem = load_schedule(tmp_path, Settings().schedule, None).problem
    service, clock = problem.service, Clock(60)
    _, cheap, dear = (service.costs == cost for cost in np.unique(service.costs))
    hour = np.unique(service.satellites.start, return_inverse=True)[1]
    incumbent = Incumbent(problem, clock, Observer())
    search = ServiceSearch(Settings().search, clock, incumbent, None)
    for overpaid in ([0, 1], [2, 3, 4]):
        search.offer(np.where(np.isin(hour, overpaid), dear, cheap), "lp")
    assert incumbent.cost > service.cost(cheap)
    list(recombine(search, 60))
    assert (search.best == cheap).all()
    assert incumbent.finder == "neighbourhoods"
