"""The contacts that a plan may choose from, in the whole numbers that shapes are made of."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from i2hs_core.inputs.scenario.backlog import GB
from i2hs_core.inputs.scenario.model import FOREVER, MINUTE, Booked, Intervals, Scenario, columns_of
from i2hs_core.inputs.scenario.units import require_small, scaled, tick_of
from i2hs_core.problem.rows import Integers


class OptionTable:
    """Its own times count ticks from the horizon's beginning. `lengths` must be whole ticks."""

    def __init__(self, scenario: Scenario, intervals: Intervals, lengths: list[Integers]) -> None:
        self.scenario, self.intervals = scenario, intervals
        self.satellite = scenario.passes.satellite[intervals.row]
        self.station = scenario.passes.station[intervals.row]
        self.day, self.ones = scenario.day_of(intervals.start), np.ones_like(intervals.row)
        self.history = columns_of(scenario.history)
        edges = [scenario.end, *scenario.since.values()]
        edges += [
            it for own in scenario.further for it in (own.begin, own.end) if abs(it) < FOREVER
        ]
        moments = np.concatenate((intervals.start, intervals.end, *self.history[2:], edges))
        self.tick = tick_of(moments - scenario.begin, *lengths)
        """In microseconds."""
        self.start, self.end = self.ticks(intervals.start), self.ticks(intervals.end)
        weights, decimals = scaled(each.importance for each in scenario.requirements)
        ticks_per_grain = (
            Fraction(scenario.minutes_per_gb) * scenario.grain / GB * MINUTE / self.tick
        )
        per_grain, per_tick = ticks_per_grain.as_integer_ratio() if scenario.backlogs else (0, 1)
        require_small(weights.sum(dtype=float) * max(per_grain, per_tick))
        self.importance, self.per_grain = weights * per_tick, weights * per_grain
        """By requirement, the units of shortfall for a tick and for a grain of data."""
        self.minute = MINUTE // self.tick * 10**decimals * per_tick
        """The units of shortfall in a minute."""
        self.meanings: dict[str, Sequence[Any]] = {}
        """By the name of a need's shape, what each of its classes stands for."""

    def serving(self, place: int) -> Integers:
        """The options that count for a requirement, whatever their times. They are in order."""
        scenario, requirement = self.scenario, self.scenario.requirements[place]
        satellite = requirement.satellite
        own = np.arange(*np.searchsorted(self.satellite, (satellite, satellite + 1)))
        if not requirement.band and requirement.at is None:
            return own
        serves = [scenario.serves(requirement, at) for at in range(len(scenario.stations))]
        return own[np.array(serves, np.bool_)[self.station[own]]]

    def layers(
        self, name: str, sets: Iterable[tuple[Any, Integers]], first: int = 0
    ) -> dict[str, Integers]:
        """Sets of options, each with its meaning, as few layers in which no two sets meet.

        A layer has a name, and gives each option its set's class, or -1 if it is in none.
        """
        layers: dict[str, Integers] = {}
        meanings: dict[str, list[Any]] = {}
        for meaning, members in sets:
            own = next((key for key, it in layers.items() if (it[members] < 0).all()), None)
            if own is None:
                own = f"{name} {number}" if (number := first + len(layers)) else name
                layers[own], meanings[own] = -self.ones, []
            layers[own][members] = len(meanings[own])
            meanings[own].append(meaning)
        self.meanings |= meanings
        return layers

    def daily_totals(self, contacts: Sequence[Booked], amounts: Sequence[int]) -> Integers:
        """For each satellite's each day, what these contacts outside the plan come to."""
        (satellite, _, start, _), days = columns_of(contacts), self.scenario.days
        day, totals = (
            self.scenario.day_of(start),
            np.zeros(len(self.scenario.satellites) * days, np.int64),
        )
        inside = (day >= 0) & (day < days)
        np.add.at(totals, (satellite * days + day)[inside], np.array(amounts, np.int64)[inside])
        return totals

    def ticks(self, moments: Integers) -> Integers:
        return (moments - self.scenario.begin) // self.tick
