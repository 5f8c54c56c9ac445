"""The files that a query should read: each row once, none damaged, none that may vanish."""

import logging
import shutil
import time
import weakref
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import mkdtemp
from typing import TypeAlias

from i2hs_core.store.layout import StoreError, Table, check_store, entries
from i2hs_core.store.parts import (
    PartFile,
    current_parts,
    parquet_files,
    write_empty_part,
    write_part,
)
from i2hs_core.store.quarantine import Inspector
from i2hs_core.store.under_way import TRACES, copy_journals, trace_in

log = logging.getLogger("i2hs.store")

Wanted: TypeAlias = Callable[[Table, str], bool]
"""Whether a run's share of a table is needed."""

# A copy that no query has asked for in this long is taken to be out of use.
_KEEP_SECONDS = 3600.0
# Each query of a trace under way has a snapshot of its own, and so only the last ones are kept.
_MOST_SNAPSHOTS = 64


class Listing:
    """Reads the store and never writes to it.

    Sealed parts stay where they are for good. A merge may delete a live part at any moment, so
    queries read private copies of those, which are few and small. The same holds for journals.
    """

    def __init__(self, store: Path, wanted: Wanted | None = None) -> None:
        check_store(store)
        self.store, self._wanted = store.absolute(), wanted
        self.scratch = Path(mkdtemp(prefix="i2hs-"))
        self._remove = weakref.finalize(self, shutil.rmtree, self.scratch, ignore_errors=True)
        self._inspector = Inspector()
        self._copies: dict[Path, float] = {}
        self._snapshots: list[Path] = []
        self._named: set[Path] = set()

    def close(self) -> None:
        self._remove()

    def empty(self, table: Table) -> Path:
        """A part with no rows, which gives an empty table its columns."""
        folder = self.scratch / "empty" / table
        return next(folder.glob("*"), None) or write_empty_part(folder, table)

    def files(self, table: Table) -> list[Path]:
        while True:
            found = self._list(table)
            try:
                journals = self._copy_journals(table, found)
                # A folder is not read in an instant, so only two equal readings are a true one.
                if found == self._list(table):
                    return [*self._hold(found), *self._traces(table, journals)]
            except OSError as error:
                if found == self._list(table):
                    raise StoreError(f"{error.filename}: {error.strerror}") from error

    def _list(self, table: Table) -> list[Path]:
        try:
            paths = parquet_files(self.store, table)
        except OSError as error:
            raise StoreError(f"{error.filename}: {error.strerror}") from error
        wanted = self._wanted
        return [
            path
            for path in paths
            if wanted is None or not (part := PartFile.at(path)) or wanted(table, part.run_id)
        ]

    def _copy_journals(self, table: Table, found: list[Path]) -> list[Path]:
        """A folder for each run that has rows of a trace which the files that were found lack."""
        if table not in TRACES:
            return []
        shutil.rmtree(copies := self.scratch / "journals", ignore_errors=True)
        for live in filter(Path.is_dir, entries(self.store / "live")):
            if self._wanted is None or self._wanted(table, live.name):
                own = current_parts(path for path in found if path.name.startswith(live.name))
                copy_journals(live, own[-1].last if own else 0, copies / live.name)
        return entries(copies)

    def _traces(self, table: Table, journals: list[Path]) -> Iterator[Path]:
        def turns(run_id: str) -> Iterator[Path]:
            yield from (path for path in self.files("turns") if f"{run_id}." in path.name)

        for copies in journals:
            if rows := trace_in(copies, table, turns(copies.name)):
                self._snapshots.append(folder := Path(mkdtemp(dir=self.scratch)))
                yield write_part(folder, copies.name, 0, 0, rows)
        while len(self._snapshots) > _MOST_SNAPSHOTS + len(journals):
            shutil.rmtree(self._snapshots.pop(0))

    def _hold(self, paths: list[Path]) -> list[Path]:
        damaged = self._inspector.damaged(paths)
        for path in damaged.keys() - self._named:
            log.warning("%s is damaged (%s) and is left out", path, damaged[path])
        self._named |= damaged.keys()
        parts = current_parts(path for path in paths if path not in damaged)
        held = [
            part.path if part.path.parents[1] == self.store else self._copy(part.path)
            for part in parts
        ]
        for copy, used in list(self._copies.items()):
            if time.monotonic() - used > _KEEP_SECONDS:
                del self._copies[copy]
                copy.unlink()
        return held

    def _copy(self, path: Path) -> Path:
        copy = self.scratch / f"{path.parent.name}.{path.name}"
        if copy not in self._copies:
            shutil.copyfile(path, copy)
        self._copies[copy] = time.monotonic()
        return copy
