"""Showing how far a batch has come: in the Prefect UI, and to whoever is watching."""

import threading
from contextlib import suppress
from contextvars import copy_context
from typing import Self, cast
from uuid import UUID

import httpx
from prefect import get_run_logger
from prefect.artifacts import create_progress_artifact, update_progress_artifact

from i2hs_core.store.records import Outcome, storable
from i2hs_flows.watcher import WATCHER, Watcher

_ARTIFACT_SECONDS = 5.0


class Progress:
    """The artifact has a thread of its own, so that a slow or absent server holds up no task."""

    def __init__(self, done: str = "instances have a result") -> None:
        self._words = done
        self.watcher = WATCHER.get() or Watcher()
        self._done = self._total = 0
        self._leaving = threading.Event()
        self._thread = threading.Thread(target=copy_context().run, args=[self._show], daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._leaving.set()
        self._thread.join(_ARTIFACT_SECONDS)

    def say(self, text: str) -> None:
        get_run_logger().info("%s", storable(text))
        self.watcher.say(storable(text))

    def begin(self, done: int, total: int) -> None:
        self._done, self._total = done, total
        self.watcher.advance(done, total)

    def ended(self, name: str, outcome: Outcome, *, first: bool) -> None:
        self._done += first
        self.watcher.ended(storable(name), outcome)
        self.watcher.advance(self._done, self._total)

    def _show(self) -> None:
        artifact: UUID | None = None
        shown, leaving = None, False
        while not leaving:
            leaving = self._leaving.wait(_ARTIFACT_SECONDS if artifact else 1.0)
            done, total = self._done, self._total
            if not total or done == shown:
                continue
            percent, about = 100 * done / total, f"{done:,} of {total:,} {self._words}."
            with suppress(httpx.HTTPError):
                if artifact:
                    update_progress_artifact(artifact, percent, about)
                else:
                    artifact = cast(UUID, create_progress_artifact(percent, "progress", about))
                shown = done
