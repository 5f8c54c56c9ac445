"""Dives from the relaxation: its surest fractions become the SAT solver's assumptions."""

from __future__ import annotations

import copy

import numpy as np

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.repair import repaired
from i2hs_core.engines.integer.sat.solver import RowSolver, at_least
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.linear.pdhg import Pdhg
from i2hs_core.search.steps import WAITING, Steps

# A round is so many steps of the relaxation. The first dive has as many rounds as come to this
# work, in coefficients, within these limits; each later one has more.
_STEPS, _FIRST_WORK, _FEWEST_ROUNDS, _FIRST_ROUNDS, _MOST_ROUNDS, _GROWTH = (
    100,
    3e9,
    20,
    100,
    1000,
    1.3,
)
# Each cost is raised by up to this share of itself and of a typical one. Among equal optima PDHG
# would stay in the middle, where nothing is sure.
_NOISE = 0.03
# A fixed variable is held at its bound by a cost of so many typical ones.
_HOLDING = 1e6
_WHOLE = 0.02
# A solver that is this far out of balance has converged, and could not follow a change.
_BALANCES = (0.05, 20.0)
_CONFLICTS, _REPAIR_TICKS = 100, 20_000_000
# A solution within this share of the best one is worth annealing.
_NEAR = 0.1


def dives(search: IntegerSearch) -> Steps[None]:
    while search.relaxation is None:
        yield WAITING
    milp, size = search.linear, len(search.program.spans)
    rounds = np.clip(
        _FIRST_WORK / _STEPS / (len(milp.rows.items) + 1), _FEWEST_ROUNDS, _FIRST_ROUNDS
    )
    while True:
        sat, lp = RowSolver(milp), copy.deepcopy(search.relaxation.solver)
        yield from _dive(milp, sat, lp, int(rounds), search.random)
        values = np.nan_to_num(lp.point.primal) * milp.spans
        wanted = np.rint(values).astype(np.int64)
        found = yield from repaired(sat, milp, wanted, values, _REPAIR_TICKS)
        if found is not None:
            search.offer_values(found, "lp")
        if found is None and search.incumbent.best is None:
            search.suggestion = wanted[:size]
        elif found is not None and _is_near_best(
            search, milp.offset + milp.unit * milp.objective(found)
        ):
            search.suggestion = found[:size]
        rounds = min(_GROWTH * rounds, _MOST_ROUNDS)


def _is_near_best(search: IntegerSearch, cost: int) -> bool:
    best = search.incumbent.cost
    return best is None or cost - best <= abs(best) // round(1 / _NEAR)


def _dive(
    milp: Milp, sat: RowSolver, lp: Pdhg, rounds: int, random: np.random.Generator
) -> Steps[None]:
    """Each round sets enough binaries to be done in time, and goes on with what they imply."""
    costs, binary = lp.program.costs, milp.spans == 1
    costs += _NOISE * random.random(len(costs)) * (np.abs(costs) + 0.3 * binary)
    noisy, (lower, upper) = costs.copy(), sat.bounds
    for left in range(rounds, 0, -1):
        lp.restart()
        lp.balance = float(np.clip(lp.balance, *_BALANCES))
        lp.advance(_STEPS)
        yield
        shares = lp.point.primal
        undecided = np.flatnonzero(
            binary & (lower < upper) & (np.minimum(shares, 1 - shares) > _WHOLE)
        )
        count = int(shares[undecided].sum() * min(0.5, 2 / left) + random.random())
        surest = undecided[np.argsort(-shares[undecided] * random.uniform(1, 1.1, len(undecided)))]
        assumptions = at_least(surest, milp.spans[surest])[:count]
        if not len(undecided) or not (yield from sat.assume(assumptions, _CONFLICTS)):
            return
        lower, upper = sat.bounds
        costs[:] = np.select([upper == 0, lower == milp.spans], [_HOLDING, -_HOLDING], noisy)
