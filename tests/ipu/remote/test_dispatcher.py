"""The real SDK against the stand-in, when all goes well."""

from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np
import pytest

from i2hs_core.engines.run import run_search
from i2hs_core.engines.service.hypergraph import Aim, Guidance, ServiceGraph
from i2hs_core.inputs.load import load_schedule
from i2hs_core.ipu.posing import Poser
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.shape import Shape
from i2hs_core.problem.problem import Problem
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small import Small
from tests.ipu.harness import (
    TOKEN,
    AnyEngine,
    Trace,
    cloud_settings,
    dispatching,
    finish,
    job,
    under_way,
    wait_until,
)
from tests.search.hitting.small_graphs import graph_of, optimum, random_graph, random_packing


def test_a_cloud_answer_comes_with_its_times_its_price_and_the_weight_that_it_was_given(server):
    asked = replace(job(), start=np.ones(8, bool))
    prices = {"price_per_call": "0.3", "price_per_second": "2", "currency": "EUR"}
    with dispatching(server.url, decimals=1, **prices) as (ipu, trace):
        [late] = finish(ipu, trace, asked)
    assert (late.job, late.backend) == (asked, "amplify")
    assert asked.graph.weight(late.hitting) == optimum(asked.graph)
    [call], [sent] = trace.remote, server.jobs()
    assert (sent["constraints"], sent["penalties"], sent["time_limit_ms"]) == (8, 0, 10)
    assert TOKEN in sent["authorization"]
    assert (call.outcome, call.raw_feasible, call.variables) == ("ok", True, sent["variables"])
    assert call.repaired_weight == Decimal(optimum(asked.graph)) / 10
    assert call.local_weight == Decimal(asked.graph.weight(asked.start)) / 10
    assert (call.queue_seconds, call.annealing_seconds, call.billed_seconds) == (0.002, 0.01, 0.01)
    assert 0 < call.preparation_seconds + call.communication_seconds < call.waited_seconds
    assert (call.price, call.currency, call.possibly_billed) == (Decimal("0.32"), "EUR", False)
    assert trace.fallbacks == []


def test_a_call_that_hangs_is_abandoned_when_the_time_is_up(server):
    server.play(then="hang")
    clock = Clock()
    with dispatching(server.url, clock) as (ipu, trace), under_way(ipu, job()):
        wait_until(server.jobs)
        assert trace.calls == []
        clock.stop()
    [call] = trace.remote
    assert (call.outcome, call.possibly_billed, call.billed_seconds) == ("abandoned", True, 0.01)
    assert (call.price, len(server.jobs())) == (None, 1)


def test_closing_waits_for_the_answer_that_is_being_paid_for(server):
    with dispatching(server.url) as (ipu, trace), under_way(ipu, job()):
        pass
    assert trace.outcomes == ["ok"]


def test_a_published_job_waits_and_sends_the_published_qubo(server):
    graph = graph_of([2, 3, 7], [[0, 1, 2], [1]])
    with dispatching(server.url) as (ipu, trace):
        answer = ipu.call(Job(graph, 0.01, published=True))
    [sent] = server.jobs()
    assert (sent["variables"], sent["constraints"], sent["penalties"]) == (5, 0, 0)
    assert (answer.backend, answer.hitting.tolist()) == ("amplify", [False, True, False])
    assert [call.backend for call in trace.calls] == ["amplify"]


def test_an_infeasible_answer_is_repaired(server):
    server.play(then="zeros")
    with dispatching(server.url) as (ipu, trace):
        [late] = finish(ipu, trace, job())
    assert not late.raw.any()
    assert late.job.graph.is_hit_by(late.hitting)
    [call] = trace.remote
    assert (call.raw_feasible, call.raw_weight) == (False, 0)
    assert call.repaired_weight == late.job.graph.weight(late.hitting)


