"""A scenario written out as an integer program, for branch and bound."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.form import COMMITMENTS, Service
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.linear.highs import Found, mip_bounds
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Indices, Mask, Rows


def require_bands(model: LinearModel, bands: list[Band], options: int) -> None:
    """After the options, the model has a column for what each need's row lacks."""
    slack = options
    for band in bands:
        rows = band.rows()
        if band.penalties is None:
            model.require(rows, -band.amounts[rows.items], -band.bounds)
            continue
        columns = np.insert(rows.items, rows.starts[1:], slack + np.arange(len(rows)))
        amounts = np.insert(band.amounts[rows.items], rows.starts[1:], 1)
        model.require(Rows.sized(rows.sizes + 1, columns), amounts, band.bounds)
        slack += len(rows)


def branch_and_bound(
    service: Service,
    free: Indices,
    best: Mask,
    aim: Aim,
    rate: int = 0,
    *,
    proving: bool = False,
) -> Iterator[Found]:
    """Bounds and plans, with all but the free options as they are in `best`.

    The bounds are on the shortfall, or else on the objective at no more shortfall than `best` has.
    That cap is a row, or with a `rate` a price, which is the quicker but may leave a gap.
    """
    rows, taken, for_shortfall = service.among(free, best), best[free], aim is Aim.SHORTFALL
    commitments = rows.pop(COMMITMENTS)
    bands = list(rows.values())
    needs = [band for band in bands if band.penalties is not None]
    lacking = np.concatenate([band.lacking(taken) for band in needs])
    penalties = np.concatenate([band.penalties for band in needs])
    upper = np.concatenate([band.bounds for band in needs])
    allowed = int(lacking @ penalties)
    upper = np.minimum(upper, allowed // penalties)
    if for_shortfall:
        costs = np.concatenate((np.zeros(len(free), np.int64), penalties))
    else:
        costs = np.concatenate((service.costs[free], np.where(upper > 0, rate * penalties, 0)))
    unit = math.gcd(*costs.tolist()) or 1
    model = LinearModel(costs // unit, 0, np.concatenate((np.ones(len(free), np.int64), upper)))
    require_bands(model, bands, len(free))
    model.require(commitments.rows(), 1, 1)
    held = service.objective(best) - int(service.costs[free][taken].sum())
    if not (for_shortfall or rate) and allowed:
        slacks = np.flatnonzero(upper)
        model.require(Rows.of([(len(free) + slacks).tolist()]), -penalties[slacks], -allowed)
    offset = service.shortfall(best) - allowed if for_shortfall else held - rate * allowed
    if not costs.any():
        yield Found("mip", offset)
        return
    for found in mip_bounds(model, np.concatenate((taken, lacking)), proving=proving):
        chosen = None
        if found.model is not None:
            chosen = best.copy()
            chosen[free] = found.model[: len(free)]
        bound = None if found.lower_bound is None else offset + unit * found.lower_bound
        yield Found(found.source, bound, chosen)
