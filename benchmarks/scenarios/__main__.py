"""Every scenario of a folder, by i2hs and its peers, judged by an outside checker.

python -m benchmarks.scenarios DATA/scenarios CHECKER [--solvers i2hs,highs,cp-sat] [--workers N]
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

from benchmarks.measure import run_i2hs

# A peer's reading and building, and its overrun of the limit, may take this long.
_GRACE_SECONDS = 60


def _ours(solver: str, folder: Path, plan: Path, given: argparse.Namespace) -> str:
    flags = ["--time-limit", given.time_limit, "--seed", given.seed, "--cores", given.cores]
    command = ["schedule", folder, "--out", plan, *flags]
    if solver == "i2hs":
        run = run_i2hs(*command)
    else:
        run = run_i2hs(solver.partition(":")[2], *command, module="benchmarks.scenarios.ablations")
    proved = re.findall(r"(?m)^ *(?:Shortfall bound|Quality) +(.*)", run.output)
    return f"{run.seconds:.1f} s, {run.megabytes} MB; {'; '.join(proved)}"


def _peer(name: str, folder: Path, plan: Path, seconds: float) -> str:
    command = [sys.executable, "-m", "benchmarks.scenarios.peers", name, folder, plan, str(seconds)]
    try:
        return subprocess.check_output(command, text=True, timeout=seconds + _GRACE_SECONDS).strip()
    except subprocess.SubprocessError as error:
        return type(error).__name__


def _row(given: argparse.Namespace, job: tuple[Path, str]) -> str:
    folder, solver = job
    with tempfile.TemporaryDirectory() as scratch:
        plan = Path(scratch, "plan.csv")
        if solver == "i2hs" or solver.startswith("without:"):
            about = _ours(solver, folder, plan, given)
        else:
            about = _peer(solver, folder, plan, given.time_limit)
        judged = subprocess.run(
            [sys.executable, given.checker, folder, plan], capture_output=True, check=False
        )
    verdict = json.loads(judged.stdout)
    if not verdict["valid"] or not verdict["contacts"]:
        return f"| {folder.name} | {solver} | {verdict.get('reason', 'no plan')} | | {about} |"
    objective = {
        "cost": f"price {verdict['price']:,.0f}",
        "data": f"{verdict['sent_gb']:,.0f} GB",
    }.get(
        tomllib.loads((folder / "scenario.toml").read_text())["objective"],
        f"{verdict['hours']:,.1f} h",
    )
    shortfall = f"{verdict['shortfall_minutes']:,.1f}"
    return f"| {folder.name} | {solver} | {shortfall} | {objective} | {about} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", type=Path)
    parser.add_argument("checker", type=Path, help="takes a folder and a plan, and prints JSON")
    parser.add_argument("--only", default="*", help="a pattern of the scenarios' names")
    parser.add_argument("--solvers", default="i2hs,highs,cp-sat", help="or without:ABLATION")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cores", type=int, default=1, help="for i2hs")
    parser.add_argument("--workers", type=int, default=1)
    given = parser.parse_args()
    folders = [path.parent for path in given.scenarios.glob(f"{given.only}/scenario.toml")]
    print("| Scenario | Solver | Shortfall, minutes | Objective | |\n|---|---|--:|--:|---|")
    with ThreadPoolExecutor(given.workers) as pool:
        jobs = product(sorted(folders), given.solvers.split(","))
        for row in pool.map(partial(_row, given), jobs):
            print(row, flush=True)


if __name__ == "__main__":
    main()
