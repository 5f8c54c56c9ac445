"""Each run as a command on a core of its own, with its answer judged by the checker."""

import json
import os
import queue
import re
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import cycle, islice
from pathlib import Path

from benchmarks.maxsat.rows import Row, Run
from benchmarks.measure import Limits, run_i2hs
from benchmarks.models.peers import GRACE_SECONDS, PEERS
from i2hs_core.errors import SettingsError

OURS = "i2hs, paper, without:NAME[+NAME]"

# A peer's reading and building are not timed, but they must end some time.
_BUILDING_SECONDS = 120
_STATUSES = {0: "unknown", 10: "feasible", 20: "infeasible", 30: "optimal"}


def flags_of(solver: str) -> list[str]:
    match solver.split(":"):
        case ["i2hs"]:
            return []
        case ["paper"]:
            return ["--method", "paper"]
        case ["without", names]:
            return ["--without", names.replace("+", ",")]
    raise SettingsError(f"no solver is called {solver}; choose from {', '.join(PEERS)}, {OURS}")


@dataclass(frozen=True)
class Runner:
    folder: Path
    checker: Path
    megabytes: int

    def run_all(self, runs: list[Run], workers: int) -> Iterator[Row]:
        free: queue.SimpleQueue[int] = queue.SimpleQueue()
        for core in islice(cycle(sorted(os.sched_getaffinity(0))), workers):
            free.put(core)

        def on_a_free_core(run: Run) -> Row:
            core = free.get()
            try:
                return self._judged(run, core)
            finally:
                free.put(core)

        threads = ThreadPoolExecutor(workers)
        try:
            for done in as_completed([threads.submit(on_a_free_core, run) for run in runs]):
                yield done.result()
        finally:
            threads.shutdown(cancel_futures=True)

    def _judged(self, run: Run, core: int) -> Row:
        with tempfile.TemporaryDirectory() as scratch:
            answer = Path(scratch, "answer.sol")
            limits = Limits(run.time_limit + GRACE_SECONDS, self.megabytes, core)
            row = (self._peer if run.solver in PEERS else self._ours)(run, answer, limits)
            if row.status not in ("feasible", "optimal"):
                return row
            command = [sys.executable, self.checker, self.folder / run.instance, answer]
            checked = subprocess.run(command, capture_output=True, text=True)
        verdict = json.loads(checked.stdout or "{}")
        if not verdict.get("valid"):
            reason = verdict.get("reason") or checked.stderr.strip().rpartition("\n")[2]
            return replace(row, status="wrong", error=reason)
        return replace(row, cost=Fraction(str(verdict["objective"])))

    def _ours(self, run: Run, answer: Path, limits: Limits) -> Row:
        flags = ["--time-limit", run.time_limit, "--seed", run.seed, *flags_of(run.solver)]
        command = "solve", self.folder / run.instance, "--out", answer, *flags
        ran = run_i2hs(*command, module="benchmarks.models.telling", limits=limits)
        details: dict[str, object] = {"megabytes": ran.megabytes}
        if ran.code not in _STATUSES:
            error = f"the command ended with code {ran.code}"
            return Row(run, "error", ran.seconds, error=error, details=details)
        if finders := re.findall(r"(?m)^c Found by (\w+)", ran.output):
            details["found_by"] = finders[-1]
        bounds = re.findall(r"(?m)^c [LU]B (\S+)", ran.output)
        bound = Fraction(bounds[-1]) if bounds else None
        return Row(run, _STATUSES[ran.code], ran.seconds, bound=bound, details=details)

    def _peer(self, run: Run, answer: Path, limits: Limits) -> Row:
        limits = limits._replace(seconds=limits.seconds + _BUILDING_SECONDS)
        files = self.folder / run.instance, self.checker, answer
        arguments = run.solver, *files, run.time_limit, run.seed
        ran = run_i2hs(*arguments, module="benchmarks.models.peers", limits=limits)
        details: dict[str, object] = {"megabytes": ran.megabytes}
        if ran.code:
            killed = -ran.code in (signal.SIGKILL, signal.SIGALRM)
            error = "killed at a limit" if killed else f"the process ended with code {ran.code}"
            return Row(run, "error", ran.seconds, error=error, details=details)
        said = json.loads(ran.output.splitlines()[-1])
        if said["infeasible_share"] is not None:
            details["infeasible_share"] = said["infeasible_share"]
        status = "optimal" if said["proved"] else "feasible" if answer.exists() else "unknown"
        return Row(run, status, said["seconds"], details=details)
