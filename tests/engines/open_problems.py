"""A problem for each kind of job, on which the first model leaves much to gain."""

import numpy as np

from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.inputs.load import load_schedule
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights
from i2hs_core.settings.schedule import ScheduleSettings
from tests.engines.integer.programs import assignment, program_of
from tests.formulas import covering_clauses, random_clauses
from tests.inputs.scenario.small import Small
from tests.packings import problem_of

KINDS = ("hitting set", "formula", "model", "packing", "scenario")


def open_problem(kind, folder):
    random = np.random.default_rng(0)
    if kind == "hitting set":
        return Problem.from_clauses(*covering_clauses(0, 120, 200, [4, 6]))
    if kind == "formula":
        return Problem.from_clauses(*random_clauses(0, 120, 100, 500))
    if kind == "model":
        return program_of(*assignment(8, 0, quadratic=True)).problem()
    if kind == "packing":
        groups = Rows.of(random.choice(150, 4, replace=False).tolist() for _ in range(120))
        weights = exact_weights(random.integers(20, 30, 150))
        return problem_of(PackingGraph(weights, Rows.of(), Packing(groups)))
    return load_schedule(crowded_scenario().write(folder), ScheduleSettings()).problem


def crowded_scenario():
    random = np.random.default_rng(0)
    starts = [(f"S{n}", int(start)) for n in range(12) for start in random.integers(0, 80_000, 14)]
    passes = [(name, f"G{start % 2}", start, start + 2400) for name, start in starts]
    stations = {"G0": {"price_per_pass": 5}, "G1": {"price_per_pass": 9}}
    return Small(passes, stations, {"*": {"max_gap_minutes": 200}})
