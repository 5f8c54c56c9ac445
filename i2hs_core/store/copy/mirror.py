"""Copying runs so that a reader never sees half of one.

The copy is laid out as a store. No file system shows many files at once, so a run's own row is
copied last and commits it, and the copy's views hold the committed runs alone. Before that row come
the results, and before those everything that they refer to.
"""

import json
import shutil
from collections import defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory

from i2hs_core.store.copy.bundle import bundle
from i2hs_core.store.copy.destination import Destination
from i2hs_core.store.copy.receipts import has_arrived, write_receipt
from i2hs_core.store.copy.views import views_over
from i2hs_core.store.finished import RunFiles, finished_runs
from i2hs_core.store.layout import FORMAT, TABLES, Table
from i2hs_core.store.lock import replacing_plans
from i2hs_core.store.newest import newest_plans
from i2hs_core.store.parts import NO_RUN, PartFile, write_empty_part

_ORDER = sorted(TABLES, key=lambda table: (table == "runs", table == "turns"))


class Mirror:
    def __init__(self, store: Path, destination: Destination) -> None:
        self._store, self._destination = store, destination
        self._runs = {run.run_id: run for run in finished_runs(store)}
        self._files = RunFiles(store)
        self._copied: set[str] = set()
        self._there: dict[tuple[Table, str], set[str]] = defaultdict(set)
        for table in TABLES:
            for name in destination.names(table):
                if part := PartFile.at(Path(name)):
                    self._there[table, part.run_id].add(name)

    def missing(self) -> list[str]:
        """The finished runs that the copy lacks, the newest first."""
        return [run_id for run_id in reversed(self._runs) if not self._there["runs", run_id]]

    def prepare(self) -> None:
        """Make the copy a store that can be queried, even with no run in it."""
        texts = {
            "store.json": json.dumps({"format": FORMAT}) + "\n",
            "views.sql": views_over(self._destination.location),
        }
        with TemporaryDirectory(prefix="i2hs-") as folder:
            files = {}
            for table in TABLES:
                empty = write_empty_part(Path(folder, table), table)
                if empty.name not in self._there[table, NO_RUN]:
                    files[f"{table}/{empty.name}"] = empty
            self._destination.put(files)
            for name, text in texts.items():
                Path(folder, name).write_text(text, "utf-8", "backslashreplace")
            self._destination.put({name: Path(folder, name) for name in texts})

    def copy(self, run_id: str) -> None:
        documents = [*self._files.solutions(run_id), *self._files.reports(run_id)]
        with TemporaryDirectory(prefix="i2hs-") as scratch:
            bundles = {
                table: bundle(table, parts, Path(scratch))
                for table in _ORDER
                if (parts := self._files.parts(table, run_id))
            }
            self._destination.put({str(path.relative_to(self._store)): path for path in documents})
            for table, path in bundles.items():
                # What an earlier try left under another name would count twice.
                for name in self._there[table, run_id] - {path.name}:
                    self._destination.remove(f"{table}/{name}")
                self._destination.put({f"{table}/{path.name}": path})
                self._there[table, run_id] = {path.name}
        self._copied.add(run_id)

    def conclude(self) -> None:
        """Of what has arrived, copy the newest plans and the latest report, and note it."""
        arrived = [run_id for run_id in self._runs if self._there["runs", run_id]]
        location = self._destination.location
        fresh = self._copied | {
            run_id for run_id in arrived if not has_arrived(self._store, run_id, location)
        }
        self._copy_plans(fresh)
        for run_id in fresh:
            write_receipt(self._store, run_id, location)
        self._copied = set()
        nights = [run_id for run_id in arrived if not self._runs[run_id].experiment]
        if nights and (page := self._store / "reports" / f"{nights[-1]}.html").exists():
            self._destination.put({"reports/latest.html": page})

    def _copy_plans(self, runs: set[str]) -> None:
        """Each plan follows the files beside it. No batch waits for the network meanwhile."""
        plans: dict[str, Path] = {}
        beside: dict[str, Path] = {}
        with TemporaryDirectory(prefix="i2hs-") as scratch:
            with replacing_plans(self._store):
                for plan in (each for each in newest_plans(self._store) if each.run_id in runs):
                    for path in plan.files:
                        copy = shutil.copyfile(path, Path(scratch, str(len(plans) + len(beside))))
                        (plans if path == plan.path else beside)[
                            str(path.relative_to(self._store))
                        ] = copy
            self._destination.put(beside)
            self._destination.put(plans)
