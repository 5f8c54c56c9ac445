"""How models reach each machine: dry runs, the SDK's custom clients, and dimod samplers.

D-Wave's own clients are never made, since not all their traffic is known to follow `url`.
"""

import pkgutil
from datetime import timedelta
from types import SimpleNamespace

import amplify
import numpy as np
import pytest

from i2hs_core.ipu.posing import Poser
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.remote.backends import sdk
from i2hs_core.ipu.remote.backends.machines import MACHINES
from i2hs_core.ipu.remote.backends.messages import AnnealRequest, Setup
from i2hs_core.ipu.remote.outcomes import CallError
from tests.ipu.harness import NOWHERE, AnyEngine, dispatching, finish, job
from tests.search.hitting.small_graphs import all_sets, optimum, random_graph, random_packing

GRAPHS = [random_graph(1, size=5, cores=3, fewest=2, most=3), random_packing(3, size=4)]


def posed_for(machine, graph):
    return Poser(AnyEngine(), 0).pose(
        Job(graph, 1), np.ones(graph.num_vertices, bool), machine.shape
    )


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("name", ["amplify", "toshiba", "fujitsu"])
def test_the_sdk_takes_the_model_as_it_is(server, name, graph):
    """Even a dry run may ask the service for its health, so the stand-in listens."""
    machine = MACHINES[name]
    setup = Setup(machine, server.url, "token")
    client = sdk.make_client(setup)
    sdk.SdkSolver(setup, client).prepare(machine.seconds(2))
    assert client.url == server.url
    assert getattr(client.parameters, machine.time_parameter) == timedelta(seconds=2)
    posed = posed_for(machine, graph)
    _, model = sdk.build_model(posed.model)
    assert bool(len(model.constraints)) == machine.shape.inequalities
    result = amplify.solve(model, client, dry_run=True)
    assert result.intermediate.num_variables == posed.model.objective.num_variables
    assert server.jobs() == []


def test_no_call_goes_to_another_address_than_the_one_that_was_set():
    machine = MACHINES["amplify"]
    elsewhere = sdk.make_client(Setup(machine, "http://127.0.0.1:7", "token"))
    with pytest.raises(CallError, match="would call"):
        sdk.SdkSolver(Setup(machine, NOWHERE, "token"), elsewhere).prepare(1)


class Enumerator:
    """A custom client that takes QUBOs alone, as D-Wave's samplers and SQBM+ do."""

    url, version = NOWHERE, "1"
    acceptable_degrees = amplify.AcceptableDegrees(objective={"Binary": "Quadratic"})

    def __init__(self, parameters):
        self.parameters = parameters

    def solve(self, objective, constraints=None, dry_run=False):
        assert not constraints
        states = all_sets(len(objective.variables))
        terms = objective.as_dict().items()
        energies = sum(value * states[:, list(key)].all(axis=1) for key, value in terms)
        return SimpleNamespace(
            _solutions=[(states[energies.argmin()].astype(float).tolist(), timedelta(0))],
            _execution_time=timedelta(seconds=0.25),
            _response_time=timedelta(seconds=1),
        )


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize(
    ("name", "client", "time"),
    [
        ("dwave-hybrid", amplify.LeapHybridSamplerClient, timedelta(seconds=3)),
        ("dwave-qpu", amplify.DWaveSamplerClient, 200),
    ],
)
def test_a_qubo_machine_s_ground_state_comes_back_as_the_optimum(name, client, time, graph):
    machine, enumerator = MACHINES[name], Enumerator(client.Parameters())
    assert pkgutil.resolve_name(machine.client) is client
    posed = posed_for(machine, graph)
    solver = sdk.SdkSolver(Setup(machine, NOWHERE), enumerator)
    reply = solver.solve(AnnealRequest(posed.model, machine.seconds(0.1), 0))
    assert getattr(enumerator.parameters, machine.time_parameter) == time
    assert (reply.annealing, reply.communication) == (0.25, 0.75)
    assert graph.is_hit_by(posed.vertices(reply.bits))
    assert graph.weight(posed.vertices(reply.bits)) == optimum(graph)


def test_a_dimod_sampler_plugs_in_by_its_import_path():
    with dispatching(ipu="dimod:ExactSolver") as (ipu, trace):
        [late] = finish(ipu, trace, job())
    assert late.job.graph.weight(late.raw) == optimum(late.job.graph)
    assert [(call.backend, call.outcome) for call in trace.remote] == [("dimod:ExactSolver", "ok")]


def test_a_sampler_that_raises_is_a_failed_attempt():
    sampler = {"ipu": "dimod.RandomSampler", "sampler_parameters": '{"num_reads": -1}'}
    with dispatching(call_retries=0, **sampler) as (ipu, trace):
        finish(ipu, trace, job())
    assert (trace.outcomes, trace.fallbacks) == (["crashed"], ["crashed"])
    assert "num_reads" in trace.remote[0].error
