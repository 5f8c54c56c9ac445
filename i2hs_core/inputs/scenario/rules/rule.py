"""What a rule of a scenario is: its columns, its shape, its plain checker and its wording.

The checker works from the plain values, and shares nothing with the shape that it checks.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from i2hs_core.engines.service.form import RuleShape
from i2hs_core.inputs.scenario.model import (
    MINUTE,
    Booked,
    Intervals,
    Requirement,
    Satellite,
    Scenario,
)
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Indices, Integers, Mask, distinct
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import show_span

Contacts = Sequence[Booked]
Kind = Literal[
    "count",
    "count or all",
    "amount",
    "share",
    "length",
    "flag",
    "state",
    "text",
    "degrees",
    "meters",
    "bands",
    "stations",
    "rate",
    "volume",
    "time",
]


@dataclass(frozen=True)
class RuleColumn:
    field: str
    """Of a `Station` or a `Satellite`. A station has its provider's too."""
    title: str
    kind: Kind
    aliases: str = ""
    """For a length, a rate or a volume they lack the unit, which any title may add."""
    default: Any = None


class Breach(NamedTuple):
    contact: int | None
    """Its place in the plan. None if the plan as a whole breaks the limit."""
    text: str
    other: int | None = None
    """The contact that it collides with."""


class Need(NamedTuple):
    """One need of one satellite over one span of time: a day, a gap or a window."""

    satellite: int
    rule: str
    start: int
    end: int
    wanted: Fraction
    got: Fraction
    """These two count contacts, minutes or gigabytes."""
    shortfall: Fraction
    """In minutes, times its importance."""
    requirement: int
    """Its place in the scenario's."""
    detail: str = ""
    """What else the rule has to say of it."""


class Rule:
    name: ClassVar[str]
    station_columns: ClassVar[tuple[RuleColumn, ...]] = ()
    satellite_columns: ClassVar[tuple[RuleColumn, ...]] = ()
    provider_columns: ClassVar[tuple[RuleColumn, ...]] = ()

    def shape(self, options: OptionTable) -> RuleShape | None:
        """What the search is told, if the rule bears on several contacts together."""
        return None

    def shapes(self, options: OptionTable) -> Mapping[str, RuleShape]:
        """By name, for a rule that takes several."""
        return {self.name: shape} if (shape := self.shape(options)) else {}


class Limit(Rule):
    """No plan breaks one."""

    hindrance: ClassVar[str]
    """What a pass is that the limit rules out, as in "3 over the budget"."""
    cause: ClassVar[str]
    """To what a shortfall is then put down."""
    telling: ClassVar[bool] = True
    """False if no plan could use such a pass, which says least about what to change."""

    def narrow(self, scenario: Scenario, windows: Intervals) -> Intervals:
        """Cut away the times at which no contact may be."""
        return windows

    def admits(self, scenario: Scenario, windows: Intervals) -> Mask:
        """Which of the windows that all cuts have left can hold a contact."""
        return np.ones(len(windows.row), np.bool_)

    def breaches(self, scenario: Scenario, plan: Contacts) -> Iterable[Breach]:
        return ()

    def details(self, scenario: Scenario, hindered: Intervals, held: Integers) -> str:
        """Words to follow the hindrance. `held` has the columns of the plan and the history."""
        return ""

    def flaw(self, satellite: Satellite) -> str | None:
        """What is wrong with its values, if they contradict each other."""
        return None


class NeedRule(Rule, ABC):
    """Met as far as it can be. Its name is its column's title."""

    daily: ClassVar[bool] = False
    """Whether it asks for an amount in a span, and not for a short wait."""
    in_needs_table: ClassVar[bool] = True
    """Whether a row of `needs.csv` may have its columns too."""

    @abstractmethod
    def needs(
        self, scenario: Scenario, place: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        """Of the requirement in this place, given the contacts that count for it.

        `own` are those in the horizon, in order, and `outside` those of the history.
        """

    @abstractmethod
    def unavoidable(
        self, scenario: Scenario, needs: Sequence[Need], free: Contacts
    ) -> list[Fraction]:
        """How much of each shortfall would remain if the satellite were alone, and money no object.

        The needs are of one requirement, and `free` are all the windows that count for it.
        """

    def helps(self, need: Need, start: Integers, end: Integers) -> Mask:
        """Which contacts of these times would lessen the shortfall."""
        return (start < need.end) & (end > need.start)

    def counts(self, scenario: Scenario, need: Need, rows: Integers) -> Mask:
        """Which of the satellite's passes have the band that the need takes."""
        band = scenario.requirements[need.requirement].band
        return by_link(scenario, rows, lambda own, at: scenario.carries(own, at, band)) > 0

    def own_cause(self, scenario: Scenario, need: Need, own: Contacts) -> tuple[str, str] | None:
        """A cause and a remark that hold whatever other passes there are."""
        return None

    def felt_since(self, scenario: Scenario, need: Need) -> int:
        """A contact that failed from then on has a part in the shortfall."""
        return need.start

    def is_open(self, scenario: Scenario, need: Need) -> bool:
        """Whether a plan from the end of this scenario's horizon on could still meet it."""
        return False

    @abstractmethod
    def reach(self, scenario: Scenario, requirement: Requirement, time: int) -> int:
        """How far a plan must look, for a plan from this moment on to find the need in order."""

    @abstractmethod
    def describe(self, need: Need) -> str:
        """What was wanted, and what the plan gives."""

    def rows(self, options: OptionTable, shapes: Any, need: Need) -> tuple[str, Indices] | None:
        """The shape whose band stands for the need, and the rows that do."""
        return None

    def say(self, options: OptionTable, shapes: Any, name: str, row: int) -> str:
        """What such a row asks for, to follow "No plan has"."""
        raise NotImplementedError


def by_link(scenario: Scenario, rows: Integers, value: Callable[[int, int], int]) -> Integers:
    """For each of these passes, the value for its satellite and its station."""
    passes, stations = scenario.passes, len(scenario.stations)
    keys = passes.satellite[rows] * stations + passes.station[rows]
    links = distinct(keys)
    values = [value(*divmod(link, stations)) for link in links.tolist()]
    return np.array(values, np.int64)[np.searchsorted(links, keys)]


def grouped(plan: Contacts, key: Callable[[Booked], object]) -> defaultdict[object, list[int]]:
    """Places in the plan, in order of start."""
    groups = defaultdict(list)
    for at in sorted(range(len(plan)), key=lambda at: plan[at].start):
        groups[key(plan[at])].append(at)
    return groups


def in_minutes(length: int) -> str:
    return f"{amount(length / MINUTE)} min"


def span_of(start: float, end: float) -> str:
    return show_span(start / SECOND, end / SECOND)
