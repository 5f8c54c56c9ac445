"""A remote machine beside a search whose own parts find nothing, through the real SDK."""

import time
from itertools import pairwise

import pytest

from i2hs_core.engines.integer.engine import IntegerEngine
from i2hs_core.engines.registry import ENGINES, engine_named
from i2hs_core.engines.run import run_search
from i2hs_core.problem.problem import Problem
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.time_sharing import Part
from tests.engines.open_problems import KINDS, open_problem
from tests.formulas import pigeons
from tests.ipu.harness import NOWHERE, PATIENCE, TOKEN, Trace, cloud_settings
from tests.ipu.standin.client import running


@pytest.fixture(scope="module")
def server():
    with running(power=2) as server:
        yield server


@pytest.fixture(autouse=True)
def token(monkeypatch):
    monkeypatch.setenv("AMPLIFY_TOKEN", TOKEN)


class Heard(Trace):
    def __init__(self):
        super().__init__()
        self.finders, self.idle = [], None

    def found(self, part, backend, bar):
        self.finders.append((part, backend, len(self.remote)))

    def ipu_idle(self, reason):
        self.idle = reason


@pytest.fixture
def beside(monkeypatch):
    def search(problem, url, until, limit=PATIENCE, busy=lambda heard: False, **flat):
        """The search does nothing, and while it is `busy` it does not even end its time slice."""
        clock, heard = Clock(limit), Heard()

        def nothing():
            while not until(heard):
                time.sleep(0.01)
                if not busy(heard) or clock.expired:
                    yield
            clock.stop()

        for name in ENGINES:
            parts = [Part("idle", "sat", nothing())]
            monkeypatch.setattr(engine_named(name), "parts", lambda *_, parts=parts: parts)
        return run_search(problem, cloud_settings(url, **flat), clock, observer=heard), heard

    return search


def credited(heard):
    return [found for found in heard.finders if found[1]]


@pytest.mark.parametrize("kind", KINDS)
def test_a_good_machine_betters_the_answer_of_every_engine(server, beside, tmp_path, kind):
    _, heard = beside(open_problem(kind, tmp_path), server.url, credited, cloud_min_seconds=0.05)
    part, backend, calls_before = credited(heard)[0]
    assert (part, backend) == ("hitting_set", "amplify")
    assert any(call.earned for call in heard.remote[:calls_before])


def test_jobs_follow_the_best_answer_while_the_search_is_busy_and_none_of_it_is_lost(
    server, beside, tmp_path
):
    def answered(heard):
        return [call for call in heard.remote if call.outcome == "ok"]

    problem = open_problem("formula", tmp_path)
    result, heard = beside(
        problem, server.url, lambda heard: len(answered(heard)) >= 4, busy=bool, cloud_variables=40
    )
    calls = answered(heard)
    for first, second in pairwise(calls):
        assert second.local_weight <= min(first.local_weight, first.repaired_weight)
    assert result.cost <= min(call.repaired_weight for call in calls) < calls[0].local_weight


def test_calls_that_keep_bringing_nothing_grow_rarer(beside, tmp_path, monkeypatch):
    rests = []
    monkeypatch.setattr(
        "i2hs_core.search.remote.pacing.Pacing.rest",
        property(lambda _: 0, lambda _, rest: rests.append(rest)),
        raising=False,
    )
    problem, zeros = open_problem("packing", tmp_path), "tests.ipu.pretenders:Zeros"
    _, heard = beside(problem, NOWHERE, lambda heard: len(heard.remote) >= 17, ipu=zeros)
    assert rests[:17] == sorted(rests[:17]) and rests[1] < 0.1 and rests[16] >= 1
    assert credited(heard) == []


def test_a_machine_that_is_slow_to_start_is_said_to_be(beside):
    sleepy = "tests.ipu.pretenders:Sleepy"
    _, heard = beside(pigeons(9), NOWHERE, lambda _: False, limit=2, ipu=sleepy)
    assert (heard.remote, heard.idle) == ([], f"{sleepy} took too long to start")


def test_a_machine_whose_shortest_call_is_too_long_is_said_to_be(beside):
    _, heard = beside(pigeons(9), NOWHERE, lambda _: False, limit=1.5, cloud_min_seconds=8)
    assert (heard.calls, heard.idle) == (
        [],
        "amplify could not have answered within the time limit",
    )


def test_an_instance_that_is_proved_at_once_pays_for_no_call():
    heard, problem = Heard(), Problem.from_clauses([[1]], [(2, [1])])
    run_search(problem, cloud_settings(NOWHERE), Clock(), observer=heard)
    assert heard.calls == []
    assert heard.idle == "amplify was not needed, since the answer was proved first"


def test_at_a_cap_one_job_falls_back_and_says_so(server, beside, tmp_path):
    problem = open_problem("formula", tmp_path)
    _, heard = beside(problem, server.url, lambda heard: heard.fallbacks, max_instance_calls=2)
    assert (heard.outcomes, heard.fallbacks) == (["ok", "ok"], ["budget_instance"])


@pytest.mark.filterwarnings("default:the search goes on without")
def test_a_fault_in_cutting_jobs_costs_no_answer_and_is_told(beside, monkeypatch):
    monkeypatch.setattr(IntegerEngine, "pose", lambda *_: 1 / 0)
    with pytest.warns(UserWarning, match="without its machine"):
        result, heard = beside(pigeons(9), NOWHERE, lambda heard: heard.idle)
    assert result.status == "feasible"
    assert "could not be given jobs (ZeroDivisionError" in heard.idle
