"""Each machine, through the real SDK, against each row of the table of outcomes."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import pytest

from i2hs_core.ipu.posing import Poser
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.remote import retry
from i2hs_core.ipu.remote.backends.machines import MACHINES
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights
from i2hs_core.search.hitting.hypergraph import Hypergraph
from tests.ipu.harness import (
    NOWHERE,
    PATIENCE,
    AnyEngine,
    dispatching,
    finish,
    job,
    under_way,
    wait_until,
    workers,
)
from tests.search.hitting.small_graphs import optimum

every_machine = pytest.mark.parametrize("name", MACHINES)
PRICED = {"price_per_call": "1", "currency": "EUR", "retry_seconds": 0, "pause_after": 20}
RETRIED = [
    (503, "server_error", 0),
    (408, "timeout", 1),
    (504, "timeout", 1),
    ("empty", "garbled", 1),
    ("not_json", "garbled", 1),
    ("too_few", "garbled", 1),
    ("too_many", "garbled", 1),
    (429, "rate_limited", 0),
    ("drop", "dropped", 1),
]


@pytest.fixture(autouse=True)
def fake_dwave(monkeypatch):
    for name in ("dwave-hybrid", "dwave-qpu"):
        fake = replace(MACHINES[name], client="tests.ipu.standin.dwave:FakeLeap", packages=())
        monkeypatch.setitem(MACHINES, name, fake)
    monkeypatch.setenv("DWAVE_API_TOKEN", "token")


def bill(trace):
    return [(call.outcome, call.price) for call in trace.remote]


def size(name):
    """Of the model that the machine gets for `job()`."""
    posed = Poser(AnyEngine(), 0).pose(job(), np.ones(8, bool), MACHINES[name].shape)
    return posed.model.objective.num_variables


@every_machine
def test_a_passing_fault_is_retried_and_charged_only_if_it_may_be_billed(server, name):
    # D-Wave's samples come by name, so none can have the wrong length.
    rows = [row for row in RETRIED if "dwave" not in name or "too_" not in str(row[0])]
    server.play(faults=[fault for fault, *_ in rows], variables=size(name))
    with dispatching(server.url, ipu=name, call_retries=20, **PRICED) as (ipu, trace):
        finish(ipu, trace, job())
    assert bill(trace) == [*(row[1:] for row in rows), ("ok", 1)], [c.error for c in trace.remote]
    assert len(server.jobs()) == len(rows) + 1


@every_machine
@pytest.mark.parametrize(("status", "outcome"), [(401, "token_refused"), (400, "request_refused")])
def test_a_refusal_is_neither_retried_nor_charged(server, name, status, outcome):
    server.play(then=status)
    with dispatching(server.url, ipu=name, **PRICED) as (ipu, trace):
        finish(ipu, trace, job())
    assert bill(trace) == [(outcome, 0)], trace.remote[0].error


@pytest.mark.parametrize(("status", "outcome"), [(401, "token_refused"), (503, "server_error")])
def test_a_failed_health_check_is_not_charged(server, status, outcome):
    server.play(health=status)
    with dispatching(server.url, ipu="toshiba", call_retries=0, **PRICED) as (ipu, trace):
        finish(ipu, trace, job())
    assert (bill(trace), server.jobs()) == ([(outcome, 0)], []), trace.remote[0].error


@every_machine
@pytest.mark.slow
def test_a_machine_out_of_reach_is_not_charged(name):
    with dispatching(NOWHERE, ipu=name, call_retries=0, **PRICED) as (ipu, trace):
        finish(ipu, trace, job())
    assert bill(trace) == [("unreachable", 0)], trace.remote[0].error


@every_machine
def test_a_call_whose_worker_dies_or_whose_search_ends_is_charged(server, name, monkeypatch):
    monkeypatch.setattr(retry, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(retry, "_PARTING_SECONDS", PATIENCE)
    server.play(then="hang")
    with dispatching(server.url, ipu=name, **PRICED) as (ipu, trace), under_way(ipu, job()):
        wait_until(server.jobs)
        [worker] = workers(psutil.Process())
        worker.kill()
        wait_until(lambda: len(server.jobs()) == 2)
    assert bill(trace) == [("crashed", 1), ("abandoned", 1)]


@pytest.mark.parametrize("fault", ["no_solver", "no_embedding", "too_short"])
def test_what_d_wave_turns_down_before_posting_is_a_refusal(server, fault):
    server.play(then=fault)
    with dispatching(server.url, ipu="dwave-hybrid", **PRICED) as (ipu, trace):
        finish(ipu, trace, job())
    assert bill(trace) == [("request_refused", 0)]


@pytest.mark.parametrize(
    ("limits", "variables", "seconds"),
    [({}, 2000, 5.23), ({"cloud_max_seconds": 4}, 1462, 4), ({"max_batch_seconds": 4}, None, None)],
)
def test_the_hybrid_sampler_gets_the_least_time_for_the_model_s_size(
    server, limits, variables, seconds
):
    ring = Hypergraph(exact_weights([1] * 2000), Rows.of([i, (i + 1) % 2000] for i in range(2000)))
    with dispatching(server.url, ipu="dwave-hybrid", cloud_variables=4000, **limits) as (
        ipu,
        trace,
    ):
        finish(ipu, trace, Job(ring, 0.01))
    if variables is None:
        assert (server.jobs(), trace.fallbacks) == ([], ["budget_batch"])
    else:
        [call] = trace.remote
        assert (call.outcome, call.variables <= variables) == ("ok", True)
        assert 3 < call.asked_seconds <= seconds


def test_toshiba_is_told_to_loop_until_its_time_is_up(server):
    server.play(variables=size("toshiba"))
    with dispatching(server.url, ipu="toshiba") as (ipu, trace):
        finish(ipu, trace, job())
    [sent] = server.jobs()
    assert (sent["loops"], float(sent["timeout"])) == ("0", 1)


def left_at(server):
    return [each["status"] for each in server.jobs() if each["status"]]


def test_fujitsu_s_answer_is_read_and_its_job_deleted(server):
    with dispatching(server.url, ipu="fujitsu") as (ipu, trace):
        [late] = finish(ipu, trace, job())
    assert late.job.graph.is_hit_by(late.raw)
    assert late.job.graph.weight(late.raw) == optimum(late.job.graph)
    [call] = trace.remote
    assert (call.billed_seconds, call.queue_seconds) == (1, pytest.approx(0.2))
    assert left_at(server) == []


def test_fujitsu_gets_no_job_until_the_last_one_is_gone(server):
    server.play(faults=["Waiting", "Error", "lost", "Running"])
    patient = {"call_timeout": 1, "call_retries": 9}
    with dispatching(server.url, ipu="fujitsu", **patient, **PRICED) as (ipu, trace):
        finish(ipu, trace, job())
    charged = [outcome for outcome, price in bill(trace) if price]
    assert charged == ["timeout", "server_error", "server_error", "timeout", "ok"]
    assert [each["others"] for each in server.jobs()] == [0] * 5
    assert left_at(server) == []


def test_a_job_that_waits_at_fujitsu_when_the_search_ends_is_cancelled(server, monkeypatch):
    monkeypatch.setattr(retry, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(retry, "_PARTING_SECONDS", PATIENCE)
    server.play(then="Waiting")
    with dispatching(server.url, ipu="fujitsu") as (ipu, trace), under_way(ipu, job()):
        wait_until(server.jobs)
    assert (trace.outcomes, left_at(server)) == (["abandoned"], [])


KILLED = """
import sys
from pathlib import Path
from i2hs_core.ipu.remote.scope import CallScope
from tests.ipu.harness import dispatching, job

scope = CallScope(Path(sys.argv[2]), "monday", "a")
with dispatching(sys.argv[1], scope=scope, ipu="fujitsu") as (ipu, _):
    ipu.call(job(published=True))
"""


def test_the_job_of_a_killed_instance_is_cancelled_by_the_store_s_next_call(server, tmp_path):
    server.play(faults=["Waiting"])
    command = [sys.executable, "-c", KILLED, server.url, tmp_path]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3]) as child:
        try:
            wait_until((tmp_path / "slot-0.json").exists)
        finally:
            child.kill()
    assert left_at(server) == ["Waiting"]
    scope = CallScope(tmp_path, "tuesday", "b")
    with dispatching(server.url, scope=scope, ipu="fujitsu") as (ipu, trace):
        finish(ipu, trace, job())
    assert (trace.outcomes, left_at(server)) == (["ok"], [])
    assert server.jobs()[1]["others"] == 0
