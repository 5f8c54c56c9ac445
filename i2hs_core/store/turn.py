"""One go at one instance, written down as it happens.

A turn appends lines of JSON to a journal of its own, which takes microseconds, outlives SIGKILL
and needs no lock on any file system. The run's publisher makes Parquet of it afterwards.
"""

from __future__ import annotations

import hashlib
import itertools
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

from i2hs_core.store.answers import SavedAnswer, read_answer, retire_checkpoint, write_answer
from i2hs_core.store.layout import (
    FORMAT,
    PLAN_TABLES,
    StoreError,
    Table,
    live_folder,
    path_of,
    writing,
)
from i2hs_core.store.records import Finder, Outcome, storable

if TYPE_CHECKING:
    from i2hs_core.inputs.measure import Gain, Reading
    from i2hs_core.runtime.clock import Phase
    from i2hs_core.runtime.trace import IpuCall, Iteration


@dataclass(frozen=True)
class Turn:
    """A retry, a resume and a share of left-over time are each a new turn, numbered from 1."""

    store: Path
    run_id: str
    instance: str
    number: int
    of_variant: bool = False
    """Its answer serves a salvage, and no later turn."""

    @classmethod
    def begin(cls, store: Path, run_id: str, instance: str) -> Turn:
        """Claim the instance's next turn. No two callers get the same one."""
        claims = live_folder(store, run_id) / "claims"
        if not claims.is_dir():
            raise StoreError(f"{store}: run {run_id} is not under way in this store")
        with writing(store):
            for number in itertools.count(1):
                turn = cls(store, run_id, instance, number)
                with suppress(FileExistsError):
                    (claims / turn._name).touch(exist_ok=False)
                    break
        return turn

    @property
    def stem(self) -> Path:
        """Where to save the solution, less its suffix. No other turn writes there."""
        folder = self.run_id if self.number == 1 else f"{self.run_id}.turn{self.number}"
        return self.store / "solutions" / folder / path_of(self.instance, plain=self.of_variant)

    def iteration(self, record: Iteration, reading: Reading | None = None) -> None:
        figures = reading._asdict() if reading else {}
        self._append("iterations", {**vars(record), **_by_phase(record.seconds), **figures})

    def ipu_call(self, record: IpuCall) -> None:
        self._append("ipu_calls", vars(record), sync=record.remote)

    def improvement(self, finder: Finder, gain: Gain) -> None:
        row = {**finder._asdict(), "gain": gain.value, "shortfall_gain": gain.shortfall}
        self._append("improvements", row)

    def plan_rows(self, tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
        """Each table goes on one line, so that a kill leaves all of it or none."""
        for table in PLAN_TABLES:
            if table in tables:
                self._append(table, {"rows": tables[table]})

    def save_answer(self, answer: SavedAnswer) -> None:
        with writing(self.store):
            write_answer(self._checkpoint, answer)

    def saved_answer(self) -> SavedAnswer | None:
        return read_answer(self._checkpoint)

    def finish(self, outcome: Outcome) -> None:
        """Record how the turn ended, and hand its journal to the publisher."""
        row = {**vars(outcome), **_by_phase(outcome.phases), "finished_at": datetime.now(UTC)}
        row["family"] = outcome.family or str(PurePosixPath(self.instance).parent)
        row["found_by"], row["found_by_backend"] = outcome.finder or (None, None)
        del row["phases"], row["saved"], row["finder"]
        if saved := outcome.saved:
            row |= vars(saved)
            del row["tables"]
            row["solution"] = self._relative(saved.solution)
            row["timeline"] = saved.timeline and self._relative(saved.timeline)
        self._append("turns", row)
        # The files are gone only if this turn was given up for dead, and taken as it stood.
        with writing(self.store), suppress(FileNotFoundError):
            self._path("open").replace(self._path("closed"))
            retire_checkpoint(self.store, self._path("checkpoints"))

    @cached_property
    def _name(self) -> str:
        return f"{hashlib.sha256(storable(self.instance).encode()).hexdigest()[:32]}.{self.number}"

    @property
    def _checkpoint(self) -> Path:
        return self._path("variants" if self.of_variant else "checkpoints")

    def _path(self, folder: str) -> Path:
        return live_folder(self.store, self.run_id) / folder / self._name

    def _relative(self, path: Path) -> str:
        return os.path.relpath(path, self.store)

    def _append(self, table: Table, row: Mapping[str, Any], *, sync: bool = False) -> None:
        keys = {"format": FORMAT, "table": table, "instance": self.instance}
        # The break comes first, so that a line cut short by a kill cannot spoil the next.
        line = "\n" + json.dumps({**row, **keys}, default=_plain)
        path = self._path("open")
        with writing(self.store):
            if not path.parent.is_dir():
                path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("ab") as journal:
                journal.write(line.encode())
                if sync:
                    journal.flush()
                    os.fsync(journal.fileno())


def _by_phase(seconds: Mapping[Phase, float]) -> dict[str, float]:
    return {f"{phase}_seconds": spent for phase, spent in seconds.items()}


def _plain(value: Any) -> Any:
    """What JSON lacks: exact decimals, times, and NumPy's scalars."""
    return str(value) if isinstance(value, Decimal | datetime) else value.item()
