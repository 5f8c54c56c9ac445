"""The warm process: it loads the solver once, and forks a child for each request.

Started by `process.ForkServer`, with the name of the children's module as its argument and a
socket as its standard input. A request is four file descriptors: a pipe on which this process
reports the child's id and then its exit code, the child's channel, its standard error and its
lifeline.
"""

import faulthandler
import gc
import importlib
import os
import select
import signal
import socket
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

from i2hs_core.batch.process import READY, REPORT

Work = Callable[[Connection], None]


def serve(control: socket.socket, work: Work) -> None:
    """Fork on request until the other end of `control` is closed."""
    wake, waker = os.pipe()
    os.set_blocking(waker, False)
    signal.set_wakeup_fd(waker)
    signal.signal(signal.SIGCHLD, lambda *_: None)
    reports: dict[int, int] = {}
    control.sendall(READY)
    while True:
        ready, _, _ = select.select([control.fileno(), wake], [], [])
        if wake in ready:
            os.read(wake, 4096)
            _reap(reports)
        if control.fileno() in ready:
            _, fds, _, _ = socket.recv_fds(control, 1, 4)
            if not fds:
                return
            report, channel, stderr, _lifeline = fds
            if (pid := os.fork()) == 0:
                _become_child(work, channel, stderr, [wake, waker, report, *reports.values()])
            os.setpgid(pid, pid)
            reports[pid] = report
            _tell(report, pid)
            for fd in fds[1:]:
                os.close(fd)


def _reap(reports: dict[int, int]) -> None:
    while reports:
        pid, status = os.waitpid(-1, os.WNOHANG)
        if not pid:
            return
        if (report := reports.pop(pid, None)) is not None:
            _tell(report, os.waitstatus_to_exitcode(status))
            os.close(report)


def _tell(report: int, number: int) -> None:
    with suppress(BrokenPipeError):
        os.write(report, REPORT.pack(number))


def _become_child(work: Work, channel: int, stderr: int, foreign: list[int]) -> NoReturn:
    try:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(stderr, 1)
        os.dup2(stderr, 2)
        for fd in foreign:
            os.close(fd)
        faulthandler.enable()
        # When the machine runs out of memory, the kernel should take a child and not the flow.
        with suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        work(Connection(channel))
    except BaseException:
        traceback.print_exc()
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    children = importlib.import_module(sys.argv[1])
    children.warm_up()
    # A collection in a child would touch, and so copy, every page of these objects.
    gc.freeze()
    with suppress(ConnectionError):
        serve(socket.socket(fileno=0), children.main)
    os._exit(0)
