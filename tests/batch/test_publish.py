import itertools
import shutil
from pathlib import Path

import duckdb
import fsspec
import pytest

from i2hs_core.batch.publish import publish_in_time, publish_runs
from i2hs_core.errors import SettingsError
from i2hs_core.settings.secrets import shown, without_secrets
from i2hs_core.store.copy.destination import CopyError, Destination, check_address
from i2hs_core.store.layout import TABLES
from i2hs_core.store.lock import pruning
from i2hs_core.store.run import Run
from tests.store.nights import NAMES, files_of, plan, resumed_night
from tests.store.stores import PLAIN, ask

BUCKETS = (f"plans-{number}" for number in itertools.count())


@pytest.fixture
def store(tmp_path):
    return tmp_path / "it's [a] store"


@pytest.fixture(params=["folder", "s3"])
def copy(request, tmp_path):
    """A file system, and an address on it."""
    if request.param == "folder":
        return fsspec.filesystem("file"), str(tmp_path / "the copy's")
    files = request.getfixturevalue("s3")
    files.mkdir(bucket := next(BUCKETS))
    return files, f"s3://{bucket}/nights"


def reader(files, address):
    """DuckDB as a reader elsewhere would set it up, with nothing of ours but the copy."""
    database = duckdb.connect(
        config={"autoinstall_known_extensions": False, "autoload_known_extensions": False}
    )
    if address.startswith("s3:"):
        database.register_filesystem(files)
    return database.execute(files.cat_file(f"{address}/views.sql").decode())


@pytest.mark.slow
def test_duckdb_finds_the_finished_runs_in_the_copy_with_their_plans_and_reports(store, copy):
    files, address = copy
    first, second = resumed_night(store), resumed_night(store)
    with Run.start(store, PLAIN, "night", 1) as unfinished:
        plan(unfinished, "c.csv")
    assert publish_runs(store, address) == [second, first]
    assert publish_runs(store, address) == []

    database = reader(files, address)
    for view in ("results", "ipu_costs", "convergence"):
        sql = f"SELECT COLUMNS(*)::VARCHAR FROM {view} WHERE run_id <> '{unfinished.id}'"
        assert sorted(database.execute(sql).fetchall()) == sorted(ask(store, sql)) != []
    for name, solution in database.execute("SELECT instance, solution FROM results").fetchall():
        assert files.cat_file(f"{address}/{solution}").decode() == f"plan of {name}"
    report = (store / "reports" / f"{second}.html").read_bytes()
    assert files.cat_file(f"{address}/reports/latest.html") == report
    assert not [path for path in files.find(address) if unfinished.id in path]


@pytest.mark.slow
def test_wherever_a_copy_breaks_no_half_run_shows_and_the_next_makes_it_up(
    store, copy, monkeypatch
):
    files, address = copy
    run_id, put = resumed_night(store), Destination.put
    counts = "SELECT " + ", ".join(f"(SELECT count(*) FROM {table})" for table in TABLES[:4])
    seen, database = set(), None

    def put_then_break(destination, batch):
        for name, path in batch.items():
            is_new = run_id in name and not files.exists(f"{address}/{name}")
            put(destination, {name: path})
            if is_new:
                raise ConnectionResetError("the line broke")

    monkeypatch.setattr(Destination, "put", put_then_break)
    while (1, 2, 2, 2) not in seen:
        with pytest.raises(CopyError, match="the line broke"):
            publish_runs(store, address)
        database = database or reader(files, address)
        seen.add(database.execute(counts).fetchone())
        assert not files.exists(f"{address}/reports/latest.html")
    assert seen == {(0, 0, 0, 0), (1, 2, 2, 2)}
    assert publish_runs(store, address) == []
    assert files.exists(f"{address}/reports/latest.html")


@pytest.mark.slow
def test_a_copy_in_a_folder_is_a_store_even_of_the_first_format(store, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "store/format1", store)
    resumed_night(store)
    publish_runs(store, f"file://{tmp_path}/copy")
    sql = "SELECT run_id, instance, cost_text FROM results JOIN runs USING (run_id)"
    sql += " WHERE finished ORDER BY ALL"
    assert ask(tmp_path / "copy", sql) == ask(store, sql)
    assert len(ask(store, sql)) > len(NAMES)


@pytest.mark.slow
def test_a_damaged_file_is_not_published(store, tmp_path):
    run_id = resumed_night(store)
    publish_runs(store, str(tmp_path / "sound"))
    part = next(store.glob(f"turns/{run_id}.*"))
    part.write_bytes(part.read_bytes()[:-9])
    with pytest.raises(CopyError, match="is damaged"):
        publish_runs(store, str(tmp_path / "copy"))
    assert not [name for name in files_of(tmp_path / "copy") if run_id in name]


def test_a_missing_bucket_is_an_error_and_is_not_made(store, s3):
    resumed_night(store)
    with pytest.raises(CopyError, match=r"s3://misspelt/x: .*bucket"):
        publish_runs(store, "s3://misspelt/x")
    assert not s3.exists("misspelt")


@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("ftp://ann:hunter22@127.0.0.1:21/x", "ftp://ann:***@127.0.0.1:21/x"),
        ("ftp://ann:a/b@hunter22@127.0.0.1/x", "ftp://ann:***@127.0.0.1/x"),
        ("https://hunter22@127.0.0.1/x", "https://***@127.0.0.1/x"),
        ("abfs://box/x?sig=hunter22", "abfs://box/x?***"),
        ("ftp://ann:s3cr3t@127.0.0.1/x?sig=hunter22", "ftp://ann:***@127.0.0.1/x?***"),
        ("simplecache::ftp://ann:hunter%32%32@127.0.0.1", "simplecache::ftp://ann:***@127.0.0.1"),
    ],
)
def test_a_secret_is_hidden_in_the_address_and_in_messages(address, expected):
    assert shown(address) == expected
    assert without_secrets("refused hunter22", address) == "refused ***"


def test_a_short_password_is_not_given_away_by_what_else_is_hidden():
    assert shown("ftp://ann:n@127.0.0.1/night") == "ftp://ann:***@127.0.0.1/night"


@pytest.mark.parametrize("address", ["s3://plans/a@b", "sftp://ann@127.0.0.1:22/x", "/mnt/what?"])
def test_an_address_with_no_secret_is_shown_as_it_is(address):
    assert shown(address) == address


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("s4://ann:hunter22@plans", "no protocol 's4'"),
        ("s3://key:hunter22@plans", "AWS_ACCESS_KEY_ID"),
        ("s3://", "s3://bucket/path"),
        ("{}", "the store itself"),
    ],
)
def test_an_address_that_cannot_work_is_refused_at_once(store, address, cause):
    with pytest.raises(SettingsError, match=cause) as refusal:
        check_address(address.format(store), store)
    assert "hunter22" not in str(refusal.value)


def test_a_copy_that_hangs_is_given_up_and_not_retried(store, tmp_path):
    store.mkdir()
    with pruning(store), pytest.raises(CopyError, match="not done within") as failure:
        publish_in_time(store, str(tmp_path / "copy"), 0.01)
    assert not failure.value.transient
