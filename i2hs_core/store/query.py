"""Running an analyst's SQL so that it can change nothing."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
from duckdb import StatementType

from i2hs_core.errors import I2hsError
from i2hs_core.store.connection import open_snapshot

# CREATE and SET reach only the connection's memory: a view, a macro, a variable.
_HARMLESS = (StatementType.SELECT, StatementType.CREATE, StatementType.SET)
_EXPLAIN = re.compile(r"(?:\s|--.*\n)*EXPLAIN\s+(?:ANALY[SZ]E\s|\([\w\s,]*\))?", re.IGNORECASE)
_BATCH_ROWS = 2048


class QueryError(I2hsError):
    """The SQL is wrong, or asks for more than reading."""


class Reply(NamedTuple):
    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def query(store: Path, sql: str) -> Iterator[Reply]:
    """The rows of the last statement, fetched as they are read."""
    with open_snapshot(store) as database:
        database.execute("SET lock_configuration = true")
        try:
            statements = database.extract_statements(sql)
            if not statements:
                raise QueryError("the query is empty")
            for statement in statements:
                _check(database, statement)
            for statement in statements:
                database.execute(statement)
            yield Reply([column[0] for column in database.description or ()], _rows(database))
        except duckdb.PermissionException as error:
            raise QueryError(
                "a query reads the store's views and no other file; "
                "use i2hs_core.store.connect from Python for more"
            ) from error
        except duckdb.Error as error:
            raise QueryError(str(error)) from error


def _check(database: duckdb.DuckDBPyConnection, statement: duckdb.Statement) -> None:
    # EXPLAIN ANALYZE runs what it explains.
    if statement.type == StatementType.EXPLAIN and (verb := _EXPLAIN.match(statement.query)):
        for explained in database.extract_statements(statement.query[verb.end() :]):
            _check(database, explained)
    elif statement.type not in _HARMLESS:
        raise QueryError(f"the store is read-only here, so {statement.type.name} is not allowed")


def _rows(database: duckdb.DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    while rows := database.fetchmany(_BATCH_ROWS):
        yield from rows


def records(database: duckdb.DuckDBPyConnection, sql: str, *values: Any) -> list[dict[str, Any]]:
    """The rows of one of our own queries, by column name."""
    rows = database.execute(sql, values).fetchall()
    columns = [column[0] for column in database.description]
    return [dict(zip(columns, row, strict=True)) for row in rows]


def find_run(store: Path, name: str) -> str:
    """The run that a user means by an id, the start or the end of one, `latest` or `previous`."""
    with open_snapshot(store, lambda table, _: table == "runs") as database:
        rows = database.execute("SELECT run_id FROM runs ORDER BY started_at DESC").fetchall()
    runs: list[str] = [run_id for (run_id,) in rows]
    if not runs:
        raise QueryError(f"{store} has no runs yet: make one with i2hs run, or give --store")
    relative = {"latest": runs[:1], "previous": runs[1:2]}
    found = relative.get(name) or [
        run for run in runs if run.startswith(name) or run.endswith(name)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        raise QueryError(f"{name!r} fits {len(found)} runs, such as {' and '.join(found[:2])}")
    raise QueryError(f"{store} has no run {name!r}; the latest are {', '.join(runs[:3])}")
