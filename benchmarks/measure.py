"""Running the real command, and measuring it from outside."""

import math
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from i2hs_core.engines.kernels import ensure_compiled

_POLL_SECONDS = 0.05
# Adding up the pages of a large process takes time, so only a young one is sampled at each poll.
_POLLS_A_SAMPLE = 10


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: int
    """The peak of the process and all below it, with each shared page counted once."""
    code: int


class Limits(NamedTuple):
    """A process is killed past these seconds or megabytes, and kept to this core."""

    seconds: float = math.inf
    megabytes: float = math.inf
    core: int | None = None


_NO_LIMITS = Limits()


def run_i2hs(*arguments: object, module: str = "i2hs_cli", limits: Limits = _NO_LIMITS) -> Measured:
    ensure_compiled(print)
    command = [sys.executable, "-m", module, *map(str, arguments)]
    began, peak, polls = time.monotonic(), 0, 0
    with tempfile.TemporaryFile("w+") as output:
        with subprocess.Popen(command, stdout=output) as child:
            if limits.core is not None:
                os.sched_setaffinity(child.pid, {limits.core})
            while child.poll() is None:
                polls += 1
                if polls < _POLLS_A_SAMPLE or polls % _POLLS_A_SAMPLE == 0:
                    peak = max(peak, _kilobytes(child.pid))
                if time.monotonic() - began > limits.seconds or peak >> 10 > limits.megabytes:
                    child.kill()
                time.sleep(_POLL_SECONDS)
        seconds = time.monotonic() - began
        output.seek(0)
        return Measured(output.read(), seconds, peak >> 10, child.returncode)


def _kilobytes(pid: int) -> int:
    process = Path(os.sep, "proc", str(pid))
    try:
        lines = (process / "smaps_rollup").read_text().splitlines()
        below = " ".join(path.read_text() for path in process.glob("task/*/children"))
    except OSError:
        return 0
    own = sum(int(line.split()[1]) for line in lines if line.startswith("Pss:"))
    return own + sum(_kilobytes(int(child)) for child in below.split())
