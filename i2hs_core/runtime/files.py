"""Writing a file so that a reader, or a crash, sees all of it or none."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from i2hs_core.errors import I2hsError


class WriteError(I2hsError):
    """A file could not be written: the disk is full, say."""


def cause_of(error: Exception) -> str:
    """The system's own words, without the number and the path that Python adds."""
    return os.strerror(error.errno) if isinstance(error, OSError) and error.errno else str(error)


@contextmanager
def atomic(path: Path, *, sync: bool = True) -> Iterator[Path]:
    """Give a hidden path to write to, and move that file to `path` once it is on the disk.

    Without `sync` it is moved at once, and a power cut may leave it damaged.
    """
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            if sync:
                with draft.open("rb") as file:
                    os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise WriteError(f"{path}: cannot write: {cause_of(error)}") from error


def write_text(path: Path, text: str) -> None:
    with atomic(path) as draft:
        draft.write_bytes(text.encode())
