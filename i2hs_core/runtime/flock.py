"""Plain file locks. The system frees one when its file is closed, or its holder dies."""

import fcntl
import time
from typing import BinaryIO

_POLL_SECONDS = 0.05


def flock(file: BinaryIO, *, shared: bool = False, wait: float | None = None) -> bool:
    """Lock the file, or give False after `wait` seconds. With None, wait as long as it takes."""
    kind = fcntl.LOCK_SH if shared else fcntl.LOCK_EX
    began = time.monotonic()
    while True:
        try:
            fcntl.flock(file, kind if wait is None else kind | fcntl.LOCK_NB)
            return True
        except BlockingIOError:
            if wait is not None and time.monotonic() - began >= wait:
                return False
        time.sleep(_POLL_SECONDS)
