"""Carrying out `i2hs run` and `i2hs trial`."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

from i2hs_cli.batch_options import checked_settings, flow_parameters, quiet_prefect
from i2hs_cli.main import STOP_SIGNALS
from i2hs_cli.terminal import Terminal, print_summary, print_trial
from i2hs_core.batch.allocation import UNANSWERED
from i2hs_core.batch.deadline import deadline_of
from i2hs_core.batch.supervisor import SOLVERS
from i2hs_core.batch.watch import CancelledError
from i2hs_core.engines.kernels import ensure_compiled
from i2hs_core.errors import SettingsError
from i2hs_core.ipu.open import preflight
from i2hs_core.settings import Settings
from i2hs_core.settings.load import given_flags

if TYPE_CHECKING:
    from i2hs_core.trial.design import Trial

_SOME_UNANSWERED = 1
_NO_REPORT = 2


def run_batch(catalog: Path, flags: dict[str, Any], *, resume: bool) -> int:
    """The exit code."""
    settings = checked_settings(catalog, flags)
    parameters = flow_parameters(catalog, flags, settings) | {"resume": resume}

    def work(terminal: Terminal) -> None:
        if not settings.batch.dask:
            ensure_compiled(terminal.say)
            SOLVERS.start()
        _launch("nightly", parameters | _fixed_deadline(settings), terminal)

    return _carry_out(work, "The same command with --resume finishes the run.")


def run_trial(design: Trial, flags: dict[str, Any]) -> int:
    for machine in design.machines if not design.settings.batch.token_block else ():
        preflight(design.settings_of(machine))
    flat = design.settings.flat()
    parameters = {
        "run": design.run_id,
        "ipu": design.machines,
        "repeats": design.repeats,
        "seconds": design.seconds,
        "jobs": len(design.jobs),
        "settings": {name: flat[name] for name in given_flags(flags)},
    }
    work = partial(_launch, "trial", parameters)
    return _carry_out(work, "The calls that were made are in the view trial_calls.")


def _carry_out(work: Callable[[Terminal], None], if_stopped: str) -> int:
    terminal, signalled = Terminal(), _interrupt_on_signals()
    try:
        work(terminal)
    except BaseException as error:
        # Some libraries wrap an interrupt in an error of their own.
        if not (signalled.is_set() or isinstance(error, CancelledError)):
            raise
        if not (terminal.report or terminal.trial):
            print(f"Stopped. {if_stopped}", file=sys.stderr)
            return 128 + signal.SIGINT
    return _conclude(terminal)


def _interrupt_on_signals() -> Event:
    signalled = Event()

    def interrupt(*_: object) -> None:
        signalled.set()
        raise KeyboardInterrupt

    for number in STOP_SIGNALS:
        signal.signal(number, interrupt)
    return signalled


def _conclude(terminal: Terminal) -> int:
    if terminal.trial:
        print_trial(terminal.trial)
        return 0
    if terminal.report is None:
        return _NO_REPORT
    print_summary(terminal.report)
    return _SOME_UNANSWERED if any(terminal.report.counts[each] for each in UNANSWERED) else 0


def _fixed_deadline(settings: Settings) -> dict[str, str]:
    """A duration counts from now, so Prefect's start-up is inside it."""
    deadline = deadline_of(settings.batch)
    if deadline and deadline < datetime.now(UTC):
        raise SettingsError(f"the deadline {settings.batch.deadline} has passed")
    return {"deadline": deadline.isoformat(timespec="seconds")} if deadline else {}


def _launch(name: str, parameters: dict[str, Any], terminal: Terminal) -> None:
    quiet_prefect("CRITICAL")
    with terminal:
        from i2hs_flows.launch import ServerLostError, launch

        try:
            return launch(parameters, terminal, name)
        except ServerLostError as error:
            terminal.say(f"i2hs: {error}, so the UI lacks the end of this run")
    code = _conclude(terminal)
    sys.stdout.flush()
    os._exit(code)
