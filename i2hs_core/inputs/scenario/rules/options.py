"""Each rule of a scenario, as the piece of a `Service` that stands for it."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.form import NO_LIMIT
from i2hs_core.engines.service.shapes.limits import Occupancy, Quota
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.inputs.scenario.encoding.windows import Stretches, of_satellites, of_stations
from i2hs_core.inputs.scenario.model import MINUTE, MISSING_CONTACT, Scenario
from i2hs_core.inputs.scenario.units import decimals_of, scaled, tick_of
from i2hs_core.problem.rows import Integers
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import DAY


class ScenarioRules:
    """The rules over these options. Their times count `tick` microseconds from the beginning."""

    def __init__(self, scenario: Scenario, options: Stretches) -> None:
        self._scenario, self._options = scenario, options
        self._satellite = scenario.passes.satellite[options.row]
        self._station = scenario.passes.station[options.row]
        self._ones = np.ones(len(options.row), np.int64)
        self._day = self._satellite * scenario.days + (options.start - scenario.begin) // DAY
        self._past = np.array([past[:4] for past in scenario.history], np.int64).reshape(-1, 4).T
        moments = np.concatenate((options.start, options.end, *self._past[2:4], [scenario.end]))
        self.tick = tick_of(
            moments - scenario.begin,
            *(of_stations(scenario, name) for name in ("setup", "teardown")),
            *(of_satellites(scenario, name, 0) for name in ("min_gap", "max_gap")),
            of_satellites(scenario, "min_time_per_day"),
        )
        self._start, self._end = self._ticks(options.start), self._ticks(options.end)
        self.lengths = self._end - self._start
        importance = scaled(satellite.importance for satellite in scenario.satellites)
        self._importance = importance.whole
        self.minute = MINUTE // self.tick * 10**importance.decimals
        """The units of shortfall in a minute."""
        self.prices, self.price_decimals = self._prices()

    def antennas(self) -> Occupancy:
        setup, teardown = (of_stations(self._scenario, name) for name in ("setup", "teardown"))
        counts = of_stations(self._scenario, "antennas")

        def holding(station: Integers, start: Integers, end: Integers) -> tuple[Integers, ...]:
            return (
                station,
                self._ticks(start - setup[station]),
                self._ticks(end + teardown[station]),
            )

        station, start, end = holding(*self._past[1:4])
        held = Occupancy(station, start, end, counts)
        station, start, end = holding(self._station, self._options.start, self._options.end)
        return Occupancy(station, start, end, counts, held)

    def one_contact_at_a_time(self) -> Occupancy:
        rest = of_satellites(self._scenario, "min_gap") // self.tick
        end = self._end + rest[self._satellite]
        return Occupancy(self._satellite, self._start, end, np.ones(len(rest), np.int64))

    def one_contact_a_pass(self) -> Quota:
        request, row = self._scenario.passes.request[self._options.row], self._options.row
        used, classes = np.unique(np.where(request < 0, row, -1 - request), return_inverse=True)
        return Quota(classes, self._ones, np.ones(len(used), np.int64))

    def max_contacts_per_day(self) -> Quota:
        most = of_satellites(self._scenario, "max_contacts_per_day", NO_LIMIT)
        return Quota(self._day, self._ones, np.repeat(most, self._scenario.days))

    def budget(self) -> Quota:
        budget = self._scenario.budget
        most = (
            NO_LIMIT if budget is None else math.floor(Fraction(budget) * 10**self.price_decimals)
        )
        return Quota(0 * self._ones, self.prices, np.array([min(most, NO_LIMIT)]))

    def min_contacts_per_day(self) -> Demand:
        penalties = np.repeat(self._importance, self._scenario.days) * (
            MISSING_CONTACT // self.tick
        )
        return Demand(self._day, self._ones, self._daily_needs()[:, 0], penalties)

    def min_time_per_day(self) -> Demand:
        penalties = np.repeat(self._importance, self._scenario.days)
        return Demand(self._day, self.lengths, self._daily_needs()[:, 1] // self.tick, penalties)

    def max_gap(self) -> Revisit:
        scenario = self._scenario
        longest, until = of_satellites(scenario, "max_gap", -1), scenario.end - scenario.begin
        last_heard = np.full(len(longest), -NO_LIMIT)
        np.maximum.at(last_heard, self._past[0], self._ticks(self._past[3]))
        return Revisit(
            self._satellite,
            self._start,
            self._end,
            longest.clip(min=0) // self.tick,
            self._importance * (longest >= 0),
            np.where(last_heard > -NO_LIMIT, last_heard, 0),
            until // self.tick,
        )

    def objective(self) -> tuple[Integers, int]:
        """What each option adds to the sum that is minimised, and the decimals of its unit."""
        scenario = self._scenario
        if scenario.objective == "cost":
            return self.prices, self.price_decimals
        if scenario.objective == "contact-time":
            return -self.lengths, decimals_of([Fraction(self.tick, SECOND)])
        priorities = scaled(scenario.passes.priority)
        return -priorities.whole[self._options.row], priorities.decimals

    def most_shortfall(self) -> float:
        """Of a plan with no contact, roughly."""
        scenario, needs = self._scenario, self._daily_needs().astype(float)
        daily = (needs @ (MISSING_CONTACT, 1)).reshape(-1, scenario.days).sum(axis=1)
        return float((daily + scenario.end - scenario.begin) @ self._importance / self.tick)

    def _ticks(self, moments: Integers) -> Integers:
        return (moments - self._scenario.begin) // self.tick

    def _daily_needs(self) -> Integers:
        scenario = self._scenario
        days = range(scenario.days)
        needs = [scenario.daily_needs(each, day) for each in scenario.satellites for day in days]
        return np.array(needs, np.int64).reshape(-1, 2)

    def _prices(self) -> tuple[Integers, int]:
        stations = self._scenario.stations
        rates = scaled(
            rate for one in stations for rate in (one.price_per_pass, one.price_per_minute)
        )
        per_pass, per_minute = rates.whole.reshape(-1, 2)[self._station].T
        begun = -((self._options.start - self._options.end) // MINUTE)
        return per_pass + per_minute * begun, rates.decimals
