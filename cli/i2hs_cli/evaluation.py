"""A search as the MaxSAT Evaluation runs one: lines as they come, and an answer when stopped."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, cast

from i2hs_cli.main import STOP_SIGNALS
from i2hs_cli.printers import CostPrinter, ObjectivePrinter
from i2hs_core.errors import I2hsError
from i2hs_core.inputs.wcnf.write import EXIT_CODES, comment_line, status_line
from i2hs_core.problem.result import Status
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings

if TYPE_CHECKING:
    from i2hs_core.inputs.instance import Instance
    from i2hs_core.inputs.model.instance import ModelInstance

# How often reading is interrupted to look at the clock. It also bounds the wait of a signal that
# came just before a read that blocks, which Python would not notice until that read ended.
_TICK_SECONDS = 0.05


def answer(file: str, settings: Settings, out: Path | None = None) -> int:
    """Solve a file, print the protocol's lines and give its exit code."""
    clock = Clock(settings.search.time_limit)
    _on_stop(_give_up)
    out = out and _writable(out, file)
    with _importing():
        instance = _prepare(file, settings, clock)
        from i2hs_core.engines.run import run_search
        from i2hs_core.inputs.wcnf.instance import WcnfInstance

    if isinstance(instance, WcnfInstance):
        printer = CostPrinter(clock, out)
    else:
        printer = ObjectivePrinter(clock, out, cast("ModelInstance", instance))
    _on_stop(lambda *_: clock.stop())
    result = run_search(instance.problem, settings, clock, observer=printer)
    status = printer.finish(result)
    # Python restores the default handlers as it exits, and a late signal would cost the code.
    _on_stop(signal.SIG_IGN)
    return EXIT_CODES[status]


def _writable(out: Path, file: str) -> Path:
    """Where the answer goes. A mistake is better found before the search than after it."""
    target = Path(os.path.realpath(out))
    if out.exists() and not out.is_file():
        raise I2hsError(f"--out must name a regular file, and {out} is none")
    if target == Path(os.path.realpath(file)):
        raise I2hsError(f"--out would overwrite the input, {out}")
    folder = next(filter(Path.exists, target.parents))
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise I2hsError(f"{out}: cannot write into {folder}")
    return target


@contextmanager
def _importing() -> Iterator[None]:
    """Modules last for good, and searching them for garbage is a good part of a small solve."""
    gc.disable()
    yield
    gc.freeze()
    gc.enable()


def _prepare(file: str, settings: Settings, clock: Clock) -> Instance:
    """Check and read first, so that no mistake waits for the kernels to compile."""
    from i2hs_core.engines.kernels import engines_for, ensure_compiled
    from i2hs_core.inputs.load import load_to_solve
    from i2hs_core.ipu.open import preflight

    preflight(settings)
    signal.signal(signal.SIGALRM, lambda *_: _give_up() if clock.expired else None)
    signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
    try:
        with clock.phase("read"):
            instance = load_to_solve(file, settings)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    before = clock.elapsed
    engines = engines_for(instance.problem, settings.search)
    ensure_compiled(lambda text: print(comment_line(text), end="", flush=True), engines)
    clock.limit += clock.elapsed - before
    return instance


def _on_stop(handler: Callable[..., None] | signal.Handlers) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, handler)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def _give_up(*_: object) -> None:
    """Before the search there is nothing to save, and no exception could be sure to get out."""
    signal.pthread_sigmask(signal.SIG_BLOCK, (*STOP_SIGNALS, signal.SIGALRM))
    try:
        os.write(sys.stdout.fileno(), status_line(Status.UNKNOWN).encode())
    finally:
        os._exit(EXIT_CODES[Status.UNKNOWN])
