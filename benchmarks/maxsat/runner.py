"""Each run in a process of its own, a few at a time, with its model checked by the referee."""

import multiprocessing
import os
import signal
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import NamedTuple

from benchmarks.maxsat import ours
from benchmarks.maxsat.peers import PEERS
from benchmarks.maxsat.referee import Formula, WrongModelError, read_formula
from benchmarks.maxsat.rows import Claim, Row, Run
from i2hs_core.settings import Settings

# A run that is this far past its limit is killed, and has no answer.
GRACE_SECONDS = 10


class Job(NamedTuple):
    run: Run
    path: Path
    settings: Settings | None
    """None for a peer."""


def run_all(jobs: Iterable[Job], workers: int) -> Iterator[Row]:
    waiting = list(jobs)[::-1]
    running: dict[Connection, tuple[Run, BaseProcess]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < workers:
                job = waiting.pop()
                # A peer starts afresh, because OR-Tools and highspy cannot share a process.
                context = multiprocessing.get_context("fork" if job.settings else "spawn")
                receiver, sender = context.Pipe(duplex=False)
                process = context.Process(target=_work, args=(job, sender))
                process.start()
                sender.close()
                running[receiver] = job.run, process
            # A run's own children may hold its pipe open, so its death is looked for as well.
            ready = wait(list(running), timeout=1)
            for receiver, (run, process) in list(running.items()):
                if receiver in ready or not process.is_alive():
                    del running[receiver]
                    yield _collect(run, process, receiver)
    finally:
        for _, process in running.values():
            _end(process)


def _collect(run: Run, process: BaseProcess, receiver: Connection) -> Row:
    try:
        with receiver, suppress(EOFError):
            if receiver.poll():
                return receiver.recv()
        process.join(GRACE_SECONDS)
        if process.exitcode != -signal.SIGALRM:
            return Row(run, "error", 0, error=f"the process ended with code {process.exitcode}")
        return Row(run, "unknown", run.time_limit + (0 if run.solver == "rc2" else GRACE_SECONDS))
    finally:
        _end(process)


def _end(process: BaseProcess) -> None:
    assert process.pid is not None
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.join()


def _work(job: Job, sender: Connection) -> None:
    os.setpgid(0, 0)
    try:
        sender.send(_solve(job))
    except Exception:
        sender.send(Row(job.run, "error", 0, error=traceback.format_exc()))


def _solve(job: Job) -> Row:
    run, formula = job.run, None
    if job.settings is None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        formula = read_formula(job.path)
        solve = PEERS[run.solver](formula, run.seed)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_REAL, run.time_limit + GRACE_SECONDS)
    began = time.monotonic()
    claim = ours.solve(job.path, job.settings) if job.settings else solve(run.time_limit)
    seconds = time.monotonic() - began
    signal.setitimer(signal.ITIMER_REAL, 0)
    return judge(run, claim, seconds, formula or read_formula(job.path))


def judge(run: Run, claim: Claim, seconds: float, formula: Formula) -> Row:
    if claim.true_variables is None:
        return Row(run, claim.status, seconds, bound=claim.bound, details=claim.details)
    try:
        cost = formula.cost(claim.true_variables)
    except WrongModelError as error:
        return Row(run, "wrong", seconds, error=str(error))
    if claim.cost not in (None, cost):
        return Row(run, "wrong", seconds, error=f"it claims {claim.cost}; the model costs {cost}")
    bound = cost if claim.status == "optimal" and claim.bound is None else claim.bound
    return Row(run, claim.status, seconds, cost, bound, details=claim.details)
