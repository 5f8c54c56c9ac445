import numpy as np

from i2hs_core.engines.clauses.anneal_time import AnnealTime
from i2hs_core.problem.rows import Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph

SMALL, LARGE = (Hypergraph(np.ones(2, int), Rows.of([[0, 1]] * count)) for count in (5, 50_000))


def test_time_grows_with_the_hypergraph():
    time = AnnealTime(complete=False)
    assert time.seconds(SMALL, 0) < 0.002 < 0.02 < time.seconds(LARGE, 0)


def test_a_partial_hypergraph_gets_a_few_longer_tries_and_then_waits_for_cores():
    time, asked = AnnealTime(complete=False), []
    while time.worth_a_call(0, new_cores=False):
        asked.append(time.seconds(SMALL, 0))
        time.learn(asked[-1], paid=False)
    assert asked == [asked[0], 2 * asked[0], 4 * asked[0]]
    assert time.worth_a_call(0, new_cores=True)


def test_only_success_or_passing_time_earns_more_annealing():
    failing, paying = AnnealTime(complete=True), AnnealTime(complete=True)
    failing.learn(1.0, paid=False)
    paying.learn(1.0, paid=True)
    assert paying.worth_a_call(1, new_cores=False)
    assert not failing.worth_a_call(1, new_cores=False)
    assert failing.worth_a_call(60, new_cores=False)
