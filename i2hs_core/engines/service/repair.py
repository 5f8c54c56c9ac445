"""Any choice of options at all becomes a plan that keeps every limit and wastes nothing."""

import numpy as np

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.timetable import (
    Timetable,
    empty_timetable,
    fits,
    flip,
    neighbours,
    relief,
)
from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.runtime.jit import kernel

_TAKE_ANY, _TAKE_HELPFUL, _DROP_NEEDLESS = range(3)


def repair_service(service: Service, wanted: Mask, order: Indices | None = None) -> Mask:
    """Keep what fits of the wanted options, add what else helps, and drop what does not.

    A valid plan never gets worse. `order` lists the options, the most promising first.
    """
    if order is None:
        order = np.argsort(service.costs, kind="stable")
    table = timetable_of(service, wanted, order)
    _sweep(table, order, _TAKE_HELPFUL)
    _sweep(table, order[::-1].copy(), _DROP_NEEDLESS)
    return table.chosen


def timetable_of(service: Service, wanted: Mask, order: Indices) -> Timetable:
    """What fits of the wanted options, after those that the committed passes need."""
    table = empty_timetable(service)
    own = np.flatnonzero(wanted & service.committed)
    _sweep(table, own, _TAKE_ANY)
    if np.count_nonzero(table.chosen) < np.count_nonzero(service.fallback):
        table = empty_timetable(service)
        _sweep(table, np.flatnonzero(service.fallback), _TAKE_ANY)
    _sweep(table, order[wanted[order]], _TAKE_ANY)
    return table


def what_fits(service: Service, order: Indices) -> Mask:
    """These options, each in turn if the limits allow it. Commitments are not seen to."""
    table = empty_timetable(service)
    _sweep(table, order.astype(np.int64), _TAKE_ANY)
    return table.chosen


def losses(table: Timetable) -> Integers:
    """What each option adds to the shortfall by being dropped, if it is chosen."""
    found = np.zeros(len(table.chosen), np.int64)
    _weigh(table, found)
    return found


@kernel
def _sweep(table: Timetable, options: Indices, job: int) -> None:
    """Take each option that fits, take those that help too, or drop those that do not help."""
    for option in options:
        it, dropping = table.options[option], job == _DROP_NEEDLESS
        if table.chosen[option] != dropping or not (dropping or fits(table, option)):
            continue
        before, after = neighbours(table, option)
        helps = relief(table, option, before, after) > 0 or it["cost"] < 0
        if (helps or job == _TAKE_ANY or table.committed[it["group"]]) != dropping:
            flip(table, option)


@kernel
def _weigh(table: Timetable, found: Integers) -> None:
    for option in range(len(found)):
        if table.chosen[option]:
            before, after = neighbours(table, option)
            found[option] = relief(table, option, before, after)
