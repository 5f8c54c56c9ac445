"""HiGHS and CP-SAT on a scenario's clique model. Reading and building are not counted.

python -m benchmarks.scenarios.peers highs|cp-sat FOLDER PLAN SECONDS

They get our options, trimmed ones on our grid, and a row for each maximal clique of a limit and
for each span of time with the same passes in a need. Shortfall is priced into the objective.
A recorder is a column for what is gone at each moment, and one for what is missed there.
"""

import csv
import math
import sys
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from i2hs_core.engines.service.bound.program import require_bands
from i2hs_core.engines.service.form import COMMITMENTS
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.inputs.scenario.encoding.encode import ScenarioEncoding
from i2hs_core.inputs.scenario.recognise import locate
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.inputs.scenario.tables.read import read_scenario
from i2hs_core.inputs.sources import Occasion
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Rows, spread
from i2hs_core.settings.schedule import ScheduleSettings

# A minute of shortfall weighs as much as this many of the dearest contacts.
_MINUTE = 10


def clique_model(encoding: ScenarioEncoding) -> LinearModel:
    service = encoding.service
    options = len(service)
    bands = [band for name, band in service.open_bands.items() if name != COMMITMENTS]
    needs = [band for band in bands if band.penalties is not None]
    rate = _MINUTE * np.abs(service.stakes).max() / encoding.minute
    rate = rate if service.recorder else math.ceil(rate)
    model = LinearModel(
        np.concatenate([service.costs, *(rate * band.penalties for band in needs)]),
        upper=np.concatenate([np.ones(options, np.int64), *(band.bounds for band in needs)]),
    )
    require_bands(model, bands, options)
    return with_recorders(model, service.recorder, rate) if service.recorder else model


def with_recorders(model: LinearModel, recorder: Recorders, rate: float) -> LinearModel:
    """A moment's first column is how much more is gone than is due."""
    time, collected, due, _, lanes = recorder.moments
    count, ahead, missed = len(time), len(model.costs), len(model.costs) + len(time)
    penalties = recorder.penalties.repeat(np.diff(lanes))
    penalties[lanes[1:] - 1] = 0
    costs = np.r_[model.costs, np.zeros(count), rate * penalties + recorder.worth]
    model = replace(
        model, costs=costs, upper=np.r_[model.upper, collected - due, np.diff(due, prepend=0)]
    )
    option, step = spread(recorder.first + 1, recorder.last + 1)
    sends = recorder.rate[option] * (time[step] - time[step - 1]) // (10**6 * recorder.grain)
    each, ones = np.arange(1, count), np.ones(count - 1, np.int64)
    rows = np.r_[step, each, each, each] - 1
    columns, order = (
        np.r_[option, ahead + each - 1, missed + each, ahead + each],
        np.argsort(rows, kind="stable"),
    )
    values = np.r_[sends, ones, ones, -ones]
    model.require(Rows.sized(np.bincount(rows), columns[order]), values[order], np.diff(due))
    return model


def solve_with_cp_sat(model: LinearModel, whole: int, seconds: float) -> tuple[np.ndarray, str]:
    from ortools.sat.python import cp_model

    built: Any = cp_model.CpModel()
    columns = [built.new_int_var(0, most, "") for most in model.upper.tolist()]
    for first, past, least in zip(
        model.rows.starts, model.rows.starts[1:], model.at_least.tolist(), strict=False
    ):
        row = built.proto.constraints.add().linear
        row.vars.extend(model.rows.items[first:past].tolist())
        row.coeffs.extend(model.coefficients[first:past].tolist())
        row.domain.extend([least, cp_model.INT_MAX])
    built.minimize(cp_model.LinearExpr.weighted_sum(columns, model.costs.tolist()))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    status = solver.solve(built)
    about = f"{solver.wall_time:.0f} s" + ", proved" * (status == cp_model.OPTIMAL)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return np.zeros(whole, np.bool_), about
    return np.array(solver.response_proto.solution)[:whole] > 0, about


def main(peer: str, folder: str, plan: str, seconds: str) -> None:
    tables = ScenarioTables.of(locate(Path(folder), ScheduleSettings(), Occasion()))
    scenario = read_scenario(tables).footing(None).scenario
    encoding, solve = ScenarioEncoding(scenario), solve_with_cp_sat
    if peer == "highs":
        # The two peers' libraries each bring a HiGHS, and cannot share a process.
        from benchmarks.highs import solve_with_highs as solve
    chosen, about = solve(clique_model(encoding), len(encoding.service), float(seconds))
    with Path(plan).open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["satellite", "station", "start", "end"])
        for each in encoding.plan(chosen):
            names = scenario.satellites[each.satellite].name, scenario.stations[each.station].name
            times = (datetime.fromtimestamp(t / 1e6, UTC) for t in (each.start, each.end))
            writer.writerow([*names, *(moment.isoformat() for moment in times)])
    print(about)


if __name__ == "__main__":
    main(*sys.argv[1:])
