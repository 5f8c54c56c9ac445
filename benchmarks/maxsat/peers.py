"""The solvers that a user can install today.

Each function takes a formula and gives the call that solves it within a limit. Only that call is
timed, so a peer is charged neither for reading nor for building its model in Python.
"""

import math
import signal
import time
from collections import Counter
from collections.abc import Callable

from benchmarks.maxsat.referee import Formula
from benchmarks.maxsat.rows import Claim

Solve = Callable[[float], Claim]


def rc2(formula: Formula, seed: int) -> Solve:
    from pysat.examples.rc2 import RC2, RC2Stratified
    from pysat.formula import WCNF

    wcnf = WCNF()
    wcnf.nv, wcnf.hard = formula.variables, formula.hard
    for weight, clause in formula.soft:
        wcnf.append(clause, weight)

    def solve(limit: float) -> Claim:
        # It answers only when it finishes, so the limit may as well end its process.
        signal.setitimer(signal.ITIMER_REAL, limit)
        kind = RC2Stratified if len(set(wcnf.wght)) > 1 else RC2
        solver = kind(wcnf, adapt=True, exhaust=True, minz=True)
        model = solver.compute()
        signal.setitimer(signal.ITIMER_REAL, 0)
        if model is None:
            return Claim("infeasible")
        return Claim("optimal", set(model), formula.total(solver.cost))

    return solve


def uwrmaxsat(formula: Formula, seed: int) -> Solve:
    from hermax.incremental import UWrMaxSATCompetition

    solver = UWrMaxSATCompetition()
    while solver.num_vars < formula.variables:
        solver.new_var()
    for clause in formula.hard:
        solver.add_clause(clause)
    # It keeps one weight for a variable: units are summed, and a clash gets a variable of its own.
    units: Counter[int] = Counter()
    for weight, clause in formula.soft:
        literal = clause[0]
        if len(clause) > 1 or -literal in units:
            literal = -solver.new_var()
            solver.add_clause([*clause, -literal])
        units[literal] += weight
    for literal, weight in units.items():
        solver.add_soft_unit(literal, weight)

    def solve(limit: float) -> Claim:
        deadline = time.monotonic() + limit
        solver.set_terminate(lambda: int(time.monotonic() > deadline))
        found = solver.solve()
        statuses = {"OPTIMUM": "optimal", "INTERRUPTED_SAT": "feasible", "UNSAT": "infeasible"}
        status = statuses.get(solver.get_status().name, "unknown")
        return Claim(status, set(solver.get_model()) if found else None)

    return solve


def cpsat(formula: Formula, seed: int) -> Solve:
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    variables = {v: model.new_bool_var("") for v in range(1, formula.variables + 1)}
    literals = variables | {-v: ~variable for v, variable in variables.items()}
    for clause in formula.hard:
        model.add_bool_or([literals[literal] for literal in clause])
    broken = []
    for _, clause in formula.soft:
        if len(clause) == 1:
            broken.append(literals[-clause[0]])
        else:
            broken.append(model.new_bool_var(""))
            model.add_bool_or([broken[-1], *(literals[literal] for literal in clause)])
    model.minimize(cp_model.LinearExpr.weighted_sum(broken, [w for w, _ in formula.soft]))

    def solve(limit: float) -> Claim:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_time_in_seconds = limit
        solver.parameters.random_seed += seed
        status = solver.status_name(solver.solve(model)).lower()
        if status not in ("optimal", "feasible"):
            return Claim("infeasible" if status == "infeasible" else "unknown")
        true = {v for v, variable in variables.items() if solver.boolean_value(variable)}
        exact = solver.best_objective_bound < 2**53
        bound = formula.total(math.floor(solver.best_objective_bound)) if exact else None
        return Claim(status, true, bound=bound)

    return solve


PEERS: dict[str, Callable[[Formula, int], Solve]] = {
    "rc2": rc2,
    "uwrmaxsat": uwrmaxsat,
    "cpsat": cpsat,
}
