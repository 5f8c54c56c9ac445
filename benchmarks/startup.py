"""How long the command takes when it has next to nothing to do.

python -m benchmarks.startup
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

_TINY = "2 1 2 3 0\nh -1 2 0\nh 1 -2 0\n5 -1 -2 0\n120 1 2 -3 0\n100 3 0\n"
_REPEATS = 7


def _report(title: str, arguments: list[str], code: int, folder: Path) -> None:
    def cpu() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    def once() -> tuple[float, float]:
        began, used = time.perf_counter(), cpu()
        run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        if run.returncode != code:
            raise SystemExit(run.stderr)
        return time.perf_counter() - began, cpu() - used

    command = [str(Path(sys.executable).with_name("i2hs")), *arguments]
    once()  # This one may compile the kernels.
    wall, processor = map(median, zip(*(once() for _ in range(_REPEATS)), strict=True))
    print(f"| {title} | {wall:.2f} | {processor:.2f} |", flush=True)


def main() -> None:
    print(f"| Command | Seconds, median of {_REPEATS} | CPU seconds |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "tiny.wcnf").write_text(_TINY)
        _report("`i2hs --help`", ["--help"], 0, folder)
        _report("`i2hs solve` on six clauses", ["solve", "tiny.wcnf"], 30, folder)
        (folder / "i2hs.toml").write_text("time_limit = 10\n")
        _report("the same with a settings file", ["solve", "tiny.wcnf"], 30, folder)


if __name__ == "__main__":
    main()
