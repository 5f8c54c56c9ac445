"""One process at a time writes a run's Parquet. The system frees the lock when its holder dies."""

import fcntl
import time
from pathlib import Path
from typing import BinaryIO

from i2hs_core.store.layout import live_folder

_POLL_SECONDS = 0.05


def lock_run(store: Path, run_id: str, wait: float = 0.0) -> BinaryIO | None:
    """A file that holds the lock until it is closed, or None if another holder keeps it."""
    folder = live_folder(store, run_id)
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / "lock").open("ab")
    give_up = time.monotonic() + wait
    while True:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() >= give_up:
                file.close()
                return None
            time.sleep(_POLL_SECONDS)
        else:
            return file
