"""How a task, on any machine, learns that its batch was cancelled or killed."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from i2hs_core.runtime.flock import flock
from i2hs_core.store.layout import writing


@dataclass(frozen=True)
class Lease:
    """A file that the flow keeps locked. The system frees the lock if the flow dies."""

    path: Path

    def held(self) -> bool:
        try:
            with self.path.open("rb") as file:
                return not flock(file, shared=True, wait=0)
        except FileNotFoundError:
            return False


@contextmanager
def hold_lease(folder: Path) -> Iterator[Lease]:
    """Each has a new name, so that resuming a run does not revive the tasks of its last attempt."""
    path = folder / f"lease-{uuid.uuid4().hex}"
    with writing(folder):
        file = path.open("wb")
    with file:
        flock(file)
        try:
            yield Lease(path)
        finally:
            path.unlink(missing_ok=True)
