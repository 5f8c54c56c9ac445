"""Freeing the iterations, the solutions and the kept jobs of old runs.

Nothing else is touched. Bills are answered from `ipu_calls`, and a later night starts from files
that belong to no run.
"""

import shutil
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from i2hs_core.store.copy.receipts import has_receipt
from i2hs_core.store.finished import RunFiles, finished_runs
from i2hs_core.store.layout import StoreError, Table, entries, job_folder, live_folder, writing
from i2hs_core.store.lock import pruning
from i2hs_core.store.parts import write_empty_part

_TRACE: Table = "iterations"


class Pruned(NamedTuple):
    run_id: str
    files: int
    size: int
    spared: bool
    """It was to be published, and its files are still the only ones."""


def prune_runs(
    store: Path, before: datetime, *, dry_run: bool = False, unpublished: bool = False
) -> Iterator[Pruned]:
    """Prune each run that finished before this moment, and has anything left to free."""
    if not entries(store / "runs"):
        raise StoreError(f"{store} has no runs yet: make one with i2hs run, or give --store")
    # A finished run that is still live has not made its plans the newest yet.
    runs = [
        run
        for run in finished_runs(store)
        if run.finished_at < before and not live_folder(store, run.run_id).exists()
    ]
    files = RunFiles(store)
    for run_id, _, to_publish, _ in runs:
        traces = [part.path for part in files.parts(_TRACE, run_id)]
        folders = files.solution_folders(run_id) + files.job_folders(run_id)
        if not (traces or folders):
            continue
        with writing(store), nullcontext() if dry_run else pruning(store):
            spared = to_publish and not unpublished and not has_receipt(store, run_id)
            sizes = list(
                _sizes([*traces, *files.solutions(run_id), *entries(job_folder(store, run_id))])
            )
            if not (dry_run or spared):
                _remove(store, traces, folders)
        yield Pruned(run_id, len(sizes), sum(sizes), spared)


def _sizes(paths: list[Path]) -> Iterator[int]:
    for path in paths:
        with suppress(FileNotFoundError):  # Another prune came first.
            yield path.lstat().st_size


def _remove(store: Path, traces: list[Path], folders: list[Path]) -> None:
    if traces and traces == entries(store / _TRACE):
        write_empty_part(store / _TRACE, _TRACE)
    for path in (*traces, *folders):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
