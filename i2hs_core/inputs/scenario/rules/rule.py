"""What a rule of a scenario is: its columns, its shape, its plain checker and its wording.

The checker works from the plain values, and shares nothing with the shape that it checks.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from i2hs_core.engines.service.form import RuleShape
from i2hs_core.inputs.scenario.model import MINUTE, Booked, Intervals, Satellite, Scenario
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import show_span

Contacts = Sequence[Booked]


@dataclass(frozen=True)
class RuleColumn:
    field: str
    """Of a `Station` or a `Satellite`. A station has its provider's too."""
    title: str
    kind: Literal[
        "count", "amount", "share", "length", "flag", "state", "text", "degrees", "meters"
    ]
    aliases: str = ""
    """For a length they lack the unit, which any title may add."""
    default: Any = None


class Breach(NamedTuple):
    contact: int | None
    """Its place in the plan. None if the plan as a whole breaks the limit."""
    text: str
    other: int | None = None
    """The contact that it collides with."""


class Need(NamedTuple):
    """One need of one satellite over one span of time: a day, or a gap."""

    satellite: int
    rule: str
    start: int
    end: int
    wanted: Fraction
    got: Fraction
    """These two count contacts, or else minutes."""
    shortfall: Fraction
    """In minutes, times the satellite's importance."""


class Rule:
    name: ClassVar[str]
    station_columns: ClassVar[tuple[RuleColumn, ...]] = ()
    satellite_columns: ClassVar[tuple[RuleColumn, ...]] = ()
    provider_columns: ClassVar[tuple[RuleColumn, ...]] = ()

    def shape(self, options: OptionTable) -> RuleShape | None:
        """What the search is told, if the rule bears on several contacts together."""
        return None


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

    daily: ClassVar[bool]
    """A contact counts for the need in whose span it starts, and else for any that it touches."""

    @abstractmethod
    def needs(
        self, scenario: Scenario, satellite: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        """`own` are its contacts in the horizon, in order, and `outside` those of the history."""

    @abstractmethod
    def reach(self, scenario: Scenario, satellite: Satellite, time: int) -> int:
        """How far a plan must look, for a plan from this moment on to find the need in order."""

    @abstractmethod
    def describe(self, need: Need) -> str:
        """What was wanted, and what the plan gives."""

    @abstractmethod
    def rows(self, options: OptionTable, shape: Any, need: Need) -> Indices:
        """The rows of the shape's band that stand for the need."""

    @abstractmethod
    def say(self, options: OptionTable, shape: Any, row: int) -> str:
        """What a row asks for, to follow "No plan has"."""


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
