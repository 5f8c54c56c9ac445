"""Cores over a scenario's needs: small sets of them that no plan meets together.

The SAT solver is asked to meet a need that a plan leaves unmet. Whatever its answer displaces in
the plan is asked for too, until the question has no answer. The core of that question is the
reason.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.cores.formula import NeedsFormula, TooManyClausesError, Wanted
from i2hs_core.engines.service.cores.shrink import shrink
from i2hs_core.engines.service.form import COMMITMENTS, Service
from i2hs_core.engines.service.repair import what_fits
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.needs import Revisit
from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.search.steps import Steps, finish

# Past these sizes a core is no help to a person, and slow to find.
_MOST_NEEDS, _MOST_OPTIONS, _MOST_CLAUSES = 16, 1200, 40_000
_CONFLICTS = 3000


class NeedRow(NamedTuple):
    need: str
    """Its name among the service's `needs`, or `COMMITMENTS`."""
    row: int


def core_around(service: Service, plan: Mask, unmet: NeedRow) -> Steps[list[NeedRow] | None]:
    """A core that holds the unmet need, and else only needs that the plan meets; or None."""
    bands, taken = service.needs | {COMMITMENTS: service.commitments}, np.flatnonzero(plan)
    met = {name: band.lacking(taken) == 0 for name, band in bands.items()}
    rows, wanted = [unmet], [_wanted(bands[unmet.need], unmet.row)]
    while len(rows) <= _MOST_NEEDS and sum(len(need.options) for need in wanted) <= _MOST_OPTIONS:
        try:
            formula = NeedsFormula(service, wanted, most_clauses=_MOST_CLAUSES)
        except TooManyClausesError:
            break
        sat, options = formula.sat, formula.options
        sat.prefer((np.arange(1, len(options) + 1) * np.where(plan[options], 1, -1)).tolist())
        answer = yield from sat.decide(formula.selectors, _CONFLICTS)
        if answer is False:
            core = yield from shrink(sat, sat.core(), _CONFLICTS)
            return [
                row
                for row, selector in zip(rows, formula.selectors, strict=True)
                if selector in core
            ]
        if answer is None:
            break
        order = np.concatenate((options[sat.values(len(options))], taken))
        both, places = np.unique(order, return_inverse=True)
        changed = both[what_fits(service.select(both), places)]
        lost = [
            NeedRow(name, row)
            for name, band in bands.items()
            for row in _telling(
                service, name, np.flatnonzero(met[name] & (band.lacking(changed) > 0))
            )
            if (name, row) not in rows and band.penalties[row]  # type: ignore[index]
        ]
        if not lost:
            break
        rows += lost
        wanted += [_wanted(bands[name], row) for name, row in lost]
        yield
    return None


def place_together(service: Service, passes: Sequence[Indices]) -> tuple[Indices, list[int]]:
    """An option of each of the passes, within the limits; or some passes that cannot all be."""
    needs = [Wanted(options, np.ones(len(options), np.int64), 1) for options in passes]
    # With the budget counted in coarse steps an answer may break it, and then it is counted finer.
    for most_steps in (2**8, 2**12, 2**62):
        formula = NeedsFormula(service, needs, most_steps)
        sat = formula.sat
        if not finish(sat.decide(formula.selectors)):
            core = finish(shrink(sat, sat.core(), 10 * _CONFLICTS))
            return formula.options[:0], sorted(map(formula.selectors.index, core))
        placed = formula.options[sat.values(len(formula.options))]
        if np.count_nonzero(what_fits(service, placed)) == len(placed):
            break
    return placed, []


def _wanted(band: Band, row: int) -> Wanted:
    options = np.flatnonzero((band.first <= row) & (row < band.past))
    return Wanted(options, band.amounts[options], int(band.bounds[row]))


def _telling(service: Service, need: str, rows: Indices) -> list[int]:
    """One gap leaves many neighbouring rows unmet, and its middle one stands for them."""
    if need not in service.of_kind(Revisit) or not len(rows):
        return rows.tolist()
    return [
        int(run[len(run) // 2]) for run in np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
    ]
