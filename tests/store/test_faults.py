"""What the store promises when things go wrong, each with the real fault."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow.parquet as pq
import pytest

from i2hs_core.runtime.files import WriteError
from i2hs_core.store import compaction
from i2hs_core.store.connection import connect, view_definitions
from i2hs_core.store.layout import StoreError, entries
from i2hs_core.store.listing import Listing
from i2hs_core.store.parts import read_part
from i2hs_core.store.run import Run
from i2hs_core.store.tidy import tidy
from i2hs_core.store.turn import Turn
from tests.store import busy_batch
from tests.store.stores import PLAIN, ask, cloud_call, record, step

ROOT = Path(__file__).parents[2]
BATCH = [sys.executable, "-m", "tests.store.busy_batch"]
COUNT_STEPS = "SELECT count(*), count(DISTINCT (run_id, instance, iteration)) FROM iterations"


def start_batch(*arguments):
    return subprocess.Popen([*BATCH, *map(str, arguments)], stdout=subprocess.PIPE, cwd=ROOT)


def visible(store, table):
    listing = Listing(store)
    parts = [read_part(path, ["instance"]) for path in listing.files(table)]
    listing.close()
    return sorted(name for part in parts for name in part["instance"].to_pylist())


@pytest.mark.slow
def test_a_stop_at_any_step_of_publishing_loses_and_repeats_nothing(store, tmp_path, monkeypatch):
    """A copy of the store before each rename or deletion is what SIGKILL there would leave."""
    moments, published = [], []

    def copying(change):
        def copy_first(*arguments, **options):
            moments.append((shutil.copytree(store, tmp_path / str(len(moments))), [*published]))
            return change(*arguments, **options)

        return copy_first

    monkeypatch.setattr(compaction, "SEAL_ROWS", 6)
    monkeypatch.setattr("i2hs_core.store.run._PUBLISH_SECONDS", 3600)
    ended = []
    with Run.start(store, PLAIN, "catalog", 3) as run:
        for name, last_step in (("a", run.publish), ("b", run.publish), ("c", run.finish)):
            record(run, name, cost=1, steps=[step(0), step(1), step(2)], calls=[cloud_call()])
            with monkeypatch.context() as patch:
                for change in ("replace", "unlink", "rmdir"):
                    patch.setattr(os, change, copying(getattr(os, change)))
                last_step()
            published.append(name)
            ended += [[*published]] * (len(moments) - len(ended))
    assert len(moments) > 30
    for (copy, before), after in zip(moments, ended, strict=True):
        assert visible(copy, "turns") in (before, after)
        assert visible(copy, "iterations") in (sorted(before * 3), sorted(after * 3))
        tidy(copy)
        assert visible(copy, "turns") == visible(copy, "ipu_calls") == after
        assert visible(copy, "iterations") == sorted(after * 3)
        assert not list(copy.glob("live/*/*/*.parquet"))


def test_a_killed_batch_answers_queries_and_resumes(store):
    for kill_after in (3, 11):
        with start_batch(store, 10_000) as batch:
            while int(batch.stdout.readline()) < kill_after:
                pass
            batch.kill()
        ((count, distinct),) = ask(store, "SELECT count(*), count(DISTINCT instance) FROM results")
        assert count == distinct > kill_after
    busy_batch.work(store, count + 3)
    assert ask(store, "SELECT instances, finished FROM run_summary") == [(count + 3, True)]
    ((steps, distinct),) = ask(store, COUNT_STEPS)
    assert steps == distinct >= busy_batch.STEPS * (count + 3)


@pytest.mark.slow
def test_queries_during_two_batches_see_each_row_once(store):
    with Run.start(store, PLAIN, "first", 0) as run:
        run.finish()
    ours, theirs = connect(store), duckdb.connect().execute(view_definitions(store))
    # Instance n costs n and is published after n - 1, so a run's costs are 0 to its count - 1.
    whole = "SELECT count(*), count(DISTINCT cost), max(cost) + 1 FROM results GROUP BY run_id"
    seen = {ours: [], theirs: []}
    with start_batch(store, 40, "one") as one, start_batch(store, 40, "two") as two:
        one.stdout.readline()
        running = True
        while running:
            running = one.poll() is None or two.poll() is None
            for client, totals in seen.items():
                rows = client.execute(whole).fetchall()
                assert all(count == distinct == top for count, distinct, top in rows)
                ((steps, distinct),) = client.execute(COUNT_STEPS).fetchall()
                assert steps == distinct
                totals.append(sum(row[0] for row in rows))
    assert (one.returncode, two.returncode) == (0, 0)
    for totals in seen.values():
        assert totals == sorted(totals)
        assert totals[-1] == 80


@pytest.mark.slow
def test_a_query_outlives_the_compaction_of_its_files(run):
    record(run, "a", cost=1, steps=[step(number) for number in range(3000)])
    run.publish()
    cursor = connect(run.store).execute("SELECT iteration FROM iterations")
    first = cursor.fetchone()
    run.finish()
    assert [first, *cursor.fetchall()] == [(number,) for number in range(3000)]


def cut_short(data):
    return data[: len(data) // 2]


def flip_a_bit(data):
    return data[:40] + bytes([data[40] ^ 1]) + data[41:]


@pytest.mark.slow
@pytest.mark.parametrize("spoil", [cut_short, flip_a_bit, lambda data: b""])
def test_a_damaged_file_is_named_left_out_and_set_aside(paper, store, spoil, caplog):
    shutil.copytree(paper[0], store)
    (path,) = store.glob(f"turns/{paper[1][1]}*")
    path.write_bytes(spoil(path.read_bytes()))
    assert ask(store, "SELECT count(*) FROM results") == [(1 + 9,)]
    assert f"{path} is damaged" in caplog.text
    assert path.exists()
    tidy(store)
    assert [aside.name for aside in entries(store / "damaged")] == [f"turns.{path.name}.damaged"]
    theirs = duckdb.connect().execute(view_definitions(store))
    assert theirs.sql("SELECT count(*) FROM results").fetchall() == [(1 + 9,)]


def test_a_live_part_that_is_damaged_does_not_stop_its_run(run):
    record(run, "a", cost=1)
    run.publish()
    (path,) = run.store.glob("live/*/turns/*")
    path.write_bytes(flip_a_bit(path.read_bytes()))
    record(run, "b", cost=1)
    assert list(run.standings()) == ["b"]
    assert len(entries(run.store / "damaged")) == 1


def test_a_full_disk_stops_a_turn_with_a_clear_error(run):
    if not Path("/dev/full").exists():
        pytest.skip("no /dev/full")
    turn = Turn.begin(run.store, run.id, "a")
    turn._path("open").symlink_to("/dev/full")
    with pytest.raises(WriteError, match="cannot write to the store: No space left on device"):
        turn.iteration(step(0))
    turn._path("open").unlink()


def with_own_mounts(script, *arguments):
    """Run a shell script that may mount, unseen by any other process."""
    unshare = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*unshare, "true"], check=False).returncode:
        pytest.skip("no private mounts here")
    command = [*unshare, "sh", "-c", script, "sh", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=False)


def test_a_batch_that_fills_the_disk_says_so_and_can_be_resumed(tmp_path):
    (disk := tmp_path / "disk").mkdir()
    script = 'd=$1; shift; mount -t tmpfs -o size=200k none "$d"; "$@"; cp -r "$d" "$d.copy"'
    ended = with_own_mounts(script, disk, *BATCH, disk, 10_000)
    assert ended.stderr.endswith("No space left on device\n")
    assert ended.stderr.count("\n") == 1
    store, published = tmp_path / "disk.copy", len(ended.stdout.split())
    assert ask(store, "SELECT count(*) FROM results")[0][0] >= published > 0
    busy_batch.work(store, published + 2)
    assert ask(store, "SELECT instances, finished FROM run_summary") == [(published + 2, True)]


def test_a_read_only_store_is_reported_with_its_running_batch(run, tmp_path):
    record(run, "a", cost=1)
    run.publish()
    script = 'd=$1; shift; mount --bind -o ro "$d" "$d" && exec "$@"'
    report = [sys.executable, "-m", "i2hs_cli", "report", "--out", tmp_path / "report.md"]
    ended = with_own_mounts(script, run.store, *report, "--store", run.store)
    assert ended.stdout.startswith("The run has not finished: 1 of 1 instance answered")


def test_a_newer_format_is_refused(paper, store):
    shutil.copytree(paper[0], store)
    path = next(store.glob("turns/2*"))
    newer = read_part(path).replace_schema_metadata({"i2hs.format": "4"})
    with path.open("wb") as file:
        pq.write_table(newer, file)
    for use in (lambda: ask(store, "FROM results"), lambda: Run.start(store, PLAIN, "night", 1)):
        with pytest.raises(StoreError, match=r"parquet is in store format 4.*upgrade i2hs"):
            use()
    (store / "store.json").write_text('{"format": 4}')
    with pytest.raises(StoreError, match=r"store.json is in store format 4"):
        connect(store)
