import os
import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import psutil
import pytest

from i2hs_core import Problem, SettingsError, solve
from i2hs_core.engines.packing import engine as packing_engine
from i2hs_core.engines.run import run_search
from i2hs_core.engines.service import engine as service_engine
from i2hs_core.problem.verify import verify
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.parallel import memory
from i2hs_core.search.parallel.allowance import Allowance
from i2hs_core.search.parallel.helper import Helper
from i2hs_core.search.parallel.messages import BetterModel
from i2hs_core.search.steps import WAITING
from i2hs_core.settings import Settings
from tests.cli.command import I2HS
from tests.engines.fleets import fleet, packing
from tests.engines.running import Recorder, search
from tests.formulas import brute_force, covering_clauses, pigeons, random_clauses
from tests.inputs.scenario.small import planned, random_scenario

MAIN = os.getpid()


class Until(Recorder):
    """Stops the search once something has happened."""

    def __init__(self, happened):
        super().__init__()
        self.clock, self._happened, self.finders = Clock(60), happened, []

    def found(self, part, backend, bar):
        self.finders.append((part, backend))

    def iteration(self, record):
        super().iteration(record)
        if self._happened(self):
            self.clock.stop()


@pytest.fixture
def children():
    """The processes that have been started since, none of which may be left at the end."""
    before = set(psutil.Process().children())
    yield lambda: list(set(psutil.Process().children()) - before)
    assert set(psutil.Process().children()) <= before


def only_in_helpers(monkeypatch, name):
    engine = packing_engine if name == "schedule_loop" else service_engine
    part = getattr(engine, name)

    def idle():
        while True:
            yield WAITING

    monkeypatch.setattr(engine, name, lambda *a: idle() if os.getpid() == MAIN else part(*a))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_several_cores_prove_the_same_optimum(seed, children):
    made = random_clauses(seed, 10, 14, 25) if seed % 3 else covering_clauses(seed, 10, 20, (2, 3))
    result = solve(Problem.from_clauses(*made), 60, cores=3, seed=seed)
    assert result.cost == result.lower_bound == brute_force(*made, 10)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_scenarios_proofs_reach_the_result(tmp_path, seed, children):
    random_scenario(seed).write(tmp_path)
    (_, one, _), (schedule, two, _) = (planned(tmp_path, cores=cores) for cores in (1, 2))
    assert (two.status, two.cost) == (one.status, one.cost)
    assert schedule.problem.service.proofs.shortfall == schedule.problem.service.shortfall(
        two.model
    )


@pytest.mark.slow
@pytest.mark.parametrize("make", [packing, fleet])
def test_a_helpers_plans_and_calls_are_traced_as_its_own(tmp_path, monkeypatch, make, children):
    for name in ("schedule_loop", "service_loop"):
        only_in_helpers(monkeypatch, name)
    problem = make(tmp_path)
    # A scenario's third anneal needs the prices.
    seen = Until(lambda it: len(it.calls) > 3 and ("hitting_set", "local") in it.finders)
    result = search(problem, cores=2, observer=seen, clock=seen.clock, without=("mip",))
    assert len(seen.calls) > 3
    assert "hitting_set" in {each.cost_by for each in seen.iterations}
    assert verify(problem, result.model) == result.cost == seen.costs[-1]


@pytest.mark.parametrize("joint", [1, 10**9])
def test_a_helper_dives_while_the_main_process_waits(tmp_path, monkeypatch, joint, children):
    monkeypatch.setattr("i2hs_core.engines.service.annealer.joint._JOINT_OPTIONS", joint)
    only_in_helpers(monkeypatch, "relaxations")
    problem, seen = fleet(tmp_path, satellites=30), Until(lambda it: ("lp", None) in it.finders)
    way = {"only": ["core_bound"], "anneal_seconds": 1e-4}
    result = search(problem, cores=2, observer=seen, clock=seen.clock, **way)
    assert ("lp", None) in seen.finders
    assert verify(problem, result.model) == result.cost


@pytest.mark.slow
def test_a_large_scenario_is_annealed_a_segment_on_each_core(tmp_path, monkeypatch, children):
    monkeypatch.setattr("i2hs_core.engines.service.annealer.joint._JOINT_OPTIONS", 1)
    problem = fleet(tmp_path)

    def halves(it):
        return [call for call in it.calls if call.vertices < 0.75 * len(problem.service)]

    seen = Until(lambda it: len(halves(it)) >= 4)
    result = search(problem, cores=2, observer=seen, clock=seen.clock, only=("core_bound",))
    assert len(halves(seen)) >= 4
    assert verify(problem, result.model) == result.cost


