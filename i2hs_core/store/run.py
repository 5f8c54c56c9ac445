"""A batch's hold on its run: starting or resuming it, publishing as it goes, and finishing."""

from __future__ import annotations

import shutil
import threading
import time
from collections.abc import Container, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO

from i2hs_core.errors import I2hsError
from i2hs_core.problem.result import Status
from i2hs_core.settings import Settings
from i2hs_core.store.connection import ask_records
from i2hs_core.store.journal import Row
from i2hs_core.store.layout import TABLES, StoreError, create_store, entries, live_folder, writing
from i2hs_core.store.lock import lock_run
from i2hs_core.store.newest import promote_plans
from i2hs_core.store.parts import write_empty_part
from i2hs_core.store.publisher import Publisher
from i2hs_core.store.records import Standing, parse_cost, storable
from i2hs_core.store.run_record import (
    new_record,
    read_record,
    settings_columns,
    skipped_column,
    write_record,
)
from i2hs_core.store.tidy import tidy

# A result shows in queries about this long after its turn ends.
_PUBLISH_SECONDS = 1.0
# On a slow disk the publisher rests longer, so as to take no more than this share of a core.
_PUBLISH_SHARE = 0.05
# Another batch that tidies the store holds a run's lock for a moment.
_LOCK_WAIT_SECONDS = 3.0


class Run:
    """Use it in a `with` block. Leaving that without `finish` leaves a run that can be resumed."""

    def __init__(self, store: Path, record: Row, lock: BinaryIO) -> None:
        self.store = store
        self.id: str = record["run_id"]
        self.started_at: datetime = record["started_at"]
        self.deadline: datetime | None = record["deadline"]
        self._record, self._lock = record, lock
        self._publisher = Publisher(store, self.id)
        self._publishing = threading.Lock()
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=self._publish_often, name="publisher", daemon=True)
        self._failure: Exception | None = None
        try:
            with writing(store):
                for folder in ("claims", "open", "closed"):
                    (live_folder(store, self.id) / folder).mkdir(exist_ok=True)
                write_record(store, record)
        except BaseException:
            lock.close()
            raise

    @classmethod
    def start(
        cls,
        store: Path,
        settings: Settings,
        catalog: str,
        planned: int,
        skipped: Mapping[str, str] | None = None,
        deadline: datetime | None = None,
        flow_run_id: str | None = None,
        variants: int = 0,
    ) -> Run:
        """Begin a run of `planned` instances. `skipped` says why each other file is no instance."""
        _prepare(store)
        record = new_record(settings, catalog, skipped or {})
        record |= {"planned": planned, "deadline": deadline, "flow_run_id": flow_run_id}
        record["variants"] = variants
        return cls(store, record, _take_lock(store, record["run_id"]))

    @classmethod
    def resume(
        cls,
        store: Path,
        run_id: str,
        planned: int | None = None,
        deadline: datetime | None = None,
        flow_run_id: str | None = None,
        *,
        settings: Settings | None = None,
        skipped: Mapping[str, str] | None = None,
        variants: int | None = None,
    ) -> Run:
        """Take up an unfinished run. An argument that is None keeps its earlier value."""
        if run_id not in _unfinished(store):
            raise StoreError(f"{store} has no unfinished run {run_id}")
        _prepare(store)
        lock = _take_lock(store, run_id)
        record = read_record(store, run_id)
        if record is None or record["finished_at"]:
            lock.close()
            raise StoreError(f"run {run_id} has just finished")
        changes = {"planned": planned, "deadline": deadline, "flow_run_id": flow_run_id}
        changes["variants"] = variants
        record |= {name: value for name, value in changes.items() if value is not None}
        record |= {} if settings is None else settings_columns(settings)
        record |= {} if skipped is None else skipped_column(skipped)
        record["resumes"] += 1
        return cls(store, record, lock)

    def __enter__(self) -> Run:
        self._thread.start()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with self._lock:
            self._stop_publishing()
            if error is None:
                self._publisher.compact()
            else:
                with suppress(I2hsError):  # The journals stay, and the first error matters more.
                    self._publisher.compact()

    def check(self) -> None:
        """Raise what stopped the last publishing, such as a full disk."""
        if self._failure:
            raise self._failure

    def publish(self) -> None:
        """Make every turn that has ended visible to queries now."""
        with self._publishing:
            self._publisher.publish()

    def standings(self) -> dict[str, Standing]:
        """The instances that have a result in this run."""
        self.publish()
        query = (
            "SELECT instance, status, cost_text, lower_bound_text, content_hash, seconds,"
            " error, CASE WHEN kind = 'scenario' THEN relative_gap END FROM results"
        )
        rows = ask_records(self.store, query, "turns", self.id)
        return {
            instance: Standing(Status(status), parse_cost(cost), parse_cost(bound), *rest)
            for instance, status, cost, bound, *rest in rows
        }

    def finish(self) -> None:
        """Compact the run, mark it finished, and make its plans the newest.

        No turn may be under way.
        """
        self._stop_publishing()
        self._publisher.compact()
        with writing(self.store):
            write_record(self.store, self._record | {"finished_at": datetime.now(UTC)})
            promote_plans(self.store, self.id)
        shutil.rmtree(live_folder(self.store, self.id), ignore_errors=True)

    def _publish_often(self) -> None:
        took = 0.0
        while not self._leaving.wait(max(_PUBLISH_SECONDS, took / _PUBLISH_SHARE)):
            began = time.thread_time()
            try:
                self.publish()
                self._failure = None
            except Exception as error:
                self._failure = error
            took = time.thread_time() - began

    def _stop_publishing(self) -> None:
        self._leaving.set()
        if self._thread.is_alive():
            self._thread.join()


def latest_unfinished(store: Path, catalog: str, among: Container[str] | None = None) -> str | None:
    """The newest run of this catalog that did not finish and that no process is working on."""
    for run_id, its_catalog in _unfinished(store).items():
        if its_catalog == storable(catalog) and (among is None or run_id in among):
            with suppress(StoreError), _take_lock(store, run_id):
                return run_id
    return None


def _prepare(store: Path) -> None:
    create_store(store)
    tidy(store)
    with writing(store):
        for table in TABLES:
            if not entries(store / table):
                write_empty_part(store / table, table)


def _unfinished(store: Path) -> dict[str, str]:
    """Their catalogs by run, the newest first."""
    query = "SELECT run_id, catalog FROM runs WHERE NOT finished ORDER BY started_at DESC"
    return dict(ask_records(store, query, "runs"))


def _take_lock(store: Path, run_id: str) -> BinaryIO:
    with writing(store):
        if lock := lock_run(store, run_id, _LOCK_WAIT_SECONDS):
            return lock
    raise StoreError(f"run {run_id} is still under way in another process")
