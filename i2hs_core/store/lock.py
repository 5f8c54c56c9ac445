"""One process at a time writes a run's Parquet, and none prunes what a batch is reading."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO

from i2hs_core.runtime.flock import flock
from i2hs_core.store.layout import live_folder, writing


def lock_run(store: Path, run_id: str, wait: float = 0.0) -> BinaryIO | None:
    """A file that holds the lock until it is closed, or None if another holder keeps it."""
    folder = live_folder(store, run_id)
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / "lock").open("ab")
    if flock(file, wait=wait):
        return file
    file.close()
    return None


def sparing(store: Path) -> AbstractContextManager[None]:
    """No run is pruned meanwhile. A batch holds this while it reads runs that have finished."""
    return _locked(store, ".prune-lock", shared=True)


def pruning(store: Path) -> AbstractContextManager[None]:
    """Waits until no batch is `sparing`. Hold it for one run at a time."""
    return _locked(store, ".prune-lock")


def replacing_plans(store: Path) -> AbstractContextManager[None]:
    """No other process changes the newest plans meanwhile."""
    return _locked(store, ".plans-lock")


@contextmanager
def _locked(store: Path, name: str, *, shared: bool = False) -> Iterator[None]:
    with writing(store):
        file = (store / name).open("a+b")
    with file:
        flock(file, shared=shared)
        yield
