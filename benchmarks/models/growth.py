"""How the time and memory to read a model, and to reach a first answer, grow with its size.

python -m benchmarks.models.growth [--powers 4 5 6 7] [--formats lp mps opb]

Each model gives every job to one of a few machines, within the machines' capacities, so that
setting nothing is no answer. Seconds count from the start of reading, with the kernels loaded.
"""

import argparse
import json
import re
import tempfile
from pathlib import Path
from random import Random

import highspy

from benchmarks.measure import run_i2hs
from i2hs_core import read
from i2hs_core.engines import kernels
from i2hs_core.engines.run import run_search
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.settings import Settings

_CHOICES, _JOBS_A_MACHINE = 5, 20
# Each capacity is this many times the load of a planted answer.
_ROOM = 1.2
_PATIENCE_SECONDS = 300


def _write(path: Path, coefficients: int) -> None:
    """A variable stands in two rows: its job's and its machine's."""
    random, jobs = Random(1), coefficients // (2 * _CHOICES)
    machines = range(max(_CHOICES, jobs // _JOBS_A_MACHINE))
    loads: list[list[str]] = [[] for _ in machines]
    planted, rows = [0] * len(machines), []
    names = [f"x{number + 1}" for number in range(jobs * _CHOICES)]
    for job in range(jobs):
        own = names[job * _CHOICES : (job + 1) * _CHOICES]
        rows.append(f"+1 {' +1 '.join(own)} = 1")
        options = [
            (machine, random.randint(5, 25)) for machine in random.sample(machines, _CHOICES)
        ]
        for name, (machine, size) in zip(own, options, strict=True):
            loads[machine].append(f"-{size} {name}")
        machine, size = random.choice(options)
        planted[machine] += size
    for terms, load in zip(loads, planted, strict=True):
        rows.append(f"{' '.join(terms)} >= {-int(_ROOM * load)}")
    costs = [f"+{random.randint(10, 50)} {name}" for name in names]
    if path.suffix == ".opb":
        header = f"* #variable= {len(names)} #constraint= {len(rows)}\nmin: {' '.join(costs)}"
        path.write_text(" ;\n".join((header, *rows, "")))
        return
    lines = "Minimize", *costs, "Subject To", *rows, "Binary", *names, "End\n"
    path.with_suffix(".lp").write_text("\n".join(lines))
    if path.suffix == ".mps":
        highs = highspy.Highs()
        highs.silent()
        highs.readModel(str(path.with_suffix(".lp")))
        highs.writeModel(str(path))


class _UntilAnswered(Observer):
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.seconds: float | None = None

    def model(self, cost: object, model: object) -> None:
        self.seconds = self.seconds or self._clock.elapsed
        self._clock.stop()


def _measure(path: Path) -> None:
    """In a fresh process, whose peak memory is then this model's alone."""
    kernels.load(["integer"])
    clock = Clock(_PATIENCE_SECONDS)
    problem = read(path)
    reading = clock.elapsed, _peak_megabytes()
    first = _UntilAnswered(clock)
    run_search(problem, Settings(), clock, observer=first)
    print(json.dumps([*reading, first.seconds, _peak_megabytes()]))


def _peak_megabytes() -> int:
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) >> 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--powers", type=int, nargs="+", default=[4, 5, 6, 7])
    parser.add_argument("--formats", nargs="+", choices=["lp", "mps", "opb"], default=["lp", "opb"])
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.measure:
        _measure(given.measure)
        return
    print("| Format | Coefficients | Read, s | Read, MB | First answer, s | First answer, MB |")
    print("|---|--:|--:|--:|--:|--:|")
    for suffix in given.formats:
        for power in given.powers:
            with tempfile.TemporaryDirectory() as scratch:
                path = Path(scratch, f"jobs.{suffix}")
                _write(path, 10**power)
                run = run_i2hs("--measure", path, module="benchmarks.models.growth")
            print(f"| {suffix} | {10**power:,} | {_cells(run.output, run.megabytes)} |", flush=True)


def _cells(output: str, sampled_megabytes: int) -> str:
    """The peak that was sampled from outside includes the processes that the search forks."""
    if not output:
        return "failed | | | "
    reading, megabytes, first, peak = json.loads(output)
    answered = "none" if first is None else f"{first:.2f}"
    return f"{reading:.2f} | {megabytes} | {answered} | {max(peak, sampled_megabytes)}"


if __name__ == "__main__":
    main()
