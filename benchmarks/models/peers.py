"""The solvers that a user can install today. As a command, it runs one on one model.

Each function takes a model and gives the call that solves it within a limit. Only that call is
timed, so a peer is charged neither for reading nor for building its model in Python.
"""

import json
import math
import signal
import sys
import time
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import NamedTuple

from benchmarks.models.plain import Plain, Terms, linearised, read_plain

# A run that is this far past its limit is killed, and has no answer.
GRACE_SECONDS = 10
# On one core, CP-SAT still does far better with the portfolio that eight workers bring.
_CP_SAT_WORKERS = 8
# The sweeps are set so that about so many anneals fill the time, with this many at least.
_READS, _FEWEST_SWEEPS = 20, 100


class Outcome(NamedTuple):
    values: Mapping[str, float] | None
    proved: bool = False
    infeasible_share: float | None = None


Solve = Callable[[float], Outcome]


def highs(model: Plain, seed: int) -> Solve:
    import highspy

    model, solver = linearised(model), highspy.Highs()
    solver.silent()
    column = {name: index for index, name in enumerate(model.bounds)}
    costs = {name: weight for weight, (name,) in model.objective}
    for name, (low, high) in model.bounds.items():
        solver.addCol(costs.get(name, 0), low, high, 0, [], [])
        solver.changeColIntegrality(column[name], highspy.HighsVarType.kInteger)
    for terms, least, most in model.rows:
        columns, weights = [column[name] for _, (name,) in terms], [weight for weight, _ in terms]
        solver.addRow(least, most, len(terms), columns, weights)

    def solve(limit: float) -> Outcome:
        options = {"threads": 1, "time_limit": limit, "mip_rel_gap": 0.0, "random_seed": seed}
        for name, value in options.items():
            solver.setOptionValue(name, value)
        solver.run()
        if solver.getInfo().primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome(None)
        values = dict(zip(column, solver.getSolution().col_value, strict=True))
        return Outcome(values, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    return solve


def scip(model: Plain, seed: int) -> Solve:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    variables = {
        name: solver.addVar(vtype="B" if (low, high) == (0, 1) else "I", lb=low, ub=high)
        for name, (low, high) in model.bounds.items()
    }

    def total(terms: Terms) -> pyscipopt.Expr:
        products = (math.prod(map(variables.get, names), start=weight) for weight, names in terms)
        return pyscipopt.quicksum(products)

    for terms, least, most in model.rows:
        solver.addCons(pyscipopt.ExprCons(total(terms), least, most))
    objective = total(model.objective)
    if objective.degree() > 1:
        ceiling = solver.addVar(lb=None)
        solver.addCons(objective <= ceiling)
        objective = ceiling
    solver.setObjective(objective)

    def solve(limit: float) -> Outcome:
        solver.setParams({"limits/time": limit, "randomization/randomseedshift": seed})
        solver.optimize()
        if not solver.getNSols():
            return Outcome(None)
        values = {name: solver.getVal(variable) for name, variable in variables.items()}
        return Outcome(values, solver.getStatus() == "optimal")

    return solve


def cp_sat(model: Plain, seed: int) -> Solve:
    """Through the model builder, which scales decimal coefficients to integers."""
    from ortools.linear_solver.python import model_builder

    model, built = linearised(model), model_builder.Model()
    variables = {name: built.new_int_var(*bounds, name) for name, bounds in model.bounds.items()}

    def total(terms: Terms) -> model_builder.LinearExpr:
        columns = [variables[name] for _, (name,) in terms]
        return model_builder.LinearExpr.weighted_sum(columns, [float(w) for w, _ in terms])

    for terms, least, most in model.rows:
        built.add_linear_constraint(total(terms), least, most)
    built.minimize(total(model.objective))

    def solve(limit: float) -> Outcome:
        solver = model_builder.Solver("sat")
        solver.set_time_limit_in_seconds(limit)
        solver.set_solver_specific_parameters(f"num_workers:{_CP_SAT_WORKERS} random_seed:{seed}")
        status = solver.solve(built).name
        if status not in ("OPTIMAL", "FEASIBLE"):
            return Outcome(None)
        values = {name: solver.value(variable) for name, variable in variables.items()}
        return Outcome(values, status == "OPTIMAL")

    return solve


def neal(model: Plain, seed: int) -> Solve:
    """The usual way to use an annealer: each row is a penalty, at dimod's own weight."""
    import dimod
    from dwave.samplers import SimulatedAnnealingSampler

    cqm = _constrained(model)
    warnings.filterwarnings("ignore", "Did not add constraint")
    bqm, invert = dimod.cqm_to_bqm(cqm)
    sampler = SimulatedAnnealingSampler()

    def solve(limit: float) -> Outcome:
        began = time.monotonic()

        def expired() -> bool:
            return time.monotonic() > began + limit

        sampler.sample(bqm, num_sweeps=_FEWEST_SWEEPS)
        sweeps = int(_FEWEST_SWEEPS * max(1, limit / _READS / (time.monotonic() - began)))
        options = {"num_reads": _READS, "num_sweeps": sweeps, "interrupt_function": expired}
        samples = []
        while not (samples and expired()):
            reads = sampler.sample(bqm, seed=(seed << 16) + len(samples), **options)
            # As Python's integers, because the inverter would overflow the samples' own int8.
            for bits in reads.record.sample.tolist():
                samples.append(invert(dict(zip(reads.variables, bits, strict=True))))
        feasible = [sample for sample in samples if cqm.check_feasible(sample)]
        best = min(feasible, key=cqm.objective.energy, default=None)
        return Outcome(best, infeasible_share=round(1 - len(feasible) / len(samples), 3))

    return solve


def _constrained(model: Plain) -> object:
    """dimod's penalties need variables that start at 0, so tighter bounds become rows."""
    import dimod

    cqm, rows = dimod.ConstrainedQuadraticModel(), list(model.rows)
    for name, (low, high) in model.bounds.items():
        if low < 0:
            raise ValueError(f"dimod's penalties cannot take {name}, which may be negative")
        if high <= 1:
            cqm.add_variable("BINARY", name)
        else:
            cqm.add_variable("INTEGER", name, upper_bound=high if high < math.inf else None)
        if low > 0 or high < 1:
            rows.append(([(1, (name,))], low, high))

    def biases(terms: Terms) -> list[tuple]:
        # dimod refuses the square of a bit, which is the bit.
        return [
            (*(set(names) if model.bounds[names[0]][1] <= 1 else names), weight)
            for weight, names in terms
        ]

    cqm.set_objective(biases(model.objective))
    for number, (terms, least, most) in enumerate(rows):
        for sense, side in ({"==": least} if least == most else {">=": least, "<=": most}).items():
            if math.isfinite(side):
                cqm.add_constraint_from_iterable(biases(terms), sense, side, (number, sense))
    return cqm


PEERS: dict[str, Callable[[Plain, int], Solve]] = {
    "highs": highs,
    "scip": scip,
    "cp-sat": cp_sat,
    "neal": neal,
}


def main(peer: str, path: str, checker: str, answer: str, limit: str, seed: str) -> None:
    """Writes the answer if there is one. The last line that it prints is JSON."""
    model = read_plain(Path(path), Path(checker))
    solve = PEERS[peer](model, int(seed))
    signal.setitimer(signal.ITIMER_REAL, float(limit) + GRACE_SECONDS)
    began = time.monotonic()
    values, proved, share = solve(float(limit))
    said = {"seconds": time.monotonic() - began, "proved": proved, "infeasible_share": share}
    signal.setitimer(signal.ITIMER_REAL, 0)
    if values is not None:
        whole = {name: round(values.get(name, 0)) for name in model.bounds}
        Path(answer).write_text("".join(f"{name} {v}\n" for name, v in whole.items() if v))
    print(f"\n{json.dumps(said)}")


if __name__ == "__main__":
    main(*sys.argv[1:])
