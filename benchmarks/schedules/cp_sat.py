"""CP-SAT with one worker on a SatNet week or a SPOT5 day. It has all the time for its search.

The week is an interval model in whole minutes that maximises hours alone, with no split tracks.
"""

import argparse
import math
from collections import defaultdict
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from i2hs_core.inputs.satnet.read import Track, read_week
from i2hs_core.inputs.satnet.write import write_tracks
from i2hs_core.inputs.spot5.read import RECORDER_UNITS, read_day
from i2hs_core.inputs.spot5.write import write_shots

MINUTE = 60


def plan_week(folder: Path, out: Path, solver: cp_model.CpSolver) -> None:
    week = read_week(folder)
    model: Any = cp_model.CpModel()
    lanes, options, tracked = defaultdict(list), [], []
    for request in week.requests:
        setup, teardown = minutes(request.setup), minutes(request.teardown)
        least, most = minutes(request.minimum), request.wanted // MINUTE
        alternatives, lengths = [], []
        for array, views in request.views.items():
            for rise, end in views:
                first, last = minutes(rise), end // MINUTE
                if min(most, last - first) < least:
                    continue
                taken = model.new_bool_var("")
                on, off = model.new_int_var(first, last, ""), model.new_int_var(first, last, "")
                length = model.new_int_var(0, most, "")
                model.add(length >= least * taken)
                model.add(length <= most * taken)
                span = on - setup, length + setup + teardown, off + teardown
                interval = model.new_optional_interval_var(*span, taken, "")
                for antenna in array:
                    lanes[antenna].append(interval)
                alternatives.append(taken)
                lengths.append(length)
                options.append((request, array, on, off, taken))
        model.add_at_most_one(alternatives)
        tracked.append(model.new_int_var(0, most, ""))
        model.add(tracked[-1] == sum(lengths))
    for antenna, intervals in lanes.items():
        reached = 0
        for start, end in week.outages(antenna):
            first = max(reached, start // MINUTE)
            reached = max(reached, minutes(end))
            if reached > first:
                intervals.append(model.new_fixed_size_interval_var(first, reached - first, ""))
        model.add_no_overlap(intervals)
    model.maximize(sum(tracked))
    if solved(solver, model, MINUTE):
        tracks = [
            Track(request, array, MINUTE * solver.value(on), MINUTE * solver.value(off))
            for request, array, on, off, taken in options
            if solver.value(taken)
        ]
        write_tracks(out, tracks)


def minutes(seconds: int) -> int:
    return math.ceil(seconds / MINUTE)


def plan_day(path: Path, out: Path, solver: cp_model.CpSolver) -> None:
    day = read_day(path)
    model: Any = cp_model.CpModel()
    taken = {}
    for name, photo in day.photos.items():
        taken |= {(name, camera): model.new_bool_var("") for camera in photo.memory}
        model.add_at_most_one(taken[name, camera] for camera in photo.memory)
    for photos, forbidden, _ in day.constraints:
        for cameras in forbidden:
            shots = list(zip(photos, cameras, strict=True))
            if all(shot in taken for shot in shots):
                model.add_bool_or(~taken[shot] for shot in shots)
    if day.stated_limit is not None:
        memory = (day.photos[name].memory[camera] * bit for (name, camera), bit in taken.items())
        model.add(sum(memory) <= RECORDER_UNITS)
    model.maximize(sum(day.photos[name].profit * bit for (name, _), bit in taken.items()))
    if solved(solver, model, 1):
        write_shots(out, dict(shot for shot, bit in taken.items() if solver.value(bit)))


def solved(solver: cp_model.CpSolver, model: cp_model.CpModel, per_unit: int) -> bool:
    status = solver.solve(model)
    bound = f"its bound is {solver.best_objective_bound / per_unit:,.0f}"
    print("Quality ", "optimal" if status == cp_model.OPTIMAL else bound)
    return status in (cp_model.OPTIMAL, cp_model.FEASIBLE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("input", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--time-limit", type=float, required=True)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = given.time_limit, 1
    solver.parameters.random_seed = given.seed
    (plan_week if given.input.is_dir() else plan_day)(given.input, given.out, solver)


if __name__ == "__main__":
    main()
