"""Prefect's server, on the socket that `server.local_server` gives it as its standard input."""

import asyncio
import gc
import multiprocessing
import socket
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

from i2hs_core.runtime.flock import flock


def main(listener: socket.socket, *, embedded: bool) -> None:
    # Start-up makes a million objects that all stay, and collecting among them takes a second.
    gc.disable()
    import uvicorn
    from prefect.server.api.server import create_app
    from prefect.settings import get_current_settings

    url = get_current_settings().server.database.connection_url
    dialect, _, file = url.get_secret_value().partition(":///") if url else ("", "", "")
    if dialect.startswith("sqlite") and file.startswith("/"):
        _create_database(dialect, Path(file))
    app = create_app(ephemeral=embedded)
    gc.freeze()
    gc.enable()
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])


def _create_database(dialect: str, path: Path) -> None:
    """Build a new one aside: a kill, or a second server, among its migrations would spoil it."""
    with path.with_name(f"{path.name}.lock").open("wb") as lock:
        flock(lock)
        if path.exists():
            return
        draft = path.with_name(f"{path.name}.draft")
        for leftover in path.parent.glob(f"{draft.name}*"):
            leftover.unlink()
        # A process of its own, since Prefect remembers the first database that it opens.
        builder = multiprocessing.get_context("fork").Process(
            target=_migrate, args=[f"{dialect}:///{draft}"]
        )
        builder.start()
        builder.join()
        if builder.exitcode:
            sys.exit(f"cannot create {path}")
        with closing(sqlite3.connect(draft)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        draft.replace(path)


def _migrate(url: str) -> None:
    from prefect.server.database import provide_database_interface
    from prefect.settings import temporary_settings

    with temporary_settings({"server.database.connection_url": url}):
        asyncio.run(provide_database_interface().create_db())


if __name__ == "__main__":
    main(socket.socket(fileno=0), embedded=sys.argv[1] == "embedded")
