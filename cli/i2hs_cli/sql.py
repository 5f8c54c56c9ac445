"""`i2hs sql`: query the store."""

import os
import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from i2hs_cli.options import Store
from i2hs_core.errors import SettingsError

Format = Annotated[
    Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
]


def sql(
    query: Annotated[
        str | None,
        typer.Argument(metavar="QUERY", help="SQL, a file of SQL, or - for standard input."),
    ] = None,
    store: Store = None,
    form: Format = "table",
    file: Annotated[
        Path | None, typer.Option("--file", "-f", metavar="FILE", help="A file of SQL.")
    ] = None,
    views: Annotated[
        bool, typer.Option("--views", help="Print the views' definitions, for any DuckDB client.")
    ] = False,
) -> None:
    """Query results and traces with DuckDB's SQL. It cannot change the store.

    SHOW TABLES lists the views, and DESCRIBE results the columns of one.

    Example: i2hs sql "SELECT status, count(*) FROM results GROUP BY status"
    """
    from i2hs_core.report.terminal import print_rows
    from i2hs_core.settings.load import load_settings
    from i2hs_core.store.connection import view_definitions
    from i2hs_core.store.query import query as run_query

    if [query is not None, file is not None, views].count(True) != 1:
        raise SettingsError('give a query, such as "FROM results", or else --file or --views')
    folder = load_settings(store=store).batch.store
    if not folder.exists():
        print(f"i2hs: there is no store at {folder} yet, so the views are empty", file=sys.stderr)
    if views:
        print(view_definitions(folder), end="")
        return
    with run_query(folder, _statements(query, file)) as reply:
        print_rows(reply.columns, reply.rows, form)


def _statements(query: str | None, file: Path | None) -> str:
    from i2hs_core.reading.source import read_bytes
    from i2hs_core.reading.text import decode

    if query is not None:
        names_file = query == "-" or (query.lower().endswith(".sql") and " " not in query)
        # Unlike Path.is_file, this takes a long query for what it is: no file.
        if not names_file and not os.path.isfile(query):  # noqa: PTH113
            return decode(os.fsencode(query), "the query")
    path = file or Path(str(query))
    return decode(read_bytes(path), str(path))
