import pytest

from i2hs_core.ipu.protocol import Job
from i2hs_core.runtime.clock import Clock
from tests.ipu.harness import dispatching
from tests.search.hitting.small_graphs import graph_of, optimum, random_graph, random_packing


@pytest.mark.parametrize("make", [random_graph, random_packing])
def test_neal_finds_small_optima_and_each_call_is_traced(make):
    graphs = [make(seed) for seed in range(8)]
    with dispatching(ipu="neal") as (ipu, trace):
        for graph in graphs:
            answers = [ipu.call(Job(graph, 0.002, seed)) for seed in range(2**31, 2**31 + 8)]
            assert all(graph.is_hit_by(answer.hitting) for answer in answers)
            assert min(graph.weight(answer.hitting) for answer in answers) == optimum(graph)
    assert {(call.backend, call.outcome, call.remote) for call in trace.calls} == {
        ("neal", "ok", False)
    }
    assert len(trace.calls) == 64


def test_a_published_job_has_its_slack_bits():
    graph = graph_of([1, 2, 3, 4, 5], [[0, 1, 2, 3, 4], [0, 1], [2]])
    with dispatching(ipu="neal") as (ipu, trace):
        ipu.call(Job(graph, 0.001, published=True))
    assert trace.calls[0].variables == 5 + 3 + 1


@pytest.mark.parametrize("published", [False, True])
def test_a_qubo_of_a_billion_terms_is_cut_down_to_the_time_left(published):
    size = 50_000
    graph = graph_of(range(1, size + 1), [range(size)])
    with dispatching(ipu="neal", clock=Clock(0.5)) as (ipu, trace):
        assert graph.is_hit_by(ipu.call(Job(graph, 0.01, published=published)).hitting)
    assert trace.calls[0].variables < 400


def test_weights_that_are_all_zero_are_no_trouble():
    graph = graph_of([0, 0], [[0, 1]])
    with dispatching(ipu="neal") as (ipu, _):
        for published in (False, True):
            assert graph.is_hit_by(ipu.call(Job(graph, 0.001, published=published)).hitting)
