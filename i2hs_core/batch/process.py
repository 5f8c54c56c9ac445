"""Child processes, seen from the side that supervises them."""

import os
import signal
import socket
import struct
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import IO, Self

from i2hs_core.batch.lifeline import Lifeline
from i2hs_core.errors import I2hsError

READY = b"r"
REPORT = struct.Struct("q")

# One instance uses one core, and a process with threads cannot be forked safely.
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)
_LAST_WORDS_BYTES = 4000


class Child:
    """A forked process, the leader of its own group. Leaving the `with` block kills the group."""

    def __init__(self, control: socket.socket) -> None:
        self._lifeline = Lifeline()
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115
        self._reports, report = os.pipe()
        ours, theirs = socket.socketpair()
        self.channel = Connection(ours.detach())
        with theirs, suppress(ConnectionError):
            fds = [report, theirs.fileno(), self._stderr.fileno(), self._lifeline.far_end]
            socket.send_fds(control, [b"f"], fds)
        os.close(report)
        if (pid := self._next_report()) is None:
            self.close()
            raise ConnectionError("the fork server has gone")
        self.pid = pid
        self._lifeline.tie(pid)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def fileno(self) -> int:
        """Becomes readable when the child has ended, or the fork server has."""
        return self._reports

    def ask_to_stop(self) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, signal.SIGTERM)

    def kill(self) -> int:
        """End whatever is left of the group, and give the child's exit code."""
        self._lifeline.signal(signal.SIGKILL)
        code = self._next_report()
        return -signal.SIGKILL if code is None else code

    def last_words(self) -> str:
        return _tail(self._stderr)

    def close(self) -> None:
        self._lifeline.cut()
        self.channel.close()
        self._stderr.close()
        os.close(self._reports)

    def _next_report(self) -> int | None:
        report = os.read(self._reports, REPORT.size)
        return REPORT.unpack(report)[0] if report else None


class ForkServer:
    """Forks children that run `module.main`, from a process that has run `module.warm_up`.

    That process starts on first use, starts again if it dies, and ends when this one does.
    """

    def __init__(self, module: str) -> None:
        self._module = module
        self._lock = threading.RLock()
        self._warm: _WarmProcess | None = None

    def start(self) -> None:
        """Begin warming up, without waiting for it."""
        with self._lock:
            self._warm = self._warm or _WarmProcess(self._module)

    def wait(self) -> socket.socket:
        """Wait until it is warm."""
        with self._lock:
            self.start()
            assert self._warm
            try:
                return self._warm.control()
            except BaseException:
                self.stop()
                raise

    def fork(self) -> Child:
        with self._lock:
            with suppress(ConnectionError):
                return Child(self.wait())
            self.stop()
            return Child(self.wait())

    def stop(self) -> None:
        with self._lock:
            if self._warm:
                self._warm.close()
            self._warm = None


class _WarmProcess:
    def __init__(self, module: str) -> None:
        self._control, theirs = socket.socketpair()
        self._lifeline = Lifeline()
        self._stderr = tempfile.TemporaryFile()  # noqa: SIM115
        self._ready = False
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "i2hs_core.batch.forkserver", module],
                stdin=theirs.fileno(),
                stdout=self._stderr,
                stderr=self._stderr,
                env=os.environ | _ONE_THREAD,
                pass_fds=[self._lifeline.far_end],
                # Ctrl-C goes to the flow alone, which then stops the children in good order.
                start_new_session=True,
            )
        self._lifeline.tie(self._process.pid)

    def control(self) -> socket.socket:
        if not self._ready and self._control.recv(1) != READY:
            cause = _tail(self._stderr).rpartition("\n")[2] or "it was killed"
            raise I2hsError(f"the solver's process did not start: {cause}")
        self._ready = True
        return self._control

    def close(self) -> None:
        self._lifeline.cut()
        self._process.wait()
        self._control.close()
        self._stderr.close()


def _tail(file: IO[bytes]) -> str:
    start = max(0, os.fstat(file.fileno()).st_size - _LAST_WORDS_BYTES)
    return os.pread(file.fileno(), _LAST_WORDS_BYTES, start).decode(errors="replace").strip()
