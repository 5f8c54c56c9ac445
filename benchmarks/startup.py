"""How long the command takes when it has next to nothing to do, and the first time.

python -m benchmarks.startup
"""

import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from i2hs_core.engines.registry import ENGINES
from i2hs_core.examples.tables import pass_table
from i2hs_core.settings import GROUPS

_TINY = "2 1 2 3 0\nh -1 2 0\nh 1 -2 0\n5 -1 -2 0\n120 1 2 -3 0\n100 3 0\n"
_REPEATS = 7


_GROUP = """
import sys, time
from i2hs_core.engines.clauses.warm_up import GROUPS
began = time.process_time()
list(GROUPS)[int(sys.argv[1])]()
print(time.process_time() - began)
"""


def _timed(
    arguments: list[str], code: int, folder: Path, environment: dict[str, str] | None = None
) -> tuple[float, float]:
    """Seconds on the clock, and of all processes."""

    def cpu() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    command = [str(Path(sys.executable).with_name("i2hs")), *arguments]
    began, used = time.perf_counter(), cpu()
    run = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if run.returncode != code:
        raise SystemExit(run.stderr)
    return time.perf_counter() - began, cpu() - used


def _report(title: str, arguments: list[str], code: int, folder: Path) -> None:
    _timed(arguments, code, folder)  # This one may compile the kernels.
    runs = (_timed(arguments, code, folder) for _ in range(_REPEATS))
    wall, processor = map(median, zip(*runs, strict=True))
    print(f"| {title} | {wall:.2f} | {processor:.2f} |", flush=True)


def _with_empty_cache(folder: Path) -> dict[str, str]:
    return os.environ | {"NUMBA_CACHE_DIR": tempfile.mkdtemp(dir=folder)}


def _report_first_runs(folder: Path) -> None:
    (folder / "passes.csv").write_text(pass_table(satellites=4, stations=2, hours=6, seed=1))
    (folder / "needs.csv").write_text("satellite,min_contacts_per_day\nSAT-01,1\n")
    plan = ["schedule", "passes.csv", "--out", "plan.csv"]
    print("\n| First run after an installation | Seconds | CPU seconds |\n| --- | --- | --- |")
    for title, arguments, code in (
        ("A pass table", plan, 0),
        ("A scenario", [*plan, "--satellites", "needs.csv"], 0),
        ("WCNF", ["solve", "tiny.wcnf"], 30),
    ):
        wall, processor = _timed(arguments, code, folder, _with_empty_cache(folder))
        print(f"| {title} | {wall:.1f} | {processor:.1f} |", flush=True)


def _report_groups(folder: Path) -> None:
    """No number of cores compiles an engine faster than its longest group."""
    print("\n| Group of kernels | Engines | CPU seconds alone |\n| --- | --- | --- |")
    seconds = {}
    for at, (group, engines) in enumerate(GROUPS.items()):
        command = [sys.executable, "-c", _GROUP, str(at)]
        seconds[group] = float(subprocess.check_output(command, env=_with_empty_cache(folder)))
        name = group.__name__.strip("_")
        print(f"| {name} | {', '.join(engines)} | {seconds[group]:.1f} |", flush=True)
    print("\n| Engine | CPU seconds | Longest group |\n| --- | --- | --- |")
    for engine in ENGINES:
        own = [took for group, took in seconds.items() if engine in GROUPS[group]]
        print(f"| {engine} | {sum(own):.1f} | {max(own):.1f} |")


def main() -> None:
    print(f"| Command | Seconds, median of {_REPEATS} | CPU seconds |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "tiny.wcnf").write_text(_TINY)
        _report("`i2hs --help`", ["--help"], 0, folder)
        _report("`i2hs solve` on six clauses", ["solve", "tiny.wcnf"], 30, folder)
        (folder / "i2hs.toml").write_text("time_limit = 10\n")
        _report("the same with a settings file", ["solve", "tiny.wcnf"], 30, folder)
        _report_first_runs(folder)
        _report_groups(folder)


if __name__ == "__main__":
    main()
