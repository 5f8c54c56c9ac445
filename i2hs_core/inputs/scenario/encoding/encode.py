"""A scenario as a `Problem`, and the way between its models and plans."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.cores.needs import place_together
from i2hs_core.engines.service.form import RuleShape, Service
from i2hs_core.engines.service.repair import what_fits
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.backlog import GB
from i2hs_core.inputs.scenario.bookings.standing import Upcoming
from i2hs_core.inputs.scenario.encoding.grid import list_choices
from i2hs_core.inputs.scenario.model import Booked, Intervals, Scenario
from i2hs_core.inputs.scenario.rules.amounts import MISSING_CONTACT
from i2hs_core.inputs.scenario.rules.budget import prices_of
from i2hs_core.inputs.scenario.rules.cancellation import spared_fees
from i2hs_core.inputs.scenario.rules.monthly_minimum import MonthlyMinimum, cover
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
        upcoming: Sequence[Upcoming] = (),
        until: int = 0,
        change_cost: Decimal | None = None,
    ) -> None:
        """`until` is where the last horizon ended. A contact beyond that is no change of mind."""
        self._scenario, self._upcoming, self._until = scenario, upcoming, until
        choices, self.grid = list_choices(scenario)
        self._followed = scenario.intervals(it.followed for it in upcoming if it.followed)
        self.options = in_order(scenario, Intervals.joined(choices, self._followed))
        self.unused_minimums = 0
        """By up to so much a plan may cost less than any model of it."""
        try:
            self.service = self._service(change_cost)
        except OverflowError:
            cause = "its prices, priorities or importances have too many digits to be added exactly"
            raise InputError(scenario.name, None, cause) from None
        self.conflict: list[int] = []
        self._commit()
        if not self.conflict:
            self.problem = self.service.problem(self.decimals)

    @property
    def num_followed(self) -> int:
        """The booked contacts that a plan could keep as they are."""
        return len(self._followed.row)

    def start(self) -> Mask:
        """What still holds of the previous plan."""
        order = np.concatenate(
            (np.flatnonzero(self.service.fallback), np.flatnonzero(self._kept(self.options)))
        )
        return what_fits(self.service, order)

    def plan(self, model: Mask) -> list[Booked]:
        return self._scenario.contacts(self.options.select(model))

    def objective(self, plan: Sequence[Booked], gain: Fraction | Decimal) -> Fraction:
        """The service's objective of any plan, given its worth, or its price as a loss."""
        changed = int(self._change_counts(self._scenario.intervals(plan)).sum())
        if self._scenario.objective == "cost":
            gain = Fraction(gain) + Fraction(sum(self._scenario.held.values()))
        if self._scenario.objective == "data" and (recorder := self.service.recorder):
            gain = Fraction(gain) - int(recorder.moments.collected[-1]) * _grain(self._scenario)
        return self.service.offset + changed * self.change_cost - Fraction(gain) * 10**self.decimals

    def _service(self, change_cost: Decimal | None) -> Service:
        self.table = option_table(self._scenario, self.options)
        if covered := cover(self.table):
            self.options = self.options.select(covered.originals)
            self.table = option_table(self._scenario, self.options)
        self.minute = self.table.minute
        """The units of shortfall in a minute."""
        shapes = _shapes(self.table)
        costs, decimals = _objective(self.table)
        typical = float(np.median(np.abs(costs))) / 10**decimals if len(costs) else 0.0
        if self._scenario.objective == "data":
            typical = _typical_volume(shapes, self._scenario)
        if self._scenario.objective == "cost":
            costs = (
                costs
                - spared_fees(self.table, decimals)
                - (covered.shape.amounts if covered else 0)
            )
        costs = self._with_changes(Scaled(costs, decimals), change_cost, typical or 1.0)
        if covered:
            shapes[MonthlyMinimum.name] = covered.shape
            self.unused_minimums = covered.unused * 10 ** (self.decimals - decimals)
        for name, shape in shapes.items():
            if isinstance(shape, Recorders) and self._scenario.objective == "data":
                shapes[name] = replace(shape, worth=int(_grain(self._scenario) * 10**self.decimals))
        return _assembled(shapes, self.table.day, costs)

    def _with_changes(
        self, priced: Scaled, change_cost: Decimal | None, typical: float
    ) -> Integers:
        costs, self.decimals = priced
        self.change_cost, counts = 0, self._change_counts(self.options)
        if counts.any():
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
        booked = np.full((3, len(self._scenario.passes)), -1, np.int64)
        booked[:, self._followed.row] = self._followed[1:]
        return (booked[:, options.row] == options[1:]).all(axis=0)

    def _change_counts(self, options: Intervals) -> Integers:
        """How many changes each option makes, beside cancelling all that was booked."""
        booked = np.isin(options.row, [each.row for each in self._upcoming])
        new = ~booked & (options.start < self._until)
        return new.astype(np.int64) - self._kept(options)

    def _commit(self) -> None:
        """Place the required passes, and then as many of the frozen contacts as still fit."""
        rows, classes = self.options.row, self.service.passes.classes
        required = np.flatnonzero(self._scenario.passes.required)
        if len(unusable := required[~np.isin(required, rows)]):
            self.conflict = unusable[:1].tolist()
            return
        frozen = [each for each in self._upcoming if each.frozen and each.followed]
        kept, is_required = self._kept(self.options), np.isin(rows, required)
        is_frozen = np.isin(rows, [each.row for each in frozen])
        if not (is_required | is_frozen).any():
            return
        drift = np.zeros(len(self._scenario.passes), np.int64)
        drift[[each.row for each in frozen]] = [each.booking.start for each in frozen]
        pinned = np.isin(rows, [each.row for each in frozen if each.pinned])
        nearest = np.lexsort(
            (np.abs(self.options.start - drift[rows]), drift[rows], ~kept, ~pinned)
        )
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


