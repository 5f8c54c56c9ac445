"""Run solvers side by side on a folder of integer models, judge every answer, and write tables.

    python -m benchmarks.models FOLDER CHECKER --best BEST.csv --time-limit 20 --out DIR

CHECKER is a script that takes a model and an answer, and prints a verdict as JSON. Rows are
appended to DIR/rows.jsonl as they come, and a second call runs only what is missing. The tables
show every solver that DIR has at this time limit, and BEST.csv's own columns as "NAME, recorded".
Worker n keeps to the nth core allowed, so give two calls at once different cores by `taskset`.
The exit code is 1 if i2hs fails or says anything wrong.
"""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from benchmarks.maxsat.rows import Run, append_row, read_rows
from benchmarks.models.peers import PEERS
from benchmarks.models.runner import OURS, Runner, flags_of
from benchmarks.models.standings import fault, read_known, read_recorded
from benchmarks.models.tables import markdown, progress_line
from i2hs_core.errors import I2hsError


def main() -> int:
    given = _arguments()
    known = {name: best for name, best in read_known(given.best).items() if given.only.search(name)}
    if not known:
        raise I2hsError(f"no model in {given.best} matches")
    out = given.out or Path(tempfile.mkdtemp(prefix="models-"))
    out.mkdir(parents=True, exist_ok=True)
    kept = out / "rows.jsonl"
    runs = [
        Run(solver, name, given.time_limit, seed)
        for seed in given.seeds
        for solver in given.solvers
        for name in known
    ]
    done = read_rows(kept)
    missing = [run for run in runs if run not in done]
    runner = Runner(given.folder, given.checker, given.megabytes)
    for count, row in enumerate(runner.run_all(missing, given.workers), 1):
        append_row(kept, row)
        print(f"[{count}/{len(missing)}] {progress_line(row, known[row.run.instance])}", flush=True)
    rows = [row for row in read_rows(kept).values() if row.run.time_limit == given.time_limit]
    rows = [row for row in (*rows, *read_recorded(given.best)) if row.run.instance in known]
    tables = markdown(rows, known)
    (out / "tables.md").write_text(tables)
    print(f"\n{tables}\nRows and tables are in {out}")
    ours = [row for row in rows if row.run in runs and row.run.solver not in PEERS]
    return int(any(fault(row, known[row.run.instance]) for row in ours))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("checker", type=Path)
    add("--best", type=Path, required=True, help="CSV of path, sense, best_known and optimal")
    add("--solvers", type=_solvers, default=["i2hs", *PEERS], help=f"{', '.join(PEERS)}, {OURS}")
    add("--only", type=re.compile, default="", metavar="REGEX", help="models whose path matches")
    add("--time-limit", type=float, default=20.0)
    add("--megabytes", type=int, default=2048, help="a run that takes more is killed")
    add("--workers", type=int, default=1)
    add("--seeds", "--seed", type=_seeds, default=[0], help="such as 0,1,2")
    add("--out", type=Path, help="the folder to write to and resume from (default: a new one)")
    return parser.parse_args()


def _seeds(listed: str) -> list[int]:
    return list(dict.fromkeys(map(int, listed.split(","))))


def _solvers(listed: str) -> list[str]:
    solvers = list(dict.fromkeys(listed.split(",")))
    for solver in set(solvers) - set(PEERS):
        flags_of(solver)
    return solvers


if __name__ == "__main__":
    try:
        sys.exit(main())
    except I2hsError as error:
        sys.exit(str(error))
