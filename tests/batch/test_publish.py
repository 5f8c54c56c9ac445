import ftplib
import itertools
import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import duckdb
import fsspec
import pytest
from fsspec.implementations.local import LocalFileSystem

from i2hs_core.batch.publish import publish_in_time, publish_runs
from i2hs_core.errors import SettingsError
from i2hs_core.settings.secrets import shown, without_secrets
from i2hs_core.store.copy.destination import CopyError, Destination, check_address, open_destination
from i2hs_core.store.layout import TABLES
from i2hs_core.store.lock import pruning
from i2hs_core.store.run import Run
from tests.store.nights import NAMES, files_of, plan, resumed_night
from tests.store.stores import PLAIN, ask

BUCKETS = (f"plans-{number}" for number in itertools.count())


class ShareError(OSError):
    """As smbprotocol's: never a FileNotFoundError or a FileExistsError, whatever its cause."""


class Share(LocalFileSystem):
    """A folder with the manners of an SMB share."""

    protocol = ("share", "smb")

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(str(path).split("://")[-1])

    def ls(self, path, **options):
        if not Path(path).exists():
            raise ShareError(2, "No such file or directory")
        return super().ls(path, **options)

    def mv(self, source, target):
        if Path(target).exists():
            raise ShareError(17, "File exists")
        os.rename(source, target)  # noqa: PTH104


class PlainSftp(Share):
    """As an SFTP server that has only the protocol's own rename."""

    protocol = ("plain", "sftp")

    @property
    def ftp(self):
        return SimpleNamespace(rename=super().mv)

    def mv(self, source, target):
        raise OSError("Operation unsupported")


fsspec.register_implementation("share", Share, clobber=True)
fsspec.register_implementation("plain", PlainSftp, clobber=True)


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
@pytest.mark.parametrize("protocol", ["share", "plain"])
def test_two_nights_arrive_where_errors_and_renames_differ(store, tmp_path, protocol):
    copy = tmp_path / "new/copy"
    for _ in range(2):
        run_id = resumed_night(store)
        assert publish_runs(store, f"{protocol}://{copy}") == [run_id]
    report = store / "reports" / f"{run_id}.html"
    assert (copy / "reports/latest.html").read_bytes() == report.read_bytes()
    sql = "SELECT run_id, instance, cost_text FROM results ORDER BY ALL"
    assert ask(copy, sql) == ask(store, sql)
    assert not list(copy.rglob("*.tmp"))


def test_a_share_that_does_not_exist_is_named_at_once(monkeypatch):
    def missing(files, path):
        raise ShareError(2, "No such file or directory")

    monkeypatch.setattr(Share, "info", missing)
    with pytest.raises(CopyError, match="no share named 'plams'") as failure:
        open_destination("share:///plams/i2hs").__enter__()
    assert not failure.value.transient


def test_a_file_that_cannot_be_replaced_stays(tmp_path, monkeypatch):
    def refuse_the_new(files, source, target, move=Share.mv):
        if Path(source).read_text() == "new":
            raise ShareError(28, "No space left on device")
        move(files, source, target)

    (copy := tmp_path / "copy").mkdir()
    (copy / "plan.csv").write_text("old")
    (tmp_path / "plan.csv").write_text("new")
    monkeypatch.setattr(Share, "mv", refuse_the_new)
    with pytest.raises(ShareError, match="No space"):
        Destination(f"share://{copy}").put({"plan.csv": tmp_path / "plan.csv"})
    assert {path.name: path.read_text() for path in copy.iterdir()} == {"plan.csv": "old"}


@pytest.mark.parametrize(
    ("error", "transient"),
    [
        (ShareError(0, "Unknown NtStatus error returned 'STATUS_ACCESS_DENIED'"), False),
        (ShareError(0, "Unknown NtStatus error returned 'STATUS_OBJECT_NAME_INVALID'"), False),
        (ftplib.error_perm("530 Login incorrect."), False),
        (ftplib.error_temp("421 Too many connections."), True),
    ],
)
def test_a_copy_that_is_denied_is_not_tried_again(tmp_path, error, transient):
    with pytest.raises(CopyError) as failure, open_destination(str(tmp_path)):
        raise error
    assert failure.value.transient == transient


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
