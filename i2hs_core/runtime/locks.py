"""Locks on files that hold between threads, processes and machines, and end with their holder."""

from __future__ import annotations

import fcntl
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

_POLL_SECONDS = 0.005

# POSIX locks work over NFS and, unlike flock, do not pass to a forked process. But they do not
# keep threads apart, and closing any descriptor of a file frees it: hence a lock per path.
_guards: dict[Path, threading.Lock] = {}
os.register_at_fork(after_in_child=_guards.clear)


@contextmanager
def any_lock(paths: Sequence[Path], give_up: Callable[[], bool]) -> Iterator[int]:
    """Hold the first of the files that comes free, and give its place among them.

    Raises `TimeoutError` on giving up.
    """
    paths = [path.resolve() for path in paths]
    with ExitStack() as held:
        while (place := _first_free(paths, held)) is None:
            if give_up():
                raise TimeoutError(f"{paths[0]} stays locked")
            time.sleep(_POLL_SECONDS)
        yield place


def _first_free(paths: Sequence[Path], held: ExitStack) -> int | None:
    return next((place for place, path in enumerate(paths) if _try_lock(path, held)), None)


def _try_lock(path: Path, held: ExitStack) -> bool:
    guard = _guards.setdefault(path, threading.Lock())
    if not guard.acquire(blocking=False):
        return False
    with ExitStack() as undo:
        undo.callback(guard.release)
        path.parent.mkdir(parents=True, exist_ok=True)
        file = undo.enter_context(path.open("ab"))
        try:
            fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
        held.push(undo.pop_all())
    return True
