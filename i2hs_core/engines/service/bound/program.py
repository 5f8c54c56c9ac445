"""A scenario written out as an integer program, for branch and bound."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from i2hs_core.engines.service.cores.recorder import CorePool, CoreRows, Missed
from i2hs_core.engines.service.cores.sweep import broken_cores
from i2hs_core.engines.service.form import COMMITMENTS, Service
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.linear.highs import Found, mip_bounds
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Indices, Mask, Rows

_LARGEST_PENALTY = 2**32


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


def require_cores(model: LinearModel, rows: CoreRows, free: Indices, held: Mask) -> None:
    """Its first columns are the free options, and its last the grains missed of each batch."""
    (options, sent, left), batches = rows.among(free, held), rows.batch_rows()
    order = np.argsort(np.r_[options.owners, batches.owners], kind="stable")
    columns = np.r_[options.items, len(model.costs) - len(rows.sizes) + batches.items]
    amounts = np.r_[sent, np.ones(len(batches.items), np.int64)]
    model.require(Rows.sized(options.sizes + batches.sizes, columns[order]), amounts[order], left)


def branch_and_bound(
    service: Service,
    free: Indices,
    best: Mask,
    aim: Aim,
    pool: CorePool,
    rate: int = 0,
    *,
    proving: bool = False,
) -> Iterator[Found]:
    """Bounds and plans, with all but the free options as they are in `best`.

    The bounds are on the shortfall, or else on the objective at no more shortfall than `best` has.
    That cap is a row, or with a `rate` a price, which is the quicker but may leave a gap.
    While its best plan breaks a core of the recorder, that is added and it begins again.
    """
    recorder, cores = service.recorder, CorePool(pool.cores)
    if recorder:
        cores.add(recorder, broken_cores(recorder, best))
    while True:
        data, broken = CoreRows.of(recorder, cores.cores) if recorder else None, cores.cores[:0]
        for found in _solved(service, free, best, aim, rate, data, proving):
            if data and found.model is not None and found.values is not None:
                missed = data.missed(found.values[len(found.values) - len(data.sizes) :])
                cores.add(data.recorder, broken := broken_cores(data.recorder, found.model, missed))
            yield found
        if data is None or not np.setdiff1d(np.intersect1d(broken, cores.cores), data.cores).size:
            return


def _solved(
    service: Service,
    free: Indices,
    best: Mask,
    aim: Aim,
    rate: int,
    data: CoreRows | None,
    proving: bool,
) -> Iterator[Found]:
    rows, taken, for_shortfall = service.among(free, best), best[free], aim is Aim.SHORTFALL
    commitments = rows.pop(COMMITMENTS)
    bands = list(rows.values())
    slacks = [
        (it.lacking(taken), it.penalties, it.bounds, 0 * it.bounds)
        for it in bands
        if it.penalties is not None
    ]
    if data:
        missed = np.rint(np.diff(Missed.of_plan(data.recorder, best).before(data.cuts)))
        slacks.append(
            (
                missed.astype(np.int64),
                data.penalties,
                data.sizes,
                0 * data.sizes + data.recorder.worth,
            )
        )
    lacking, penalties, upper, worth = map(np.concatenate, zip(*slacks, strict=True))
    allowed = int(lacking @ penalties)
    upper = np.where(penalties > 0, np.minimum(upper, allowed // penalties.clip(min=1)), upper)
    if for_shortfall:
        costs = np.concatenate((np.zeros(len(free), np.int64), np.where(upper > 0, penalties, 0)))
    else:
        costs = np.concatenate(
            (service.costs[free], np.where(upper > 0, rate * penalties + worth, 0))
        )
    unit = math.gcd(*costs.tolist()) or 1
    model = LinearModel(costs // unit, 0, np.concatenate((np.ones(len(free), np.int64), upper)))
    require_bands(model, bands, len(free))
    model.require(commitments.rows(), 1, 1)
    held = best.copy()
    held[free] = False
    if data:
        require_cores(model, data, free, held)
    if not (for_shortfall or rate) and allowed:
        open_ = np.flatnonzero((upper > 0) & (penalties > 0))
        # In coarser steps, where floats would blur it, the cap lets more plans through.
        step = 1 + int(penalties[open_].max(initial=0)) // _LARGEST_PENALTY
        cap = Rows.of([(len(free) + open_).tolist()])
        model.require(cap, -(penalties[open_] // step), -(allowed // step))
    offset = service.offset + int(service.costs[held].sum()) - rate * allowed
    offset = service.shortfall(best) - allowed if for_shortfall else offset
    if not costs.any():
        yield Found("mip", offset)
        return
    for found in mip_bounds(
        model, np.concatenate((taken, lacking)), proving=proving, roughly=data is not None
    ):
        chosen = None
        if found.model is not None:
            chosen = best.copy()
            chosen[free] = found.model[: len(free)]
        bound = None if found.lower_bound is None else offset + unit * found.lower_bound
        yield Found(found.source, bound, chosen, found.values)
