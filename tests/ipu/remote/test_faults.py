"""The real SDK against a stand-in that fails in each way."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from i2hs_core.ipu.remote import retry
from i2hs_core.ipu.remote.notices import FallbackNotices
from i2hs_core.ipu.remote.scope import CallScope
from i2hs_core.runtime.clock import Clock
from tests.ipu.harness import (
    NOWHERE,
    PATIENCE,
    TOKEN,
    dispatching,
    finish,
    job,
    under_way,
    wait_until,
    workers,
)

TRANSIENT = [
    (500, "server_error", False),
    (503, "server_error", False),
    (504, "timeout", True),
    (429, "rate_limited", False),
    ("drop", "dropped", True),
    ("cut", "dropped", True),
    ("empty", "garbled", True),
    ("error_in_200", "garbled", True),
    ("not_json", "garbled", True),
    ("too_few", "garbled", True),
    ("too_many", "garbled", True),
    ("sevens", "garbled", True),
]


def test_each_transient_fault_is_one_posted_job_one_row_and_a_retry(server, capfd):
    faults, outcomes, billed = map(list, zip(*TRANSIENT, strict=True))
    server.play(faults=faults)
    patient = {"call_retries": 20, "retry_seconds": 0, "pause_after": 20}
    with dispatching(server.url, price_per_call="1", currency="EUR", **patient) as (ipu, trace):
        assert len(finish(ipu, trace, job())) == 1
    assert trace.outcomes == [*outcomes, "ok"]
    assert [call.attempt for call in trace.remote] == list(range(1, len(faults) + 2))
    assert [call.possibly_billed for call in trace.remote] == [*billed, False]
    assert [call.price for call in trace.remote] == [*map(int, billed), 1]
    assert len(server.jobs()) == len(faults) + 1
    assert trace.fallbacks == []
    assert "[token]" in trace.remote[0].error
    assert trace.remote[faults.index(429)].error == "Too Many Requests"
    assert "retrying" not in repr(trace.calls)
    assert TOKEN[3:] not in repr(trace.calls) + "".join(capfd.readouterr())


def test_retries_back_off_and_then_the_call_falls_back(server):
    server.play(then=503)
    with dispatching(server.url, call_retries=2, retry_seconds=0.1, fallback="neal") as (
        ipu,
        trace,
    ):
        answer = ipu.call(job(published=True))
    assert answer.backend == "neal"
    assert (trace.outcomes, trace.fallbacks) == (["server_error"] * 3, ["server_error"])
    first, second, third = (sent["began"] for sent in server.jobs())
    assert second - first >= 0.1
    assert third - second >= 0.2


@pytest.mark.parametrize(("status", "cause"), [(401, "token_refused"), (400, "request_refused")])
def test_a_refusal_is_not_retried_with_this_job_or_the_next(server, status, cause):
    server.play(faults=[status])
    with dispatching(server.url) as (ipu, trace):
        for seed in range(3):
            assert finish(ipu, trace, job(seed)) == []
    assert (trace.outcomes, trace.fallbacks) == ([cause], [cause] * 3)
    said = []
    notices = FallbackNotices(said.append)
    for call in trace.calls:
        notices.ipu_call(call)
    assert said == [f"Fallback to the local annealer ({cause}): {trace.remote[0].error}"]
    assert len(server.jobs()) == 1


def test_a_hang_is_ended_by_the_deadline_and_may_be_billed(server):
    server.play(then="hang")
    with dispatching(server.url, call_timeout=0.3, call_retries=1) as (ipu, trace):
        assert ipu.call(job(published=True)).backend == "local"
        assert workers(psutil.Process()) == []
    assert (trace.outcomes, trace.fallbacks) == (["timeout"] * 2, ["timeout"])
    assert all(call.possibly_billed for call in trace.remote)


def test_a_hang_that_outlasts_the_search_counts_as_a_failure(server, monkeypatch):
    monkeypatch.setattr(retry, "_GRACE_SECONDS", 2.4)
    monkeypatch.setattr(retry, "_PARTING_SECONDS", PATIENCE)
    server.play(then="hang")
    with dispatching(server.url) as (ipu, trace), under_way(ipu, job()):
        wait_until(server.jobs)
    assert trace.outcomes == ["abandoned"]
    assert trace.remote[0].possibly_billed
    assert trace.fallbacks == ["abandoned"]


def test_a_failure_shows_even_if_the_search_ends_at_once():
    with dispatching(NOWHERE) as (ipu, trace), under_way(ipu, job()):
        pass
    assert (trace.outcomes, trace.fallbacks) == (["unreachable"], ["unreachable"])
    assert (trace.remote[0].billed_seconds, trace.remote[0].possibly_billed) == (0, False)


def test_no_call_is_made_that_could_not_come_back_in_time(server):
    with dispatching(server.url, Clock(5), cloud_min_seconds=8) as (ipu, trace):
        ipu.call(job(published=True))
    assert (server.jobs(), trace.fallbacks) == ([], ["no_time"])


def test_repeated_failures_pause_the_whole_batch(server, tmp_path):
    server.play(then=500)
    for instance in "ab":
        scope = CallScope(tmp_path, "night", instance)
        with dispatching(server.url, scope=scope, pause_after=2, pause_seconds=600) as (ipu, trace):
            finish(ipu, trace, job())
        assert trace.fallbacks == ["paused"]
    assert len(server.jobs()) == 2


def test_a_worker_that_dies_is_replaced(server):
    server.play(faults=["hang"])
    with dispatching(server.url) as (ipu, trace), under_way(ipu, job()):
        wait_until(server.jobs)
        [worker] = workers(psutil.Process())
        worker.kill()
        wait_until(lambda: len(trace.remote) == 2)
    assert trace.outcomes == ["crashed", "ok"]


HANGING_CALL = """
import sys
from pathlib import Path
from i2hs_core.ipu.remote import retry
from i2hs_core.ipu.remote.notices import FallbackNotices
from i2hs_core.ipu.remote.scope import CallScope
from tests.ipu.harness import dispatching, job

with dispatching(sys.argv[1], scope=CallScope(Path(sys.argv[2]), "night", "a")) as (ipu, _):
    ipu.call(job(published=True))
"""


def test_after_sigkill_no_worker_is_left_the_slot_is_free_and_the_call_stays_charged(
    server, tmp_path
):
    server.play(faults=["hang"])
    command = [sys.executable, "-c", HANGING_CALL, server.url, tmp_path]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3]) as child:
        try:
            wait_until(server.jobs)
            [worker] = workers(psutil.Process(child.pid))
            assert TOKEN not in " ".join(worker.cmdline())
        finally:
            os.kill(child.pid, signal.SIGKILL)
    wait_until(lambda: is_gone(worker))
    resumed = CallScope(tmp_path, "night", "a")
    with dispatching(server.url, scope=resumed, max_batch_calls=2) as (ipu, trace):
        ipu.call(job(1, published=True))
        ipu.call(job(2, published=True))
    assert (trace.outcomes, trace.fallbacks) == (["ok"], ["budget_batch"])
    assert len(server.jobs()) == 2


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
