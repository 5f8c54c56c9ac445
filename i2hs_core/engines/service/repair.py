"""Any choice of options at all becomes a plan that keeps every limit and wastes nothing."""

import numpy as np

from i2hs_core.engines.service.flips import fits, flip, neighbours, price, relief
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.timetable import Timetable, empty_timetable
from i2hs_core.problem.rows import Floats, Indices, Integers, Mask
from i2hs_core.runtime.jit import inline, kernel

# A greedy plan halves so often what a contact must give for its antenna time.
_ROUNDS = 8


def greedy_plan(service: Service, start: Mask) -> Mask:
    """Add to a plan, first what lessens the shortfall most for its antenna time.

    No contact of `start` is dropped.
    """
    order = np.argsort(service.costs, kind="stable")
    table = timetable_of(service, start, order)
    held = (service.antennas.end - service.antennas.start).astype(np.float64)
    best_rate = np.max(reliefs(table, ~table.chosen) / held, initial=0)
    for halvings in range(1, _ROUNDS + 1):
        _take_above(table, order, held * best_rate / 2**halvings)
    _take(table, order, only_helpful=True)
    _drop_needless(table, order[~start[order]][::-1].copy())
    return table.chosen


def repair_service(service: Service, wanted: Mask, order: Indices | None = None) -> Mask:
    """Keep what fits of the wanted options, add what else helps, and drop what does not.

    A valid plan never gets worse. `order` lists the options, the most promising first.
    """
    if order is None:
        order = np.argsort(service.costs, kind="stable")
    table = timetable_of(service, wanted, order)
    _take(table, order, only_helpful=True)
    _drop_needless(table, order[::-1].copy())
    return table.chosen


def timetable_of(service: Service, wanted: Mask, order: Indices) -> Timetable:
    """What fits of the wanted options, after those that the committed passes need."""
    table = empty_timetable(service)
    _take(table, np.flatnonzero(wanted & service.committed), only_helpful=False)
    if np.count_nonzero(table.chosen) < np.count_nonzero(service.fallback):
        table = empty_timetable(service)
        _take(table, np.flatnonzero(service.fallback), only_helpful=False)
    _take(table, order[wanted[order]], only_helpful=False)
    return table


def what_fits(service: Service, order: Indices) -> Mask:
    """These options, each in turn if the limits allow it. Commitments are not seen to."""
    table = empty_timetable(service)
    _take(table, order.astype(np.int64), only_helpful=False)
    return table.chosen


def losses(table: Timetable) -> Integers:
    """What each option adds to the shortfall by being dropped, if it is chosen."""
    return reliefs(table, table.chosen)


def reliefs(table: Timetable, wanted: Mask) -> Integers:
    """By how much the shortfall is less with each wanted option. For one that collides, about."""
    found = np.zeros(len(table.chosen), np.int64)
    _weigh(table, wanted, found)
    return found


@inline
def _helps(table: Timetable, option: int) -> bool:
    """Whether the plan is better with the option than without it, or must have its pass."""
    it = table.options[option]
    before, after = neighbours(table, option)
    if table.committed[it["group"]] or price(table, option, before, after) < 0:
        return True
    return relief(table, option, before, after) > 0


@kernel
def _take(table: Timetable, options: Indices, only_helpful: bool) -> None:
    for option in options:
        if fits(table, option) and (not only_helpful or _helps(table, option)):
            flip(table, option)


@kernel
def _take_above(table: Timetable, options: Indices, least_relief: Floats) -> None:
    for option in options:
        if fits(table, option):
            before, after = neighbours(table, option)
            if relief(table, option, before, after) > least_relief[option]:
                flip(table, option)


@kernel
def _drop_needless(table: Timetable, options: Indices) -> None:
    for option in options:
        if table.chosen[option] and not _helps(table, option):
            flip(table, option)


@kernel
def _weigh(table: Timetable, wanted: Mask, found: Integers) -> None:
    for option in range(len(found)):
        if wanted[option]:
            before, after = neighbours(table, option)
            found[option] = relief(table, option, before, after)
