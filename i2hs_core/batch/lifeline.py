"""Process groups that cannot outlive the process that started them."""

import fcntl
import os
import signal
from contextlib import suppress


class Lifeline:
    """A pipe whose closing kills a process group, stopped processes and grandchildren included.

    Linux sends a signal of our choice to a group of our choice when a pipe's last writer is gone.
    We are that writer, so the group dies however we do, SIGKILL included. Some process of the
    group must keep `far_end` open.
    """

    def __init__(self) -> None:
        self.far_end, self._near_end = os.pipe()
        self._group: int | None = None

    def tie(self, group: int) -> None:
        self._group = group
        if hasattr(fcntl, "F_SETSIG"):
            fcntl.fcntl(self.far_end, fcntl.F_SETOWN, -group)
            fcntl.fcntl(self.far_end, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(self.far_end, fcntl.F_SETFL, os.O_ASYNC)

    def signal(self, number: int) -> None:
        """Send a signal to whatever is left of the group."""
        if self._group is not None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._group, number)

    def cut(self) -> None:
        """Kill the group and close the pipe."""
        self.signal(signal.SIGKILL)
        os.close(self._near_end)
        os.close(self.far_end)
