"""Kept jobs of every kind, and trials on them, through real Parquet files and the real SDK."""

import math
import shutil
from datetime import UTC, datetime
from decimal import Decimal
from functools import partial
from itertools import product

import dimod
import numpy as np
import pytest

from i2hs_core import solve
from i2hs_core.engines.run import run_search
from i2hs_core.errors import I2hsError
from i2hs_core.report.trial import write_trial
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.time_sharing import Part
from i2hs_core.settings import Settings
from i2hs_core.store.connection import open_snapshot
from i2hs_core.store.prune import prune_runs
from i2hs_core.store.query import records
from i2hs_core.store.run import Run
from i2hs_core.store.turn import Turn
from i2hs_core.trial import keeping
from i2hs_core.trial.asker import TrialAsker
from i2hs_core.trial.calls import Calls
from i2hs_core.trial.design import Trial
from i2hs_core.trial.export import export_jobs
from i2hs_core.trial.job import kept_jobs
from tests.engines.open_problems import KINDS, open_problem
from tests.ipu.harness import NOWHERE, TOKEN, cloud_settings
from tests.ipu.standin.client import running
from tests.pages import column, cut_off, drawn

PRICES = {"price_per_call": "0.5", "currency": "EUR"}
ZEROS = "tests.ipu.pretenders:Zeros"


def keep(store, folder, patch, sizes=(200,)):
    """A run that cuts its jobs from the first model of each problem."""
    patch.setattr(keeping, "_BITS", sizes)
    patch.setattr(keeping, "_SHARES", [-1] * len(sizes))

    def keep_and_stop(turn, engine, search):
        engine.parts = lambda _: [Part("idle", "sat", (search.clock.stop() for _ in "a"))]
        keeper = keeping.JobKeeper(turn, engine, search)
        return lambda: [keeper() for _ in sizes]

    with Run.start(store, cloud_settings(NOWHERE, **PRICES), "night", 0) as run:
        for kind in KINDS:
            errand = partial(keep_and_stop, Turn.begin(store, run.id, f"<b>{kind}"))
            problem = open_problem(kind, folder)
            start = np.append(np.eye(8, dtype=bool), []).astype(bool) if kind == "model" else None
            run_search(problem, Settings(), Clock(60), errand=errand, start=start)
        run.finish()
    return run.id


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trial")
    with pytest.MonkeyPatch.context() as patch:
        return folder / "store", keep(folder / "store", folder, patch)


def design(store, machines, url=NOWHERE, repeats=2, seconds=(0.02,), jobs=None, **flat):
    settings = cloud_settings(url, store=store, **flat)
    return Trial.of(settings, "latest", machines, repeats, seconds, jobs)


def held(trial):
    for job, machine in product(trial.jobs, trial.machines):
        Calls(trial, job, machine, Clock()).make(lambda: False)
    return write_trial(trial.settings.batch.store, trial.id)


def rows(store, sql, *values):
    with open_snapshot(store) as database:
        return records(database, sql, *values)


@pytest.fixture(scope="module")
def contest(night):
    with pytest.MonkeyPatch.context() as patch, running(power=3) as server:
        patch.setenv("AMPLIFY_TOKEN", TOKEN)
        server.play(faults=[503])
        trial = design(night[0], ["neal", "amplify", ZEROS], server.url, **PRICES)
        return trial, held(trial), server.jobs()


def test_a_kept_job_of_each_kind_holds_the_night_s_answer(night):
    jobs = kept_jobs(*night)
    assert [job.kind for job in jobs] == sorted(KINDS)
    for job in jobs:
        asker = TrialAsker(job, Clock())
        assert 20 < job.size <= 200 and asker.value(asker.known) is not None
        assert asker.value(asker.known) == pytest.approx(job.program.energy(asker.known))


def test_a_run_keeps_no_more_than_its_sample_and_pruning_frees_it(tmp_path, monkeypatch):
    monkeypatch.setattr(keeping, "MOST_JOBS", 3)
    run_id = keep(tmp_path / "store", tmp_path, monkeypatch, (40, 60))
    assert len(kept_jobs(tmp_path / "store", run_id)) == 3
    [pruned] = prune_runs(tmp_path / "store", datetime.now(UTC))
    assert pruned.files == 3
    with pytest.raises(I2hsError, match="has kept no jobs: run the catalog with --keep-jobs"):
        kept_jobs(tmp_path / "store", run_id)


def test_a_damaged_job_is_named(night, tmp_path):
    store = shutil.copytree(night[0], tmp_path / "store")
    path = next(store.glob("jobs/*/*"))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(I2hsError, match=f"{path.name}: this job cannot be read"):
        kept_jobs(store, night[1])


