"""The search on integer models, against exhaustive search."""

import numpy as np
import pytest

from i2hs_core.engines.integer import engine
from i2hs_core.engines.integer.engine import IntegerEngine
from i2hs_core.ipu.protocol import Sample
from i2hs_core.problem.result import Status
from i2hs_core.runtime.clock import Clock
from tests.engines.integer.programs import assignment, optimum, program_of, small_model
from tests.engines.running import Recorder, search


def agrees(seed, **way):
    model, heard = small_model(seed), Recorder()
    result, least = search(program_of(*model).problem(7), observer=heard, **way), optimum(*model)
    if least is None:
        return result.status is Status.INFEASIBLE
    return (result.status, result.cost) == (Status.OPTIMAL, least + 7) and all(
        bound <= least + 7 for bound in heard.bounds
    )


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_small_models_get_their_optimum_and_its_proof(first):
    assert [seed for seed in range(first, first + 50) if not agrees(seed)] == []


def test_a_machine_that_answers_nonsense_changes_no_answer(monkeypatch):
    random = np.random.default_rng(0)

    def nonsense(_, job):
        return Sample(random.random(job.graph.num_vertices + random.integers(2)) < 0.5, 0, 0, 1)

    monkeypatch.setattr(IntegerEngine, "anneal", nonsense)
    assert [seed for seed in range(200, 260) if not agrees(seed)] == []


def test_the_loop_alone_makes_every_nonsense_answer_feasible(monkeypatch):
    random, clock, heard = np.random.default_rng(0), Clock(60), Recorder()

    def nonsense(_, job):
        if len(heard.calls) == 10:
            clock.stop()
        return Sample(random.random(64) < 0.5, 0, 0, 1)

    monkeypatch.setattr(IntegerEngine, "anneal", nonsense)
    result = search(program_of(*assignment(8, 0)).problem(), clock=clock, only=[], observer=heard)
    assert not any(call.raw_feasible for call in heard.calls)
    assert len({call.repaired_weight for call in heard.calls}) > 5
    assert result.cost == min(call.repaired_weight for call in heard.calls)


def test_an_answer_that_cannot_be_mended_is_not_traced_as_feasible():
    rows, clock, heard = [({0: 1, 1: 1}, 2, 2), ({0: 1, 1: 1}, 0, 1)], Clock(60), Recorder()
    heard.iteration = lambda _: clock.stop()
    result = search(
        program_of([1, 1], rows, [1, 1]).problem(), clock=clock, only=[], observer=heard
    )
    assert result.model is None
    assert [(call.raw_feasible, call.repaired_weight) for call in heard.calls] == [(False, None)]


@pytest.mark.parametrize("only", [["core_bound"], ["mip"]])
@pytest.mark.slow
def test_no_bound_passes_the_optimum(only):
    for seed in range(300, 312):
        model, heard = small_model(seed), Recorder()
        result = search(program_of(*model).problem(), 0.2, only=only, observer=heard)
        if (least := optimum(*model)) is None:
            assert result.model is None
        else:
            assert result.lower_bound <= least <= (least if result.cost is None else result.cost)


@pytest.mark.parametrize("only", [["core_bound"], ["mip"]])
def test_more_shifts_than_staff_are_proved_infeasible_by_counting(only):
    cell = np.arange(14 * 13).reshape(14, 13)
    rows = [(dict.fromkeys(line.tolist(), 1), 1, 1) for line in cell]
    rows += [(dict.fromkeys(line.tolist(), 1), 0, 1) for line in cell.T]
    problem = program_of([1] * cell.size, rows, [1] * cell.size).problem()
    assert search(problem, only=only).status is Status.INFEASIBLE


@pytest.mark.parametrize(
    ("only", "finder"),
    [
        (["core_bound", "dives"], "lp"),
        (["neighbourhoods"], "neighbourhoods"),
        (["neighbourhoods", "mip"], "mip_neighbourhoods"),
    ],
)
def test_each_part_betters_a_warm_start_under_its_own_name(monkeypatch, only, finder):
    monkeypatch.setattr(IntegerEngine, "anneal", lambda _, job: Sample(job.start, 0, 0, 1))
    if finder == "mip_neighbourhoods":
        for rival in ("sat_neighbourhoods", "mip"):
            monkeypatch.setattr(engine, rival, lambda _: (yield))
    clock, heard, finders = Clock(60), Recorder(), []
    heard.found = lambda part, *_: finders.append(part)
    heard.model = lambda *_: finders[-1] == finder and clock.stop()
    problem, start = program_of(*assignment(9, 3)).problem(), np.eye(9, dtype=bool).ravel()
    search(problem, clock=clock, only=only, observer=heard, start=start)
    assert finders[:2] == ["warm_start", finder]


@pytest.mark.slow
@pytest.mark.parametrize("way", [{"ipu": "neal"}, {"cores": 2}])
def test_other_machines_and_cores_give_the_same_optimum(way):
    problem = program_of(*assignment(12, 1)).problem()
    result = search(problem, **way)
    assert (result.status, result.cost) == (Status.OPTIMAL, search(problem).cost)
