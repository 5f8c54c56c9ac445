"""Folding a run's journals into Parquet, each exactly once, wherever a kill may fall.

A fold first moves its journals into a numbered folder, then gives each table their rows under
that number, and then removes the folder. A folder that is found later is folded again, and the
tables that have its number already ignore it.
"""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import pyarrow as pa

from i2hs_core.store.answers import retire_checkpoint
from i2hs_core.store.columns import to_arrow
from i2hs_core.store.compaction import RunTable
from i2hs_core.store.journal import Effort, Row, read_journal
from i2hs_core.store.layout import PLAN_TABLES, Table, entries, live_folder, writing

# `turns` comes last: a result is never visible before its trace, and a fold that is done again
# finds the same progress as the first time.
_ORDER: tuple[Table, ...] = ("iterations", "ipu_calls", "improvements", *PLAN_TABLES, "turns")
# These two bound the memory of a fold.
_FOLD_BYTES = 64 << 20
_CHUNK_ROWS = 10_000
EFFORT_COLUMNS = ["instance", "iterations", "seconds"]


class Publisher:
    """Only the holder of the run's lock may use this, from one thread at a time."""

    def __init__(self, store: Path, run_id: str) -> None:
        self._store, self._run_id = store, run_id
        self._live = live_folder(store, run_id)
        self._tables = {table: RunTable(store, run_id, table) for table in _ORDER}
        self._progress: dict[str, Effort] | None = None

    def publish(self) -> None:
        """Fold the journals of the turns that have ended."""
        with writing(self._store):
            for folder in entries(self._live / "folds"):
                self._fold(folder)
            waiting = sorted(entries(self._live / "closed"), key=turn_order, reverse=True)
            while waiting:
                self._fold(self._claim(waiting))

    def compact(self) -> None:
        """With no turn under way: keep what unfinished turns left, and seal every table."""
        with writing(self._store):
            self.publish()
            # A worker that outlived its batch may be handing in the same files.
            for journal in entries(self._live / "open"):
                (self._live / "closed").mkdir(exist_ok=True)
                with suppress(FileNotFoundError):
                    journal.replace(self._live / "closed" / journal.name)
            for checkpoint in entries(self._live / "checkpoints"):
                with suppress(FileNotFoundError):
                    retire_checkpoint(self._store, checkpoint)
            self.publish()
            for table in self._tables.values():
                table.seal()

    def _claim(self, waiting: list[Path]) -> Path:
        folds = (part.last for table in self._tables.values() for part in table.parts())
        folder = self._live / "folds" / str(max(folds, default=0) + 1)
        folder.mkdir(parents=True)
        size = 0
        while waiting and size < _FOLD_BYTES:
            journal = waiting.pop()
            size += journal.replace(folder / journal.name).stat().st_size
        return folder

    def _fold(self, folder: Path) -> None:
        # Should this fail half-way, the progress is read afresh from what was published.
        progress, self._progress = self._progress, None
        if progress is None:
            progress = self._published_progress()
        rows: dict[Table, list[Row]] = {table: [] for table in _ORDER}
        chunks: dict[Table, list[pa.Table]] = {table: [] for table in _ORDER}
        for journal in sorted(entries(folder), key=turn_order):
            for table, row in read_journal(journal, self._run_id, progress):
                rows[table].append(row)
                if len(rows[table]) == _CHUNK_ROWS:
                    chunks[table].append(to_arrow(table, rows[table]))
                    rows[table].clear()
        fold = int(folder.name)
        again = any(part.last >= fold for part in self._tables["turns"].parts())
        for table in _ORDER:
            chunks[table].append(to_arrow(table, rows[table]))
            self._tables[table].append(fold, pa.concat_tables(chunks[table]))
        shutil.rmtree(folder)
        self._progress = None if again else progress

    def _published_progress(self) -> dict[str, Effort]:
        return progress_of(self._tables["turns"].read(EFFORT_COLUMNS))


def progress_of(parts: Iterable[pa.Table]) -> dict[str, Effort]:
    """By instance, from the `EFFORT_COLUMNS` of a run's published turns."""
    progress: dict[str, Effort] = {}
    for part in parts:
        for turn in part.to_pylist():
            progress[turn["instance"]] = progress.get(turn["instance"], Effort()).after(turn)
    return progress


def turn_order(journal: Path) -> tuple[int, str]:
    """Orders the turns of an instance: 10 comes after 9."""
    return len(journal.name), journal.name
