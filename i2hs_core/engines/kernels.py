"""Compiling the kernels once per installation, so that no instance pays for it."""

from __future__ import annotations

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Collection, Iterator
from itertools import zip_longest
from typing import TYPE_CHECKING

from i2hs_core.engines.registry import ENGINES, engine_for, engine_named
from i2hs_core.runtime.kernel_cache import KernelCache
from i2hs_core.runtime.machine import cores
from i2hs_core.runtime.parent import die_with_parent
from i2hs_core.settings.cloud import LOCAL_IPUS

if TYPE_CHECKING:
    from i2hs_core.problem.problem import Problem
    from i2hs_core.runtime.clock import Clock
    from i2hs_core.settings.search import SearchSettings


# Threads that import the same modules in different orders can see them half made.
_COMPILING = threading.Lock()
_WORKER = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as it; it.work()"


def engines_for(problem: Problem, settings: SearchSettings | None = None) -> tuple[str, ...]:
    """Whose kernels a search calls. A remote machine gets parts of a formula as integer models."""
    engine = engine_for(problem, settings.method if settings else "tuned")
    remote = settings and settings.ipu not in LOCAL_IPUS and settings.method != "paper"
    return (engine, "integer") if remote and engine == "clauses" else (engine,)


def warm_ups(engines: Collection[str] = ENGINES) -> list[Callable[[], None]]:
    """Each engine's slowest come first, so that all cores finish at about the same time."""
    ranks = zip_longest(*(engine_named(name).warm_ups for name in engines))
    return list(dict.fromkeys(group for rank in ranks for group in rank if group))


def ensure_compiled(
    say: Callable[[str], None] = lambda _: None, engines: Collection[str] = ENGINES
) -> None:
    """Compile what Numba's cache lacks, on all cores. A stamp makes a second call near free."""
    with _COMPILING:
        cache = KernelCache()
        if all(map(cache.has, engines)):
            return
        say("Compiling the kernels. This takes up to a minute, once per installation.")
        with cache.locked():
            cache.clear_stale()
            if lacking := [engine for engine in engines if not cache.has(engine)]:
                _compile(lacking)
            for engine in lacking:
                cache.stamp(engine)


def load(engines: Collection[str] = ENGINES) -> None:
    """Bring the solver and its kernels into this process. No thread is started."""
    import highspy  # noqa: F401

    for group in warm_ups(engines):
        group()


@contextlib.contextmanager
def reading(clock: Clock) -> Iterator[None]:
    """The phase `read`, with the time given back that a reader spends compiling a kernel."""
    from numba.core.event import install_timer

    compiling: list[float] = []
    with clock.phase("read"), install_timer("numba:compile", compiling.append):
        yield
    clock.limit += sum(compiling)
    clock.spent["read"] -= sum(compiling)


def work() -> None:
    """The life of a process that helps to compile."""
    die_with_parent()
    _take_groups(sys.stdin.fileno())
    os._exit(0)


def _compile(engines: Collection[str]) -> None:
    """This process and some more take the groups from one queue: a pipe, with a byte for each."""
    own = warm_ups(engines)
    wanted = [at for at, group in enumerate(warm_ups()) if group in own]
    queue, filling = os.pipe()
    os.write(filling, bytes(wanted))
    os.close(filling)
    command, quiet = [sys.executable, "-c", _WORKER, *map(str, sys.path)], subprocess.DEVNULL
    workers = []
    try:
        with contextlib.suppress(OSError):
            for _ in range(min(cores(), len(wanted)) - 1):
                workers.append(subprocess.Popen(command, stdin=queue, stdout=quiet, stderr=quiet))
        _take_groups(queue)
        for worker in workers:
            worker.wait()
    finally:
        os.close(queue)
        for worker in workers:
            worker.kill()
            worker.wait()
    # What a worker failed at is compiled here, where its error can be seen.
    load(engines)


def _take_groups(queue: int) -> None:
    while taken := os.read(queue, 1):
        warm_ups()[taken[0]]()
