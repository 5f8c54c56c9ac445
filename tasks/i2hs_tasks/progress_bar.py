"""A progress artifact of the flow or the task in which it is made."""

import threading
from contextlib import suppress
from contextvars import copy_context
from queue import SimpleQueue
from typing import Self, cast
from uuid import UUID

import httpx
from prefect.artifacts import create_progress_artifact, update_progress_artifact

_UPDATE_SECONDS = 5.0


class ProgressBar:
    """It has a thread of its own, so that a slow or absent server holds up no one.

    Until it is first shown it costs nothing, and there is no artifact. On leaving it waits
    `patience` seconds for the last update to arrive.
    """

    def __init__(self, key: str | None = None, patience: float = 1.0) -> None:
        self._key, self._patience, self._context = key, patience, copy_context()
        self._news: SimpleQueue[tuple[float, str] | None] = SimpleQueue()
        self._leaving = threading.Event()
        self._thread: threading.Thread | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._news.put(None)
        self._leaving.set()
        if self._thread:
            self._thread.join(self._patience)

    @property
    def is_shown(self) -> bool:
        return self._thread is not None

    def show(self, percent: float, about: str) -> None:
        self._news.put((percent, about))
        if not self._thread:
            self._thread = threading.Thread(
                target=self._context.run, args=[self._send], name="progress", daemon=True
            )
            self._thread.start()

    def _send(self) -> None:
        artifact: UUID | None = None
        news: list[tuple[float, str] | None] = []
        while None not in news:
            news = [self._news.get() for _ in range(max(1, self._news.qsize()))]
            if latest := next(filter(None, reversed(news)), None):
                percent, about = latest
                with suppress(httpx.HTTPError):
                    if artifact:
                        update_progress_artifact(artifact, percent, about)
                    else:
                        artifact = cast(UUID, create_progress_artifact(percent, self._key, about))
            self._leaving.wait(_UPDATE_SECONDS)
