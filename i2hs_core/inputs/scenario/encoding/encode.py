"""A scenario as a `Problem`, and the way between its models and plans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.cores.needs import place_together
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.repair import what_fits
from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.bookings.previous import Previous
from i2hs_core.inputs.scenario.encoding.grid import list_choices
from i2hs_core.inputs.scenario.model import Booked, Intervals, Scenario
from i2hs_core.inputs.scenario.rules.budget import prices_of
from i2hs_core.inputs.scenario.rules.daily import MISSING_CONTACT
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.registry import RULES, option_table
from i2hs_core.inputs.scenario.units import Scaled, decimals_of, require_small, scaled
from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.reading.times.counts import SECOND

# Unless the scenario says otherwise, a change must gain this share of a typical contact's worth.
_CHANGE_SHARE = 0.1


class ScenarioEncoding:
    """A plan's objective counts `change_cost` for each contact that is booked, cancelled or moved.

    If the required passes cannot all be used, `conflict` has some that cannot, and there is no
    more.
    """

    def __init__(
        self,
        scenario: Scenario,
        previous: Previous | None = None,
        change_cost: Decimal | None = None,
    ) -> None:
        self._scenario, self._previous = scenario, previous or Previous()
        choices, self.grid = list_choices(scenario)
        self._followed = Intervals.of(it.followed for it in self._previous.contacts if it.followed)
        self.options = _in_order(scenario, Intervals.joined(choices, self._followed))
        try:
            self.table = option_table(scenario, self.options)
            self.service = _service(self.table, self._costs(change_cost))
        except OverflowError:
            cause = "its prices, priorities or importances have too many digits to be added exactly"
            raise InputError(scenario.name, None, cause) from None
        self.conflict: list[int] = []
        self._commit()
        if not self.conflict:
            self.problem = self.service.problem(self.decimals)

    def start(self) -> Mask:
        """What still holds of the previous plan."""
        order = np.concatenate(
            (np.flatnonzero(self.service.fallback), np.flatnonzero(self._kept(self.options)))
        )
        return what_fits(self.service, order)

    def plan(self, model: Mask) -> list[Booked]:
        passes, (row, start, end) = self._scenario.passes, self.options.select(model)
        columns = passes.satellite[row], passes.station[row], start, end, row
        return list(map(Booked, *(column.tolist() for column in columns)))

    def objective(self, plan: Sequence[Booked], gain: Fraction | Decimal) -> Fraction:
        """The service's objective of any plan, given its worth, or its price as a loss."""
        changed = int(self._change_counts(Intervals.of(plan)).sum())
        return self.service.offset + changed * self.change_cost - Fraction(gain) * 10**self.decimals

    def _costs(self, change_cost: Decimal | None) -> Integers:
        self.minute = self.table.minute
        """The units of shortfall in a minute."""
        costs, self.decimals = _objective(self.table)
        self.change_cost, counts = 0, self._change_counts(self.options)
        if counts.any():
            typical = float(np.median(np.abs(costs))) / 10**self.decimals or 1.0
            usual = Decimal(f"{_CHANGE_SHARE * typical:.1g}")
            minutes = self._scenario.objective == "contact-time"
            wanted = usual if change_cost is None else change_cost * (60 if minutes else 1)
            more = max(0, decimals_of([wanted]) - self.decimals)
            self.decimals += more
            self.change_cost = int(Fraction(wanted) * 10**self.decimals)
            require_small(
                np.abs(costs).sum(dtype=float) * 10**more + self.change_cost * float(len(costs))
            )
            costs = costs * 10**more + counts * self.change_cost
        return costs

    def _kept(self, options: Intervals) -> Mask:
        start, end = np.full((2, len(self._scenario.passes)), -1, np.int64)
        row, *times = self._followed
        start[row], end[row] = times
        return (options.start == start[options.row]) & (options.end == end[options.row])

    def _change_counts(self, options: Intervals) -> Integers:
        """How many changes each option makes, beside cancelling all that was booked."""
        booked = np.isin(options.row, [each.row for each in self._previous.contacts])
        new = ~booked & (options.start < self._previous.until)
        return new.astype(np.int64) - self._kept(options)

    def _commit(self) -> None:
        """Place the required passes, and then as many of the frozen contacts as still fit."""
        rows, classes = self.options.row, self.service.passes.classes
        required = np.flatnonzero(self._scenario.passes.required)
        if len(unusable := required[~np.isin(required, rows)]):
            self.conflict = unusable[:1].tolist()
            return
        frozen = [each for each in self._previous.contacts if each.frozen and each.followed]
        kept, is_required = self._kept(self.options), np.isin(rows, required)
        is_frozen = np.isin(rows, [each.row for each in frozen])
        if not (is_required | is_frozen).any():
            return
        drift = np.zeros(len(self._scenario.passes), np.int64)
        drift[[each.row for each in frozen]] = [each.booked.start for each in frozen]
        nearest = np.lexsort((np.abs(self.options.start - drift[rows]), drift[rows], ~kept))
        first: Indices = nearest[is_required[nearest]]
        if np.count_nonzero(what_fits(self.service, first)) < len(required):
            placed, core = place_together(
                self.service, [np.flatnonzero(rows == row) for row in required]
            )
            if core:
                self.conflict = required[core].tolist()
                return
            first = placed
        fallback = what_fits(self.service, np.concatenate((first, nearest[is_frozen[nearest]])))
        committed = fallback | (is_required & ~is_frozen)
        left = np.flatnonzero(committed | ~np.isin(classes, classes[fallback]))
        self.service = replace(self.service, committed=committed, fallback=fallback).select(left)
        self.options = self.options.select(left)


def _in_order(scenario: Scenario, found: Intervals) -> Intervals:
    """By satellite and start, each once."""
    found = found.select(
        np.lexsort((found.row, found.end, found.start, scenario.passes.satellite[found.row]))
    )
    fresh = np.ones(len(found.row), np.bool_)
    fresh[1:] = (np.diff(found.row) != 0) | (np.diff(found.start) != 0) | (np.diff(found.end) != 0)
    return found.select(fresh)


def _objective(options: OptionTable) -> Scaled:
    """What each option adds to the sum that is minimised."""
    scenario = options.scenario
    if scenario.objective == "cost":
        return prices_of(options)
    if scenario.objective == "contact-time":
        return Scaled(options.start - options.end, decimals_of([Fraction(options.tick, SECOND)]))
    priorities, decimals = scaled(scenario.passes.priority)
    return Scaled(-priorities[options.intervals.row], decimals)


def _service(options: OptionTable, costs: Integers) -> Service:
    horizon = max(options.scenario.end - options.scenario.begin, MISSING_CONTACT) / options.tick
    require_small(options.importance.sum(dtype=float) * horizon)
    require_small(np.abs(costs).sum(dtype=float))
    shapes = {rule.name: shape for rule in RULES if (shape := rule.shape(options))}
    nothing = np.zeros(len(costs), np.bool_)
    service = Service(shapes, options.day, costs, 0, 1, nothing, nothing)
    require_small(sum(it.bounds.astype(float) @ it.penalties for it in service.needs.values()))
    least, most = np.zeros((2, len(service.passes.limits)), np.int64)
    np.minimum.at(least, service.passes.classes, costs)
    np.maximum.at(most, service.passes.classes, costs)
    return replace(service, offset=-int(least.sum()), scale=10 ** len(str((most - least).sum())))
