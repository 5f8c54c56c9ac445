"""The runs that have finished, and the files that belong to each."""

import os
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from i2hs_core.store.connection import ask_records
from i2hs_core.store.layout import TABLES, Table, entries
from i2hs_core.store.parts import PartFile, current_parts


class FinishedRun(NamedTuple):
    run_id: str
    finished_at: datetime
    to_publish: bool
    experiment: bool


def finished_runs(store: Path) -> list[FinishedRun]:
    """The oldest first."""
    query = (
        "SELECT run_id, epoch(finished_at), settings ->> 'publish', experiment"
        " FROM runs WHERE finished ORDER BY started_at"
    )
    return [
        FinishedRun(run_id, datetime.fromtimestamp(seconds, UTC), bool(address), experiment)
        for run_id, seconds, address, experiment in ask_records(store, query, "runs")
    ]


class RunFiles:
    """One reading of the store's folders. It is complete for runs that had finished before it."""

    def __init__(self, store: Path) -> None:
        self._store = store
        self._entries: dict[tuple[str, str], list[Path]] = defaultdict(list)
        for folder in (*TABLES, "solutions", "jobs"):
            for path in entries(store / folder):
                self._entries[folder, path.name.partition(".")[0]].append(path)

    def parts(self, table: Table, run_id: str) -> list[PartFile]:
        return current_parts(self._entries[table, run_id])

    def solution_folders(self, run_id: str) -> list[Path]:
        """That of the first turns, and one for each later number of turn."""
        return self._entries["solutions", run_id]

    def job_folders(self, run_id: str) -> list[Path]:
        return self._entries["jobs", run_id]

    def solutions(self, run_id: str) -> list[Path]:
        """Without the drafts that a kill left."""
        return [
            Path(parent, name)
            for folder in self.solution_folders(run_id)
            for parent, _, names in os.walk(folder, onerror=_unless_gone)
            for name in names
            if not (name.startswith(".") and name.endswith(".tmp"))
        ]

    def reports(self, run_id: str) -> list[Path]:
        return sorted((self._store / "reports").glob(f"{run_id}.*"))


def _unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
