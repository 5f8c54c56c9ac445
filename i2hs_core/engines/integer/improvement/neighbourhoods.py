"""Large neighbourhood search: most variables are held, and the others are solved anew."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from i2hs_core.engines.integer.bound.mip import branch_and_bound
from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.improvement.freedom import GUIDED, UNGUIDED, Freedom, held
from i2hs_core.engines.integer.sat.solver import RowSolver
from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.problem.rows import Integers
from i2hs_core.search.steps import WAITING, Steps

# A neighbourhood's time at first: the SAT solver's ticks, and HiGHS's hundredths of a second.
_TICKS, _SLICES = 1_000_000, 50
# It is as much again for every so many seconds of the search, up to a limit.
_PATIENT_SECONDS, _MOST_PATIENCE = 30.0, 20.0
_FEWEST_FREE = 10
# What HiGHS has found is taken so long before the time is up.
_LAST_SECONDS = 0.05
# A better solution earns its kind of neighbourhood this share of the tries of a fruitless one.
_REWARD = 0.5


class Attempted(NamedTuple):
    best: Integers | None
    finished: bool


@dataclass
class _Kind:
    """Its size grows when a neighbourhood is solved to the end, and else shrinks, ever less."""

    freedom: Freedom
    size: float
    tries: int = 0
    successes: int = 0

    @property
    def due(self) -> float:
        return self.tries / (1 + _REWARD * self.successes)

    def learn(self, *, finished: bool, better: bool, most: int) -> None:
        self.tries, self.successes = self.tries + 1, self.successes + better
        step = 1 + 1 / math.sqrt(1 + self.tries)
        self.size = min(max(self.size * step if finished else self.size / step, _FEWEST_FREE), most)


def sat_neighbourhoods(search: IntegerSearch) -> Steps[None]:
    return _neighbourhoods(search, _by_sat, "neighbourhoods", size=100)


def mip_neighbourhoods(search: IntegerSearch) -> Steps[None]:
    return _neighbourhoods(search, _by_mip, "mip_neighbourhoods", size=300)


def _neighbourhoods(
    search: IntegerSearch,
    solve: Callable[[IntegerSearch, Milp, Integers], Steps[Attempted]],
    source: str,
    size: float,
) -> Steps[None]:
    while search.incumbent.best is None:
        yield WAITING
    milp, holder = search.linear, RowSolver(search.linear)
    kinds = [_Kind(freedom, size) for freedom in UNGUIDED + GUIDED]
    while (values := search.values) is not None:
        usable = (kind for kind in kinds if search.relaxation or kind.freedom in UNGUIDED)
        kind = min(usable, key=lambda kind: kind.due)
        freedom = kind.freedom(search, values, kind.size / len(values))
        part = yield from held(holder, milp, values, freedom, int(kind.size))
        best, finished = yield from solve(search, part.milp, part.own(values))
        better = best is not None and search.offer_values(part.whole(best), source)
        kind.learn(finished=finished, better=better, most=len(values))
        yield


def _by_sat(search: IntegerSearch, milp: Milp, start: Integers) -> Steps[Attempted]:
    solver, best = RowSolver(milp, search.random.permutation(len(start))), None
    ticks = _TICKS * _patience(search)
    while not solver.exhausted and solver.ticks < ticks:
        solver.keep_below(milp.objective(start) - 1)
        solver.phases[:] = start
        if (found := (yield from solver.solve(ticks=ticks - solver.ticks))) is not None:
            start = best = found
    return Attempted(best, solver.exhausted)


def _by_mip(search: IntegerSearch, milp: Milp, start: Integers) -> Steps[Attempted]:
    """It never pauses, or the annealer would move on and leave its answer behind."""
    yield from ()
    best, slices = None, _SLICES * _patience(search)
    with branch_and_bound(milp, start) as news:
        for found in news:
            if found and found.values is not None:
                best = found.values
            slices -= found is None
            if slices < 0 or search.clock.remaining < _LAST_SECONDS:
                return Attempted(best, finished=False)
    return Attempted(best, finished=True)


def _patience(search: IntegerSearch) -> float:
    return min(1 + search.clock.elapsed / _PATIENT_SECONDS, _MOST_PATIENCE)
