"""DuckDB connections that have the store's views."""

import glob
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

import duckdb

from i2hs_core.store.layout import TABLES, StoreError, Table, check_store, entries
from i2hs_core.store.listing import Listing, Wanted
from i2hs_core.store.read_only import ROOT, ReadOnlyFiles
from i2hs_core.store.records import storable
from i2hs_core.store.schemas import SCHEMAS, SQL_TYPES

# The tables that have columns which files of an earlier format lack.
_GROWN: tuple[Table, ...] = (
    "runs",
    "turns",
    "iterations",
    "ipu_calls",
    "improvements",
    "contacts",
    "needs",
)
_SCHEMA = "CREATE SCHEMA IF NOT EXISTS stored;\n"


def connect(store: str | PathLike[str]) -> duckdb.DuckDBPyConnection:
    """A DuckDB connection with the views that docs/sql.md describes.

    Keep it as long as you like: each query sees the store as it is then, running batches
    included. A store that does not exist yet has empty views.

    >>> connect("no-store-yet").sql("SELECT count(*) FROM results").fetchall()
    [(0,)]
    """
    listing, one_at_a_time = Listing(Path(store).expanduser()), threading.Lock()
    defining = True

    def current_files(table: Table) -> list[str]:
        with one_at_a_time:
            paths = [] if defining else listing.files(table)
            return list(map(address, paths or [listing.empty(table)]))

    database = _database(listing)
    address = _addressing(database, listing, guarded=False)
    # DuckDB calls this function each time that it plans a query on one of the tables.
    database.create_function("i2hs_files", current_files, ["VARCHAR"], "VARCHAR[]")
    _define_views(database)
    database.execute("".join(_view(table, f"i2hs_files('{table}')") for table in TABLES))
    defining = False
    return database


@contextmanager
def open_snapshot(
    store: Path, wanted: Wanted | None = None, *, records_only: bool = False, guarded: bool = False
) -> Iterator[duckdb.DuckDBPyConnection]:
    """The views over the store as it is now. `records_only` ends at `results`, and is quicker.

    A `guarded` connection is for SQL that is not ours. DuckDB may overwrite any file that it may
    read, so this one may touch none, and reads through a file system that cannot write.
    """
    with closing(Listing(store, wanted)) as listing, _database(listing) as database:
        address = _addressing(database, listing, guarded=guarded)

        _define_views(database, records_only=records_only)
        for table in TABLES:
            if paths := [literal(address(path)) for path in listing.files(table)]:
                database.execute(_view(table, f"[{', '.join(paths)}]"))
        if guarded:
            database.execute(
                f"SET allowed_directories = [{literal(ROOT)}];"
                " SET enable_external_access = false; SET lock_configuration = true"
            )
        yield database


def ask_records(store: Path, sql: str, table: Table, run_id: str | None = None) -> list[Any]:
    """The rows of a query that needs only one table, or only one run's share of it."""
    with open_snapshot(
        store, lambda its, run: its == table and run_id in (None, run), records_only=True
    ) as database:
        return database.execute(sql).fetchall()


def view_definitions(store: Path) -> str:
    """SQL that gives any DuckDB client the views. They read the sealed parts."""
    check_store(store)
    if not _is_nameable(store.absolute()):
        raise StoreError(
            f"{storable(str(store))}: DuckDB cannot name a path with a backslash or a byte that is"
            " not UTF-8; make a link to the store, and give that as --store"
        )
    folder = glob.escape(str(store.absolute()))
    tables = (
        _empty_view(table)
        if entries(store / "runs") and not entries(store / table)
        else _view(table, literal(f"{folder}/{table}/*.parquet"))
        for table in TABLES
    )
    return _SCHEMA + "".join(tables) + view_scripts()


def literal(text: str) -> str:
    """The text as an SQL string, for the statements that take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def _database(listing: Listing) -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(
        config={
            "autoinstall_known_extensions": False,
            "temp_directory": str(listing.scratch / "spill"),
        }
    )
    database.execute("SET GLOBAL TimeZone = 'UTC'; SET enable_progress_bar = false")
    return database


def _addressing(
    database: duckdb.DuckDBPyConnection, listing: Listing, *, guarded: bool
) -> Callable[[Path], str]:
    """How this connection names a file. By its own path it is read fastest."""
    if not guarded and _is_nameable(listing.store):
        return lambda path: glob.escape(str(path))
    database.register_filesystem(read_only := ReadOnlyFiles())
    return read_only.address


def _is_nameable(path: Path) -> bool:
    """DuckDB's paths are UTF-8, and its patterns take a backslash for a slash."""
    return "\\" not in storable(str(path))


def _view(table: Table, paths: str) -> str:
    return f"CREATE OR REPLACE VIEW stored.{table} AS\n{rows_of(table, paths)};\n"


def _empty_view(table: Table) -> str:
    """For a table with no files, such as one that a store of an earlier format lacks."""
    columns = (f'NULL::{SQL_TYPES[each.type]} AS "{each.name}"' for each in SCHEMAS[table])
    return f"CREATE OR REPLACE VIEW stored.{table} AS\nSELECT {', '.join(columns)} WHERE false;\n"


def rows_of(table: Table, paths: str) -> str:
    """The rows of files of any format. `union_by_name` would open every file to plan a query."""
    schema = f", schema = {_columns(table)}" if table in _GROWN else ""
    return f"FROM read_parquet({paths}, hive_partitioning = false{schema})"


def _columns(table: Table) -> str:
    columns = (
        f"'{name}': {{name: '{name}', type: '{SQL_TYPES[kind]}', default_value: NULL}}"
        for name, kind in zip(SCHEMAS[table].names, SCHEMAS[table].types, strict=True)
    )
    return "MAP {\n    " + ",\n    ".join(columns) + "\n}"


def view_scripts() -> str:
    """The SQL of all views, over the tables in the schema `stored`."""
    return "".join("\n" + script for script in _scripts())


@cache
def _scripts() -> list[str]:
    scripts = sorted((files(__package__) / "views").iterdir(), key=lambda script: script.name)
    return [script.read_text("utf-8") for script in scripts]


def _define_views(database: duckdb.DuckDBPyConnection, *, records_only: bool = False) -> None:
    """Defining a view plans it, which is quickest over no rows. So `stored` is left empty.

    Most views would plan `results` again, so one stands in for that too.
    """
    records, *others = _scripts()
    tables = "".join(map(_empty_view, TABLES))
    database.execute(_SCHEMA + tables + records)
    if not records_only:
        database.execute(
            "CREATE TABLE no_results AS FROM results LIMIT 0; ALTER VIEW results RENAME TO own;"
            f" CREATE VIEW results AS FROM no_results;\n{''.join(others)}\n"
            "DROP VIEW results; DROP TABLE no_results; ALTER VIEW own RENAME TO results"
        )