@pytest.mark.slow
def test_machines_rank_above_those_that_do_not_look(contest):
    _, page, _ = contest
    ranks = {row["backend"]: row for row in page.ranking}
    assert ranks["amplify"]["rank"] < ranks["neal"]["rank"] < ranks[ZEROS]["rank"]
    assert ranks[ZEROS]["score"] == ranks["random"]["score"] == 0 < ranks["random"]["quality"]
    assert (ranks[ZEROS]["p"], ranks[ZEROS]["tts"], ranks[ZEROS]["p_low"]) == (0, None, 0)
    assert ranks[ZEROS]["p_high"] == pytest.approx(0.3085, abs=1e-4)
    assert page.verdict.startswith("amplify ranks first")
    assert {row["repeats"] for row in page.ranking} == {10}


@pytest.mark.slow
def test_the_figures_follow_from_the_calls(night, contest):
    trial, page, sent = contest
    [best] = (row for row in page.ranking if row["backend"] == "amplify")
    calls = rows(night[0], "FROM trial_calls WHERE trial_id = $1", trial.id)
    least = {
        job.name: min(
            value
            for call in calls
            for value in (call["known_value"], call["repaired_value"])
            if call["job"] == job.name and value is not None
        )
        for job in trial.jobs
    }
    own = [call for call in calls if call["backend"] == "amplify"]
    successes = sum(
        call["repaired_value"] == least[call["job"]] and call["beats_chance"] for call in own
    )
    assert len(own) == len(sent) == 11 and best["price"] == 5
    assert (best["p"], best["price_per_success"]) == (successes / 10, 5 / successes)
    repeats = 1 if successes == 10 else math.log(0.01) / math.log(1 - successes / 10)
    assert best["tts"] == pytest.approx(0.02 * repeats)
    assert best["p_low"] <= best["p"] <= best["p_high"]
    assert best["tts_low"] <= best["tts"] < best["total_tts"]


@pytest.mark.slow
def test_a_trial_counts_towards_the_month_of_the_next_run(night, contest, tmp_path):
    store = shutil.copytree(night[0], tmp_path / "store")
    with Run.start(store, cloud_settings(NOWHERE, **PRICES), "night", 0) as run:
        run.finish()
    months = rows(store, "SELECT month_to_date FROM spending ORDER BY started_at")
    assert [month["month_to_date"] for month in months] == [None, 10]


def test_the_page_has_its_tables_and_curves(contest, visit):
    page = visit(contest[1].html)
    assert column(page, "kinds", "backend")[0] == "amplify"
    assert "random (control)" in column(page, "kinds", "backend")
    assert column(page, "faults", "outcome") == ["server_error"]
    assert len(drawn(page, "by-time")) == len(drawn(page, "by-size")) == 5
    page.select_option("#kind", "packing")
    assert column(page, "kinds", "rank")[0] == "1" and len(column(page, "kinds", "rank")) == 5
    assert cut_off(page, 390) == []


def test_it_says_what_it_may_cost_and_keeps_to_a_cap(night, tmp_path, monkeypatch):
    store = shutil.copytree(night[0], tmp_path / "store")
    monkeypatch.setenv("AMPLIFY_TOKEN", TOKEN)
    with running() as server:
        capped = {"max_batch_spend": Decimal("1.5"), **PRICES}
        trial = design(store, ["amplify"], server.url, jobs=2, **capped)
        assert list(trial.outlook())[1:] == [
            "amplify gets up to 4 calls, 0.08 s in all: 2.00 EUR, and at most 8.00 EUR if every"
            " retry is billed.",
            "It stops calling at max_batch_spend = 1.5.",
        ]
        page = held(trial)
        assert len(server.jobs()) == 3
    assert "Cut short, and so not judged on the same calls: amplify." in page.verdict


def test_a_job_that_a_machine_cannot_take_whole_is_its_miss(night, tmp_path, monkeypatch):
    store = shutil.copytree(night[0], tmp_path / "store")
    monkeypatch.setenv("AMPLIFY_TOKEN", TOKEN)
    page = held(design(store, ["amplify"], jobs=1, cloud_variables=10))
    [small] = (row for row in page.ranking if row["backend"] == "amplify")
    assert (small["unanswered"], small["p"], small["tts"]) == (2, 0, None)


def test_exported_jobs_are_the_same_problems(night, tmp_path):
    jobs = kept_jobs(*night)
    export_jobs(jobs, tmp_path)
    assert len((tmp_path / "jobs.csv").read_text().splitlines()) == 1 + len(jobs)
    for job in jobs:
        asker = TrialAsker(job, Clock())
        known = {f"x{bit}": int(value) for bit, value in enumerate(asker.known)}
        with (tmp_path / f"{job.name}.cqm").open("rb") as file:
            cqm = dimod.ConstrainedQuadraticModel.from_file(file)
        for model in (cqm, dimod.lp.load(str(tmp_path / f"{job.name}.lp"))):
            sample = {name: known[name] for name in model.variables}
            assert model.check_feasible(sample) and len(model.constraints) == len(
                job.program.penalties
            )
            assert model.objective.energy(sample) == pytest.approx(asker.value(asker.known))
        with (tmp_path / f"{job.name}.bqm").open("rb") as file:
            assert len(dimod.BinaryQuadraticModel.from_file(file)) >= job.size
    assert solve(tmp_path / f"{jobs[0].name}.lp", time_limit=0.5).values