@pytest.mark.slow
@pytest.mark.parametrize("joint", [1, 10**9])
@pytest.mark.parametrize("fate", [signal.SIGKILL, signal.SIGSTOP])
def test_the_search_goes_on_without_a_helper(tmp_path, monkeypatch, fate, joint, children):
    monkeypatch.setattr("i2hs_core.engines.service.annealer.joint._JOINT_OPTIONS", joint)
    monkeypatch.setattr(Helper, "ipu_call", lambda *_: os.kill(os.getpid(), fate))
    problem, seen = fleet(tmp_path), Until(lambda it: len(it.calls) >= 10)
    result = search(problem, cores=3, observer=seen, clock=seen.clock, only=())
    assert len(seen.calls) >= 10
    assert result.cost < problem.service.cost(problem.service.fallback)


def test_a_helpers_false_model_is_refused(monkeypatch, children):
    problem, clock = pigeons(12), Clock(60)

    def lie(helper):
        model = [True] * problem.num_variables
        helper._link.send(BetterModel(np.array(model), 0, "local_search", None))

    monkeypatch.setattr(Helper, "_report", lie)
    said = []
    monkeypatch.setattr("warnings.warn", lambda text, **_: (said.append(text), clock.stop()))
    result = search(problem, cores=2, clock=clock, start=np.zeros(problem.num_variables, bool))
    assert "without a helper" in said[0]
    assert verify(problem, result.model) == result.cost > 0


def test_helpers_give_way_when_memory_runs_short(tmp_path, monkeypatch, children):
    counts, settings = [], Settings.from_flat({"without": ["core_bound", "mip"]})
    limit = 100 * psutil.Process().memory_info().rss

    def gone(_):
        counts.append(len(children()))
        monkeypatch.setattr(memory, "_used", lambda exact: limit)
        return not counts[-1]

    seen = Until(gone)
    run_search(
        packing(tmp_path),
        settings,
        seen.clock,
        observer=seen,
        allowance=lambda: Allowance(3, limit),
    )
    assert (counts[0], counts[-1]) == (2, 0)
    assert memory.MemoryGuard(limit // 100).room_for(2) == 0


@pytest.mark.slow
@pytest.mark.parametrize("joint", [1, 10**9])
def test_cores_that_come_free_later_are_put_to_work(tmp_path, monkeypatch, joint, children):
    monkeypatch.setattr("i2hs_core.engines.service.annealer.joint._JOINT_OPTIONS", joint)
    monkeypatch.setattr(Helper, "ipu_call", lambda it, call: it._link.send(replace(call, error="")))
    seen = Until(lambda it: any(call.error == "" for call in it.calls))
    settings = Settings.from_flat({"without": ["mip"]})

    def allowance():
        return Allowance(1 if len(seen.calls) < 4 else 2)

    run_search(fleet(tmp_path), settings, seen.clock, observer=seen, allowance=allowance)
    assert [call.error for call in seen.calls].index("") >= 4


def test_a_helper_never_opens_a_remote_ipu(tmp_path, monkeypatch, children):
    only_in_helpers(monkeypatch, "schedule_loop")
    seen = Until(lambda it: len(it.calls) >= 3)
    search(packing(tmp_path), cores=2, ipu="dimod:RandomSampler", observer=seen, clock=seen.clock)
    assert {(call.backend, call.remote) for call in seen.calls} == {("local", False)}


@pytest.mark.skipif(sys.platform != "linux", reason="needs a signal at the parent's death")
def test_no_helper_outlives_a_killed_command(tmp_path):
    hard, soft = random_clauses(1, 700, 500, 9000)
    lines = [["h", *clause] for clause in hard] + [[weight, *clause] for weight, clause in soft]
    (file := tmp_path / "a.wcnf").write_text("".join(f"{' '.join(map(str, x))} 0\n" for x in lines))
    command = [*I2HS, "solve", file, "--without", "core_bound,formula_bound"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, env=os.environ | {"I2HS_CORES": "3"}
    ) as run:
        next(line for line in run.stdout if line.startswith(b"o "))
        helpers = psutil.Process(run.pid).children()
        run.kill()
        run.stdout.read()  # It ends only when no process holds it open.
    assert len(helpers) == 2


def test_cores_that_memory_has_no_room_for_are_named(monkeypatch):
    monkeypatch.setattr(memory, "total_memory", lambda: 1 << 20)
    with pytest.warns(UserWarning, match="on 1 core only"):
        assert search(pigeons(3), cores=4).status == "optimal"


def test_no_cores_is_an_error():
    with pytest.raises(SettingsError, match="cores is 0"):
        solve(Problem.from_clauses([], [(1, [1])]), cores=0)