def test_huge_weights_are_scaled_for_the_machine_and_costed_exactly(server):
    graph = graph_of([2**63 - 1, 2**62 + 1, 2**61 + 3], [[0, 1], [1, 2], [0, 2]])
    with dispatching(server.url) as (ipu, trace):
        finish(ipu, trace, Job(graph, 0.01))
    assert server.jobs()[0]["largest"] <= 2**24
    assert trace.remote[0].repaired_weight == 2**62 + 2**61 + 4


def test_a_hypergraph_beyond_the_plan_goes_a_neighbourhood_at_a_time(server):
    server.play(variables=40)
    graph = random_graph(0, size=300, cores=400, fewest=2, most=3)
    with dispatching(server.url, cloud_variables=40) as (ipu, trace):
        ipu.call(Job(graph, 0.01))
        ipu.call(Job(graph, 0.01))
    assert trace.outcomes == ["ok", "ok"]
    assert all(0 < sent["variables"] <= 40 for sent in server.jobs())
    assert all(call.raw_feasible and call.vertices == 300 for call in trace.remote)


def test_a_packing_goes_as_inequalities(server):
    graph = random_packing(3)
    with dispatching(server.url) as (ipu, trace):
        [late] = finish(ipu, trace, Job(graph, 0.01))
    assert server.jobs()[0]["constraints"] >= 3
    assert graph.is_hit_by(late.raw)
    assert graph.weight(late.raw) == optimum(graph)


def test_no_call_is_spent_on_a_hypergraph_that_leaves_no_choice(server):
    with dispatching(server.url) as (ipu, trace):
        assert finish(ipu, trace, Job(graph_of([1, 2], [[0], [0, 1]]), 0.01)) == []
    assert (server.jobs(), trace.fallbacks) == ([], [])


def test_the_published_method_solves_through_the_cloud(server):
    problem = Problem.from_clauses([[-1, -2], [-2, -3]], [(3, [1]), (4, [2]), (2, [3])])
    trace = Trace()
    settings = cloud_settings(server.url, method="paper", anneal_seconds=0.01)
    result = run_search(problem, settings, Clock(), observer=trace)
    assert (result.cost, result.model[:3].tolist()) == (4, [True, False, True])
    assert trace.outcomes == ["ok"] * len(server.jobs())
    assert len(trace.calls) == len(trace.remote) > 0


@pytest.mark.parametrize("for_shortfall", [True, False])
def test_a_scenario_reaches_the_machine_as_inequalities_and_comes_back_a_plan(
    server, tmp_path, for_shortfall
):
    passes = [
        ("A", "Kiruna", 600, 1200),
        ("B", "Kiruna", 700, 1300),
        ("B", "Troll", 9000, 9600),
        ("A", "Troll", 40_000, 40_600),
    ]
    stations = {"Kiruna": {"price_per_pass": 5}, "Troll": {"price_per_pass": 9}}
    small = Small(passes, stations, {"*": {"min_contacts_per_day": 1, "min_minutes_per_day": 5}})
    service = load_schedule(small.write(tmp_path), ScheduleSettings()).problem.service
    aim = Aim.SHORTFALL if for_shortfall else Aim.OBJECTIVE
    graph, dear = ServiceGraph(service, Guidance(aim)), service.costs == 9
    base = ~service.fallback if for_shortfall else ~dear
    asked = Job(graph, 0.05, 1, base)
    posed = Poser(AnyEngine(), 0).pose(asked, base, Shape(100, inequalities=True))
    rules, linear = posed.model.rules, posed.model.objective.linear
    every = np.array(list(product((0, 1), repeat=len(linear))))
    matrix = np.zeros((len(linear), len(rules.rows)))
    matrix[rules.rows.items, rules.rows.owners] = rules.coefficients
    allowed = every[(every @ matrix + rules.constants >= 0).all(axis=1)]
    best = ~posed.vertices(allowed[(allowed @ linear).argmin()] > 0)
    assert service.holds(best) and service.shortfall(best) == 0
    assert for_shortfall or service.objective(best) == 14
    with dispatching(server.url) as (ipu, trace):
        [late] = finish(ipu, trace, asked)
    assert server.jobs()[0]["constraints"] and graph.is_hit_by(late.hitting)
