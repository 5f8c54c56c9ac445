"""A search as the MaxSAT Evaluation runs one: lines as they come, and an answer when stopped."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from i2hs_cli.main import STOP_SIGNALS
from i2hs_core.inputs.wcnf.write import (
    EXIT_CODES,
    bound_line,
    closing_lines,
    comment_line,
    cost_line,
)
from i2hs_core.ipu.remote.notices import FallbackNotices
from i2hs_core.problem.result import Result, Status
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings

if TYPE_CHECKING:
    from i2hs_core.problem.problem import Problem
    from i2hs_core.problem.rows import Mask
    from i2hs_core.problem.weights import Cost

# How often reading is interrupted to look at the clock. It also bounds the wait of a signal that
# came just before a read that blocks, which Python would not notice until that read ended.
_TICK_SECONDS = 0.05


def answer(file: str, settings: Settings) -> int:
    """Solve a file, print the protocol's lines and give its exit code."""
    clock = Clock(settings.search.time_limit)
    _on_stop(_give_up)
    with _importing():
        problem = _prepare(file, settings, clock)
        from i2hs_core.engines.run import run_search

    printer = _Printer(clock)
    _on_stop(lambda *_: clock.stop())
    result = run_search(problem, settings, clock, observer=printer)
    printer.finish(result)
    return EXIT_CODES[result.status]


@contextmanager
def _importing() -> Iterator[None]:
    """Modules last for good, and searching them for garbage is a good part of a small solve."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


def _prepare(file: str, settings: Settings, clock: Clock) -> Problem:
    """Check and read first, so that no mistake waits for the kernels to compile."""
    from i2hs_core.engines.kernels import ensure_compiled
    from i2hs_core.inputs.load import read_maxsat
    from i2hs_core.ipu.open import preflight

    preflight(settings)
    signal.signal(signal.SIGALRM, lambda *_: _give_up() if clock.expired else None)
    signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
    try:
        with clock.phase("read"):
            problem = read_maxsat(file)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    before = clock.elapsed
    ensure_compiled(lambda text: print(comment_line(text), end="", flush=True), ["clauses"])
    clock.limit += clock.elapsed - before
    return problem


def _on_stop(handler: Callable[..., None] | signal.Handlers) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, handler)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _give_up(*_: object) -> None:
    """Before the search there is nothing to save, and no exception could be sure to get out."""
    signal.pthread_sigmask(signal.SIG_BLOCK, (*STOP_SIGNALS, signal.SIGALRM))
    try:
        nothing = Result(Status.UNKNOWN, None, 0, None, 0.0)
        os.write(sys.stdout.fileno(), closing_lines(nothing).encode())
    finally:
        os._exit(EXIT_CODES[Status.UNKNOWN])


class _Printer(FallbackNotices):
    """Prints each better cost and bound. If nobody reads them any more, it ends the search."""

    def __init__(self, clock: Clock) -> None:
        super().__init__(lambda text: self._print(comment_line(text)))
        self._clock = clock
        self._cost: Cost | None = None
        self._bound: Cost = 0

    def model(self, cost: Cost, model: Mask) -> None:
        self._cost = cost
        self._print(cost_line(cost))

    def bound(self, lower_bound: Cost) -> None:
        self._bound = lower_bound
        self._print(bound_line(lower_bound))

    def finish(self, result: Result) -> None:
        if result.lower_bound is not None and result.lower_bound != self._bound:
            self.bound(result.lower_bound)
        last_cost = "" if result.cost in (None, self._cost) else cost_line(result.cost or 0)
        print(last_cost + closing_lines(result), end="", flush=True)
        # Python restores the default handlers as it exits, and a late signal would cost the code.
        _on_stop(signal.SIG_IGN)

    def _print(self, line: str) -> None:
        try:
            print(line, end="", flush=True)
        except OSError:
            self._clock.stop()
