"""What a batch costs beyond its solving, with the real command and the embedded Prefect server.

python -m benchmarks.batch trivial 2000    wall time an instance, and the flow's memory
python -m benchmarks.batch busy 30         how much of the cores goes to instances of 10 s
"""

import argparse
import os
import random
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from i2hs_core.engines.kernels import ensure_compiled
from i2hs_core.store.connection import connect

_BUSY_SECONDS = 10
_PER_FOLDER = 1000
_ROLES = {"i2hs_flows.server_process": "server", "i2hs_core.batch.forkserver": "solvers"}


@dataclass
class Usage:
    """By role: flow, server and solvers."""

    wall: float = 0.0
    cpu: dict[str, float] = field(default_factory=dict)
    peak: dict[str, int] = field(default_factory=dict)

    def look(self, role: str, process: psutil.Process) -> None:
        times = process.cpu_times()
        reaped = times.children_user + times.children_system if role == "solvers" else 0
        status = Path(f"/proc/{process.pid}/status").read_text().split()
        self.peak[role] = int(status[status.index("VmHWM:") + 1]) << 10
        self.cpu[role] = times.user + times.system + reaped


def trivial(number: int) -> str:
    """Each has its own weights, so that none is reused."""
    return f"h -1 -2 0\nh -2 -3 0\n{number + 1} 1 0\n{number + 5} 2 0\n3 3 0\n4 1 3 0\n"


def unprovable(number: int) -> str:
    chance = random.Random(number)
    lines = []
    for _ in range(3000):
        literals = (each * chance.choice((1, -1)) for each in chance.sample(range(1, 301), 3))
        lines.append(f"{chance.randint(1, 9)} {' '.join(map(str, literals))} 0\n")
    return "".join(lines)


def run(folder: Path, catalog: str, workers: int) -> Usage:
    environment = {name: value for name, value in os.environ.items() if "PREFECT_" not in name}
    environment["PREFECT_HOME"] = str(folder / "prefect")
    flags = [f"--store={catalog}-store", f"--workers={workers}", f"--time-limit={_BUSY_SECONDS}"]
    command = [sys.executable, "-m", "i2hs_cli", "run", catalog, *flags]
    usage, began = Usage(), time.monotonic()
    flow = psutil.Popen(command, cwd=folder, env=environment, stdout=subprocess.DEVNULL)
    while flow.poll() is None:
        with suppress(psutil.Error, OSError, ValueError):
            usage.look("flow", flow)
            for child in flow.children():
                for role in {_ROLES[word] for word in child.cmdline() if word in _ROLES}:
                    usage.look(role, child)
        with suppress(psutil.TimeoutExpired):
            flow.wait(0.25)
    usage.wall = time.monotonic() - began
    if flow.returncode:
        sys.exit(f"i2hs run ended with exit code {flow.returncode}")
    return usage


def show(folder: Path, usage: Usage, count: int, workers: int) -> None:
    store = folder / "catalog-store"
    with connect(store) as database:
        turns = database.execute("SELECT epoch(finished_at), seconds FROM results ORDER BY 1")
        ends, seconds = zip(*turns.fetchall(), strict=True)
    with closing(sqlite3.connect(folder / "prefect/prefect.db")) as records:
        query = "SELECT count(*) - 1 FROM task_run WHERE state_type = 'COMPLETED'"
        [recorded] = records.execute(query).fetchone()
    span, tenth = ends[-1] - ends[0] + seconds[0], max(1, count // 10)
    first, last = (ends[tenth] - ends[0]) / tenth, (ends[-1] - ends[-1 - tenth]) / tenth
    print(f"{len(ends):,} results on {workers} workers; {recorded:,} tasks in Prefect's records")
    print(f"wall time: {usage.wall:.1f} s, of which start and finish {usage.wall - span:.1f} s")
    print(f"an instance: {usage.wall / count:.4f} s (first tenth {first:.4f}, last {last:.4f})")
    for role, cpu in usage.cpu.items():
        print(f"{role}: {cpu / count:.4f} s of CPU an instance, peak {usage.peak[role] >> 20} MB")
    solving = usage.cpu["solvers"] / workers
    print(f"cores busy solving, by CPU time: {solving / usage.wall:.1%} of the whole command")
    print(f"workers with a child: {sum(seconds) / workers / span:.1%} from first turn to last")
    for name, place in (("store", store), ("Prefect's home", folder / "prefect")):
        files = [path for path in place.rglob("*") if path.is_file()]
        size = sum(path.stat().st_blocks * 512 for path in files)
        parquet = sum(path.suffix == ".parquet" for path in files)
        print(f"{name}: {size / count / 1024:.1f} KB an instance, {parquet} Parquet files")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=("trivial", "busy"))
    parser.add_argument("instances", type=int)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    make = trivial if arguments.kind == "trivial" else unprovable
    ensure_compiled(print)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for number in range(arguments.instances):
            path = folder / f"catalog/{number // _PER_FOLDER}/{number}.wcnf"
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(make(number))
        # A first night creates Prefect's database, which happens once per installation.
        (folder / "first.wcnf").write_text(trivial(0))
        run(folder, "first.wcnf", arguments.workers)
        usage = run(folder, "catalog", arguments.workers)
        show(folder, usage, arguments.instances, arguments.workers)


if __name__ == "__main__":
    main()
