"""A helper as the main process sees it: forked, listened to, measured and killed."""

from __future__ import annotations

import contextlib
import gc
import os
import signal
import warnings
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import NoReturn

from numba.core.compiler_lock import global_compiler_lock

from i2hs_core.runtime.forked import FORKING
from i2hs_core.runtime.parent import die_with_parent
from i2hs_core.search.parallel.link import Link

_STDERR = 2


class HelperProcess:
    def __init__(self, pid: int, pipe: Connection) -> None:
        self.pid, self.link, self.killed = pid, Link(pipe), False
        self.told_cost: int | None = None
        self.told_bound: int | None = None

    @property
    def alive(self) -> bool:
        return self.link.open and not self.killed

    def kill(self) -> None:
        if not self.killed:
            self.killed = True
            with contextlib.suppress(ProcessLookupError, ChildProcessError):
                os.kill(self.pid, signal.SIGKILL)
                os.waitpid(self.pid, 0)


def fork_helpers(numbers: range, life: Callable[[int, Connection], None]) -> list[HelperProcess]:
    """As many as the system allows. They die with the calling thread."""
    parent, pipes = os.getpid(), dict[int, Connection]()
    with contextlib.suppress(OSError):
        for number in numbers:
            # A helper loads kernels, and would wait for ever for a lock of another thread's.
            with global_compiler_lock, FORKING:
                ours, theirs = Pipe()
                if pid := os.fork():
                    theirs.close()
            if not pid:
                _live(partial(life, number), theirs, parent)
            pipes[pid] = ours
    return [HelperProcess(pid, pipe) for pid, pipe in pipes.items()]


def _live(life: Callable[[Connection], None], pipe: Connection, parent: int) -> NoReturn:
    try:
        # The parent's garbage may hold files and processes, which are not this one's to close.
        gc.freeze()
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        die_with_parent()
        _let_go_of_files(but=pipe.fileno())
        # If the system runs out of memory, it is to take a helper first.
        with contextlib.suppress(OSError):
            Path("/proc/self/oom_score_adj").write_text("1000")
        if os.getppid() == parent:
            life(pipe)
    except MemoryError:
        pass
    except Exception as error:
        warnings.warn(f"the search goes on without a helper: {error!r}", stacklevel=1)
    finally:
        os._exit(0)


def _let_go_of_files(but: int) -> None:
    """A copy of a descriptor would hold a lock of the ledger's, or a pipe, for the helper's life.

    Their numbers stay taken, since objects of the parent's still name them.
    """
    nothing = os.open(os.devnull, os.O_RDWR)
    for number in [int(path.name) for path in Path("/dev/fd").iterdir()]:
        if number not in (but, _STDERR):
            os.dup2(nothing, number)
