"""Time to the first model and peak memory of `i2hs solve`, at 5 million clauses and a tenth.

python -m benchmarks.scale [--clauses N] [--linger SECONDS]
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from i2hs_core.engines.kernels import ensure_compiled

_SOFT_SHARE = 0.1
_CLAUSES_PER_VARIABLE = 5
# As in real encodings, a clause joins variables that are numbered close together.
_NEIGHBOURHOOD = 200
_LINES_AT_ONCE = 100_000


def write_instance(path: Path, clauses: int) -> None:
    """Hard 3-clauses that a hidden assignment satisfies, and weighted soft units."""
    rng = np.random.default_rng(1)
    variables, soft = clauses // _CLAUSES_PER_VARIABLE, int(clauses * _SOFT_SHARE)
    hidden = rng.choice((-1, 1), variables)
    with path.open("w") as file:
        for done in range(soft, clauses, _LINES_AT_ONCE):
            count = min(_LINES_AT_ONCE, clauses - done)
            near = rng.integers(variables, size=(count, 1))
            chosen = (near + rng.integers(_NEIGHBOURHOOD, size=(count, 3))) % variables
            # Signs that lean one way make the hard clauses easy, so that size alone is measured.
            signs = rng.choice((-1, 1), (count, 3), p=(0.8, 0.2))
            broken = (signs != hidden[chosen]).all(axis=1)
            signs[broken, 0] *= -1
            file.writelines(f"h {a} {b} {c} 0\n" for a, b, c in ((chosen + 1) * signs).tolist())
        units = rng.permutation(variables)[:soft] + 1
        file.writelines(map("{} {} 0\n".format, rng.integers(1, 100, soft), units))


def measure(path: Path, linger: float) -> tuple[float, float, float]:
    """Seconds to the first model, seconds from SIGTERM to the end, and peak megabytes."""
    began = time.monotonic()
    command = [sys.executable, "-m", "i2hs_cli", "solve", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout is not None
        if not any(line.startswith("o ") for line in process.stdout):
            raise SystemExit("the solver gave no model")
        first_model = time.monotonic() - began
        time.sleep(linger)
        os.kill(process.pid, signal.SIGTERM)
        stopped = time.monotonic()
        if "\nv " not in process.stdout.read():
            raise SystemExit("the solver printed no v line")
        usage = os.wait4(process.pid, 0)[2]
        return first_model, time.monotonic() - stopped, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clauses", type=int, default=5_000_000)
    parser.add_argument("--linger", type=float, default=10, help="search on after the first model")
    arguments = parser.parse_args()
    ensure_compiled(print)
    print("| Clauses | File, MB | First model, s | Exit after SIGTERM, s | Peak memory, MB |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "generated.wcnf")
        for clauses in (arguments.clauses // 10, arguments.clauses):
            write_instance(path, clauses)
            first_model, leaving, peak = measure(path, arguments.linger)
            size = path.stat().st_size / 1e6
            print(f"| {clauses:,} | {size:.0f} | {first_model:.1f} | {leaving:.2f} | {peak:.0f} |")


if __name__ == "__main__":
    main()
