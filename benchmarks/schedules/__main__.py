"""SatNet weeks and SPOT5 days: i2hs beside the published figures and CP-SAT with one worker.

python -m benchmarks.schedules DATA CHECKER [--workers N] [--solvers i2hs cp-sat] [--only NAME…]

DATA holds satnet/WEEK/, spot5/*.spot and spot5-best.csv. CHECKER is a script that takes `satnet`
or `spot`, the input and the plan, and prints its verdict as JSON. Every figure is the checker's.
"""

import argparse
import csv
import json
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from i2hs_core.engines.kernels import ensure_compiled

SECONDS = {"satnet": 60.0, "spot": 30.0}
COMMANDS = {"i2hs": ("i2hs_cli", "schedule"), "cp-sat": ("benchmarks.schedules.cp_sat",)}

# Hours, requests, U_rms and U_max.
MILP, PPO, TARGET = "Δ-MILP (Claudet 2022)", "PPO (Goh 2021)", "target"
REFERENCES = {
    "W10_2018": {
        MILP: (822, 203, 0.26, 0.48),
        PPO: (886, 204, 0.28, 0.71),
        TARGET: (1065, 240, 0.11, 0.29),
    },
    "W20_2018": {
        MILP: (1059, 249, 0.21, 0.64),
        PPO: (1000, 223, 0.27, 0.81),
        TARGET: (1240, 268, 0.125, 0.37),
    },
    "W40_2018": {
        MILP: (949, 223, 0.40, 1.00),
        PPO: (1058, 216, 0.39, 0.82),
        TARGET: (1260, 253, 0.245, 0.48),
    },
}


class Run(NamedTuple):
    kind: str
    path: Path
    solver: str


class Outcome(NamedTuple):
    run: Run
    seconds: float
    verdict: dict[str, Any]
    claim: str
    """What the solver says of its own plan's quality."""


def solve_and_judge(run: Run, checker: Path, scale: float, seed: int) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        plan = Path(folder, "plan.json" if run.kind == "satnet" else "plan.csv")
        options = ["--out", plan, "--time-limit", scale * SECONDS[run.kind], "--seed", seed]
        began = time.monotonic()
        solved = python("-m", *COMMANDS[run.solver], run.path, *options)
        seconds = time.monotonic() - began
        if not plan.exists():
            verdict = {"valid": False, "reason": f"no plan: {solved.stderr.strip()[-200:]}"}
        else:
            verdict = json.loads(python(checker, run.kind, run.path, plan).stdout)
    claim = re.search(r"Quality +(.*)", solved.stdout)
    print(f"{run.path.stem}, {run.solver}: {verdict}", file=sys.stderr)
    return Outcome(run, seconds, verdict, claim[1] if claim else "")


def python(*arguments: object) -> subprocess.CompletedProcess[str]:
    return subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


def print_weeks(outcomes: list[Outcome]) -> None:
    print_header("Week", "By", "Hours", "Requests", "U_rms", "U_max", "Target", "Seconds", "Claim")
    for week in dict.fromkeys(outcome.run.path.name for outcome in outcomes):
        references = REFERENCES.get(week, {})
        for name, figures in references.items():
            print_row(week, name, *figures, "", "", "")
        for run, seconds, verdict, claim in outcomes:
            if run.path.name != week:
                continue
            figures = [verdict.get(name, "") for name in ("hours", "requests", "u_rms", "u_max")]
            standing = verdict.get("reason") or against_target(figures, references.get(TARGET))
            print_row(week, run.solver, *figures, standing, f"{seconds:.1f}", claim)


def against_target(figures: list[Any], target: tuple[float, ...] | None) -> str:
    if target is None:
        return ""
    pairs = zip(figures, target, (1, 1, -1, -1), strict=True)
    return "met" if all(sign * got >= sign * wanted for got, wanted, sign in pairs) else "missed"


def print_days(outcomes: list[Outcome], published: Path) -> None:
    with published.open(newline="") as file:
        best = {row["instance"]: int(row["best_profit"]) for row in csv.DictReader(file)}
    print_header("Day", "Best published", "By", "Profit", "Seconds", "Claim")
    reached: dict[str, list[bool]] = {}
    for run, seconds, verdict, claim in outcomes:
        profit, known = verdict.get("profit", verdict.get("reason")), best.get(run.path.name)
        print_row(run.path.stem, known or "", run.solver, profit, f"{seconds:.1f}", claim)
        if known is not None:
            reached.setdefault(run.solver, []).append(verdict["valid"] and profit >= known)
    print()
    for solver, flags in reached.items():
        print(f"{solver} reaches the best published profit on {sum(flags)} of {len(flags)} days.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("checker", type=Path)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--solvers", nargs="+", default=list(COMMANDS), choices=COMMANDS)
    parser.add_argument("--only", nargs="+", help="satnet, spot, or names such as W10_2018 and 54")
    parser.add_argument("--time-scale", type=float, default=1.0, help="times 60 s and 30 s")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    inputs = [("satnet", path.parent) for path in sorted(given.data.glob("satnet/*/problem.json"))]
    days = sorted(given.data.glob("spot5/*.spot"), key=lambda path: (len(path.name), path.name))
    inputs += [("spot", path) for path in days]
    runs = [
        Run(kind, path, solver)
        for kind, path in inputs
        for solver in given.solvers
        if not given.only or {kind, path.stem} & set(given.only)
    ]
    if not runs or not given.checker.is_file():
        parser.error("there is no checker at that path" if runs else "no instance matches")
    ensure_compiled(print)
    with ThreadPoolExecutor(given.workers) as pool:
        jobs = [
            pool.submit(solve_and_judge, run, given.checker, given.time_scale, given.seed)
            for run in runs
        ]
    outcomes = [job.result() for job in jobs]
    if weeks := [outcome for outcome in outcomes if outcome.run.kind == "satnet"]:
        print_weeks(weeks)
    if spots := [outcome for outcome in outcomes if outcome.run.kind == "spot"]:
        print_days(spots, given.data / "spot5-best.csv")


if __name__ == "__main__":
    main()