def in_order(scenario: Scenario, found: Intervals) -> Intervals:
    """By satellite and start, each once."""
    found = found.select(
        np.lexsort(
            (found.antenna, found.row, found.end, found.start, scenario.passes.satellite[found.row])
        )
    )
    fresh = np.ones(len(found.row), np.bool_)
    fresh[1:] = np.any([np.diff(column) != 0 for column in found], axis=0)
    return found.select(fresh)


def _objective(options: OptionTable) -> Scaled:
    """What each option adds to the sum that is minimised."""
    scenario = options.scenario
    if scenario.objective == "cost":
        return prices_of(options)
    if scenario.objective == "contact-time":
        return Scaled(options.start - options.end, decimals_of([Fraction(options.tick, SECOND)]))
    if scenario.objective == "data":
        return Scaled(0 * options.ones, decimals_of([_grain(scenario)]))
    priorities, decimals = scaled(scenario.passes.priority)
    return Scaled(-priorities[options.intervals.row], decimals)


def _grain(scenario: Scenario) -> Fraction:
    """In gigabytes."""
    return Fraction(scenario.grain, GB)


def _typical_volume(shapes: dict[str, RuleShape], scenario: Scenario) -> float:
    sends = [it.transfers["sends"] for it in shapes.values() if isinstance(it, Recorders)]
    return float(np.median(sends[0][sends[0] > 0]) * _grain(scenario)) if np.any(sends) else 0.0


def _shapes(options: OptionTable) -> dict[str, RuleShape]:
    horizon = max(options.scenario.end - options.scenario.begin, MISSING_CONTACT) / options.tick
    require_small(options.importance.sum(dtype=float) * horizon)
    return {name: shape for rule in RULES for name, shape in rule.shapes(options).items()}


def _assembled(shapes: dict[str, RuleShape], days: Integers, costs: Integers) -> Service:
    require_small(np.abs(costs).sum(dtype=float))
    nothing = np.zeros(len(costs), np.bool_)
    service = Service(shapes, days, costs, 0, 1, nothing, nothing)
    require_small(sum(it.bounds.astype(float) @ it.penalties for it in service.needs.values()))
    least, most = np.zeros((2, len(service.passes.limits)), np.int64)
    np.minimum.at(least, service.passes.classes, costs)
    np.maximum.at(most, service.passes.classes, costs)
    unsent = service.recorder.objective(nothing) if service.recorder else 0
    require_small(unsent)
    scale = 10 ** len(str(int((most - least).sum()) + unsent))
    return replace(service, offset=-int(least.sum()), scale=scale)
