from concurrent.futures import ThreadPoolExecutor, wait
from datetime import UTC, datetime

import pytest

from i2hs_core.batch.publish import publish_runs
from i2hs_core.report.write import write_report
from i2hs_core.runtime.files import write_text
from i2hs_core.settings import Settings
from i2hs_core.store.lock import sparing
from i2hs_core.store.prune import prune_runs
from i2hs_core.store.run import Run
from tests.cli.command import i2hs
from tests.store.nights import files_of, plan, resumed_night
from tests.store.stores import PLAIN, ask, paper_store


def prune(store, before=None, **options):
    return list(prune_runs(store, before or datetime.now(UTC), **options))


@pytest.mark.slow
def test_only_the_iterations_and_solutions_of_old_runs_go(store):
    old = resumed_night(store)
    between = datetime.now(UTC)
    resumed_night(store)
    for folder in ("plans", "answers", "ledgers", "reports"):
        write_text(store / folder / old / old, "kept")
    before = files_of(store)
    foretold = prune(store, between, dry_run=True)
    assert files_of(store) == before
    assert prune(store, between) == foretold
    gone = {name for name in before if name.startswith((f"iterations/{old}", f"solutions/{old}"))}
    assert files_of(store) == {name: data for name, data in before.items() if name not in gone}
    assert foretold == [(old, 4, sum(len(before[name]) for name in gone), False)]
    assert prune(store, between) == []


@pytest.mark.slow
def test_results_bills_and_reports_are_the_same_after_pruning(store):
    *_, last = paper_store(store)
    views = ("results", "quality", "ipu_costs", "spending", "publication", "attention")

    def answers():
        rows = [sorted(ask(store, f"SELECT COLUMNS(*)::VARCHAR FROM {v}"), key=str) for v in views]
        return rows, write_report(store, last).markdown

    before = answers()
    assert ask(store, "FROM convergence") and prune(store)
    assert answers() == before
    assert ask(store, "FROM convergence") == []


@pytest.mark.slow
def test_a_run_that_is_under_way_or_can_be_resumed_is_left_alone(store):
    with Run.start(store, PLAIN, "night", 1) as stopped:
        plan(stopped, "a.csv")
    with Run.start(store, PLAIN, "night", 1) as running:
        plan(running, "a.csv")
        assert prune(store) == []
        running.finish()
    assert len(ask(store, "FROM iterations")) == len(list(store.glob("solutions/*/a.csv"))) == 2


@pytest.mark.slow
def test_pruning_waits_for_a_batch_that_is_reading_its_finished_run(store):
    resumed_night(store)
    with ThreadPoolExecutor() as threads:
        with sparing(store):
            pruned = threads.submit(prune, store)
            assert wait([pruned], 1).not_done
            assert len(ask(store, "FROM iterations")) == 2
        assert len(pruned.result()) == 1


@pytest.mark.slow
def test_a_run_is_spared_until_it_is_published(store, tmp_path):
    settings = Settings.from_flat({"publish": str(tmp_path / "copy")})
    resumed_night(store, settings)
    before = files_of(store)
    assert [run.spared for run in prune(store)] == [True]
    assert files_of(store) == before
    assert [run.spared for run in prune(store, dry_run=True, unpublished=True)] == [False]
    publish_runs(store, settings.batch.publish)
    assert [run.spared for run in prune(store)] == [False]
    assert len(ask(tmp_path / "copy", "FROM iterations")) == 2


def test_the_command_says_what_it_frees(store):
    run_id = resumed_night(store)
    said = [
        i2hs("prune", "--store", store, "--older-than", *more).stdout
        for more in (["2 weeks"], ["0", "--dry-run"], ["0h"])
    ]
    assert said[0] == "Freed 0 bytes in 0 files, of 0 runs.\n"
    assert said[1].replace("Would free", "Freed") == said[2] != said[1]
    assert said[2].startswith(run_id) and said[2].endswith("in 4 files, of 1 run.\n")


@pytest.mark.parametrize(
    ("age", "cause"), [("3m", "like 36h"), ("-1", "like 36h"), ("1", "no runs")]
)
def test_a_doubtful_age_or_a_wrong_store_is_refused(store, age, cause):
    run = i2hs("prune", "--store", store, f"--older-than={age}")
    assert (run.returncode, cause in run.stderr, store.exists()) == (2, True, False)
