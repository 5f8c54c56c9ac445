"""A large, contended pass table: our time, memory and gap, beside HiGHS and CP-SAT on one core.

python -m benchmarks.pass_table [--passes N] [--time-limit S] [--objective NAME] [--write FILE]
"""

import argparse
import csv
import math
import re
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime
from itertools import compress, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.measure import run_i2hs
from i2hs_core.examples.tables import pass_table
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Rows

SATELLITES, STATIONS = 220, 12
# A little under what that constellation gives, so that the table can be cut to size.
_PASSES_AN_HOUR = 570


class Row(NamedTuple):
    start: int
    end: int
    satellite: str
    station: str
    request: str
    worth: int


def generate(passes: int, seed: int) -> str:
    text = pass_table(SATELLITES, STATIONS, 1 + passes / _PASSES_AN_HOUR, seed)
    return "".join(text.splitlines(keepends=True)[: 1 + passes])


def read_rows(path: Path, objective: str) -> list[Row]:
    rows = []
    with path.open(newline="") as file:
        for row in csv.DictReader(file):
            start, end = (int(datetime.fromisoformat(row[k]).timestamp()) for k in ("start", "end"))
            worth = int(row["priority"]) if objective == "priority" else end - start
            rows.append(Row(start, end, row["satellite"], row["station"], row["request"], worth))
    return rows


def judge(plan: list[Row], table: list[Row]) -> int:
    """A plan's worth, by the same referee for every solver."""
    assert set(plan) <= set(table) and len({row.request for row in plan}) == len(plan)
    lanes = defaultdict(list)
    for row in sorted(plan):
        lanes[row.satellite].append(row)
        lanes[row.station].append(row)
    assert all(a.end <= b.start for lane in lanes.values() for a, b in pairwise(lane))
    return sum(row.worth for row in plan)


def ours(table: Path, seconds: float, objective: str) -> tuple[list[Row], str]:
    plan = table.with_name("plan.csv")
    flags = ["--out", plan, "--time-limit", seconds, "--objective", objective]
    run = run_i2hs("schedule", table, *flags)
    quality = re.findall(r"Quality +(.*)", run.output)[0]
    return read_rows(plan, objective), f"{run.seconds:.1f} s, {run.megabytes} MB; {quality}"


def highs(rows: list[Row], seconds: float) -> tuple[list[Row], str]:
    """On the cliques, with all the time for its search."""
    from benchmarks.highs import solve_with_highs

    lanes, requests = _lanes_and_requests(rows)
    cliques = Rows.of([*requests, *(each for lane in lanes for each in _cliques(lane, rows))])
    model = LinearModel(-np.array([row.worth for row in rows]))
    model.require(cliques, -1, -1)
    taken, about = solve_with_highs(model, len(rows), seconds)
    return list(compress(rows, taken)), about


def _lanes_and_requests(rows: list[Row]) -> tuple[list[list[int]], list[list[int]]]:
    lanes, requests = defaultdict(list), defaultdict(list)
    for number, row in sorted(enumerate(rows), key=lambda pair: pair[1]):
        lanes[row.satellite].append(number)
        lanes[row.station].append(number)
        requests[row.request].append(number)
    return list(lanes.values()), list(requests.values())


def cp_sat(rows: list[Row], seconds: float, form: str) -> tuple[list[Row], str]:
    """CP-SAT has all the time for its search: reading and building the model are not counted."""
    from ortools.sat.python import cp_model

    model: Any = cp_model.CpModel()
    taken = [model.new_bool_var("") for _ in rows]
    lanes, requests = _lanes_and_requests(rows)
    for alternatives in requests:
        model.add_at_most_one(taken[number] for number in alternatives)
    for lane in lanes:
        if form == "intervals":
            span = model.new_optional_fixed_size_interval_var
            spans = [span(rows[n].start, rows[n].end - rows[n].start, taken[n], "") for n in lane]
            model.add_no_overlap(spans)
        else:
            for clique in _cliques(lane, rows):
                model.add_at_most_one(taken[number] for number in clique)
    model.maximize(cp_model.LinearExpr.weighted_sum(taken, [row.worth for row in rows]))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    # On a table of this size, presolve alone can take all the time.
    if form == "cliques-at-once":
        solver.parameters.cp_model_presolve = False
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.parameters.linearization_level = 0
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return [], f"no plan in {solver.wall_time:.1f} s"
    plan = [row for row, bit in zip(rows, taken, strict=True) if solver.value(bit)]
    return plan, f"{solver.wall_time:.1f} s; its bound is {solver.best_objective_bound:,.0f}"


def _cliques(lane: list[int], rows: list[Row]) -> list[list[int]]:
    cliques, open_now = [], []
    for number, following in pairwise([*lane, None]):
        open_now.append(number)
        moment = math.inf if following is None else rows[following].start
        staying = [other for other in open_now if rows[other].end > moment]
        if len(staying) < len(open_now) > 1:
            cliques.append(open_now)
        open_now = staying
    return cliques


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--passes", type=int, default=100_000)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--objective", default="priority", choices=("priority", "contact-time"))
    parser.add_argument("--seed", type=int, default=1)
    forms = ("cliques", "cliques-at-once", "intervals")
    parser.add_argument("--cp-sat", nargs="*", default=forms, choices=forms, help="its models")
    parser.add_argument("--write", type=Path, help="only write the table to this file")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        table = given.write or Path(folder, "passes.csv")
        table.write_text(generate(given.passes, given.seed))
        rows = read_rows(table, given.objective)
        print(f"{len(rows):,} passes, {len({row.request for row in rows}):,} requests")
        if given.write:
            return

        def report(name: str, plan: list[Row], about: str) -> None:
            worth = judge(plan, rows)
            print(f"{name}: {given.objective} {worth:,}, {len(plan):,} contacts, {about}")

        report("i2hs", *ours(table, given.time_limit, given.objective))
        # The two peers' libraries each bring a HiGHS, and cannot share a process.
        with ProcessPoolExecutor(1) as apart:
            report("HiGHS", *apart.submit(highs, rows, given.time_limit).result())
        for form in given.cp_sat:
            report(f"CP-SAT, {form}", *cp_sat(rows, given.time_limit, form))


if __name__ == "__main__":
    main()
