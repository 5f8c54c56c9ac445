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
from i2hs_core.inputs.scenario.encoding.windows import Stretches
from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.rules.options import ScenarioRules
from i2hs_core.inputs.scenario.units import decimals_of
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Indices, Integers, Mask

# Unless the scenario says otherwise, a change must gain this share of a typical contact's worth.
_CHANGE_SHARE = 0.1
# Sums of costs and of shortfalls must fit 64 bits, with room to spare.
_LARGEST_SUM = 2.0**61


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
        stretches, self.grid = list_choices(scenario)
        followed = [each.followed for each in self._previous.contacts if each.followed]
        self.options = _in_order(scenario, Stretches.joined(stretches, _stretches(followed)))
        try:
            self.service = self._service(ScenarioRules(scenario, self.options), change_cost)
        except OverflowError:
            cause = "its prices, priorities or importances have too many digits to be added exactly"
            raise InputError(scenario.name, None, cause) from None
        self.conflict: list[int] = []
        self._commit()
        if not self.conflict:
            self.problem = Problem.of_service(self.service, self.decimals)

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
        changed = int(self._change_counts(_stretches(plan)).sum())
        return self.service.offset + changed * self.change_cost - Fraction(gain) * 10**self.decimals

    def over_budget(self, spent: Decimal) -> Mask:
        """The options that cost more than is left."""
        budget = self.service.budget
        return budget.amounts > int(budget.limits[0]) - int(
            Fraction(spent) * 10**self._price_decimals
        )

    def _service(self, rules: ScenarioRules, change_cost: Decimal | None) -> Service:
        self.tick, self.minute = rules.tick, rules.minute
        """The microseconds in a unit of time, and the units of shortfall in a minute."""
        costs, self.decimals = rules.objective()
        self._price_decimals = rules.price_decimals
        self.change_cost, counts = 0, self._change_counts(self.options)
        if counts.any():
            typical = float(np.median(np.abs(costs))) / 10**self.decimals or 1.0
            usual = Decimal(f"{_CHANGE_SHARE * typical:.1g}")
            minutes = self._scenario.objective == "contact-time"
            wanted = usual if change_cost is None else change_cost * (60 if minutes else 1)
            more = max(0, decimals_of([wanted]) - self.decimals)
            self.decimals += more
            self.change_cost = int(Fraction(wanted) * 10**self.decimals)
            _require_small(
                np.abs(costs).sum(dtype=float) * 10**more + self.change_cost * float(len(costs))
            )
            costs = costs * 10**more + counts * self.change_cost
        return _assembled(rules, costs)

    def _kept(self, options: Stretches) -> Mask:
        start, end = np.full((2, len(self._scenario.passes)), -1, np.int64)
        row, *times = _stretches(
            [each.followed for each in self._previous.contacts if each.followed]
        )
        start[row], end[row] = times
        return (options.start == start[options.row]) & (options.end == end[options.row])

    def _change_counts(self, options: Stretches) -> Integers:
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


def _stretches(contacts: Sequence[Booked]) -> Stretches:
    table = np.array([(each.row, each.start, each.end) for each in contacts], np.int64)
    return Stretches(*table.reshape(-1, 3).T)


def _in_order(scenario: Scenario, found: Stretches) -> Stretches:
    """By satellite and start, each once."""
    found = found.select(
        np.lexsort((found.row, found.end, found.start, scenario.passes.satellite[found.row]))
    )
    fresh = np.ones(len(found.row), np.bool_)
    fresh[1:] = (np.diff(found.row) != 0) | (np.diff(found.start) != 0) | (np.diff(found.end) != 0)
    return found.select(fresh)


def _require_small(total: float) -> None:
    if total > _LARGEST_SUM:
        raise OverflowError


def _assembled(rules: ScenarioRules, costs: Integers) -> Service:
    _require_small(np.abs(costs).sum(dtype=float) + rules.prices.sum(dtype=float))
    _require_small(rules.most_shortfall())
    passes = rules.one_contact_a_pass()
    least, most = np.zeros((2, len(passes.limits)), np.int64)
    np.minimum.at(least, passes.classes, costs)
    np.maximum.at(most, passes.classes, costs)
    nothing = np.zeros(len(costs), np.bool_)
    return Service(
        antennas=rules.antennas(),
        satellites=rules.one_contact_at_a_time(),
        passes=passes,
        daily_limit=rules.max_contacts_per_day(),
        budget=rules.budget(),
        daily_contacts=rules.min_contacts_per_day(),
        daily_time=rules.min_time_per_day(),
        gaps=rules.max_gap(),
        costs=costs,
        offset=-int(least.sum()),
        scale=10 ** len(str(int((most - least).sum()))),
        committed=nothing,
        fallback=nothing,
    )
