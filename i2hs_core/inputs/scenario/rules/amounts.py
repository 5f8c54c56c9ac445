"""Needs for so many contacts, or so much time, in some spans: what the days and windows share."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

import numpy as np

from i2hs_core.engines.service.shapes.needs import Demand
from i2hs_core.inputs.scenario.model import (
    FOREVER,
    MINUTE,
    Booked,
    Requirement,
    Satellite,
    Scenario,
    columns_of,
)
from i2hs_core.inputs.scenario.rules.options import OptionTable
from i2hs_core.inputs.scenario.rules.rule import Contacts, Need, NeedRule
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Indices, Integers, Mask
from i2hs_core.reading.times.counts import SECOND

MISSING_CONTACT = 60 * MINUTE
"""The shortfall of one contact too few."""


class Target(NamedTuple):
    requirement: int
    start: int
    end: int
    wanted: int
    """Contacts, or microseconds."""


class Amount(NeedRule):
    """A subclass says in which spans it is wanted, and `helps` which contacts count in one."""

    daily = True
    timed: ClassVar[bool]
    """Whether it counts time, and not contacts."""

    @abstractmethod
    def targets(self, scenario: Scenario, place: int) -> Iterator[Target]: ...

    @abstractmethod
    def helps(self, need: Need | Target, start: Integers, end: Integers) -> Mask: ...

    @abstractmethod
    def when(self, target: Target) -> str: ...

    def asked(self, requirement: Requirement) -> int:
        return int(getattr(requirement, self.satellite_columns[0].field))

    def share(self, whole: int, part: int, length: int) -> int:
        """What is wanted of a part of a span, in whole contacts or minutes."""
        return min(whole, round(whole / self._unit * part / length) * self._unit)

    def open_targets(self, scenario: Scenario) -> Iterator[Target]:
        """With what the history leaves to be planned."""
        for place, requirement in enumerate(scenario.requirements):
            if self.asked(requirement):
                heard = scenario.heard_for(requirement)
                for target in self.targets(scenario, place):
                    yield target._replace(wanted=max(0, target.wanted - self.given(target, heard)))

    def shapes(self, options: OptionTable) -> dict[str, Demand]:
        step, (_, start, end, _) = options.tick if self.timed else 1, options.intervals

        def members() -> Iterator[tuple[Target, Integers]]:
            place, own = -1, start[:0]
            for target in self.open_targets(options.scenario):
                if target.requirement != place:
                    place, own = target.requirement, options.serving(target.requirement)
                near = own[slice(*np.searchsorted(start[own], (target.start, target.end)))]
                yield target, near[self.helps(target, start[near], end[near])]

        shapes, amounts = {}, options.end - options.start if self.timed else options.ones
        for name, classes in options.layers(self.name, members()).items():
            places, _, _, wanted = np.array(options.meanings[name], np.int64).T
            penalties = options.importance[places] * (step * self._worth // options.tick)
            shapes[name] = Demand(
                classes.clip(min=0), amounts * (classes >= 0), wanted // step, penalties
            )
        return shapes

    def needs(
        self, scenario: Scenario, place: int, own: Contacts, outside: Contacts
    ) -> Iterator[Need]:
        requirement = scenario.requirements[place]
        if not self.asked(requirement):
            return
        _, _, start, end = columns_of([*own, *outside])
        for target in self.targets(scenario, place):
            got = self._total(target, start, end)
            amounts = Fraction(target.wanted, self._unit), Fraction(got, self._unit)
            shortfall = self._shortfall(requirement, target.wanted - got)
            span = target.start, target.end
            yield Need(requirement.satellite, self.name, *span, *amounts, shortfall, place)

    def unavoidable(
        self, scenario: Scenario, needs: Sequence[Need], free: Contacts
    ) -> list[Fraction]:
        requirement = scenario.requirements[needs[0].requirement]
        heard, found = scenario.heard_for(requirement), []
        for need in needs:
            most = self.given(need, heard) + self._most(
                scenario, self.usable(scenario, need, free), int(need.wanted)
            )
            found.append(self._shortfall(requirement, int(need.wanted * self._unit) - most))
        return found

    def usable(self, scenario: Scenario, span: Target | Need, free: Contacts) -> list[Booked]:
        """Those of a satellite's windows that can hold a contact that counts for the span."""
        trimmed = bool(free) and scenario.satellites[free[0].satellite].trim
        if trimmed:
            free = [it._replace(start=max(it.start, span.start)) for it in free]
        satellite, _, start, end = columns_of(free)
        soonest = start + shortest(scenario.satellites[satellite[0]]) if trimmed else end
        counts = self.helps(span, start, soonest) & (soonest <= end)
        return [free[at] for at in np.flatnonzero(counts).tolist()]

    def _most(self, scenario: Scenario, usable: Contacts, enough: int) -> int:
        """No choice among the windows gives more, unless it is `enough` contacts."""
        if self.timed or not usable:
            return _covered(usable)
        if not (rules := scenario.satellites[usable[0].satellite]).trim:
            return len(flown_alone(scenario, usable, enough))
        # Which pass a trimmed contact should take first is a hard question, so each may have any.
        each = shortest(rules) + rules.min_gap
        resting = [it._replace(end=it.end + rules.min_gap) for it in usable]
        return min(len({it.row for it in usable}), int(_covered(resting) // each))

    def describe(self, need: Need) -> str:
        return f"{amount(float(need.got))} of {self._words(float(need.wanted), plural=True)}"

    def rows(self, options: OptionTable, shapes: Any, need: Need) -> tuple[str, Indices] | None:
        for name, targets in options.meanings.items():
            if name.partition(" ")[0] == self.name:
                for row, target in enumerate(targets):
                    if (target.requirement, target.start) == (need.requirement, need.start):
                        return name, np.array([row])
        return None

    def say(self, options: OptionTable, shapes: Any, name: str, row: int) -> str:
        scenario, (place, start, _, _) = options.scenario, options.meanings[name][row]
        [target] = (it for it in self.targets(scenario, place) if it.start == start)
        requirement = scenario.requirements[place]
        whose = f"for {scenario.satellites[requirement.satellite].name}"
        parts = self._words(target.wanted / self._unit), requirement.label, whose, self.when(target)
        return " ".join(filter(None, parts))

    @property
    def _unit(self) -> int:
        return MINUTE if self.timed else 1

    @property
    def _worth(self) -> int:
        """The shortfall of each 1 that is missing."""
        return 1 if self.timed else MISSING_CONTACT

    def _words(self, count: float, *, plural: bool = False) -> str:
        noun = "min" if self.timed else "contacts" if plural or count != 1 else "contact"
        return f"{amount(count)} {noun}"

    def _shortfall(self, requirement: Requirement, missing: int) -> Fraction:
        return Fraction(max(0, missing) * self._worth, MINUTE) * Fraction(requirement.importance)

    def given(self, span: Target | Need, contacts: Contacts) -> int:
        return self._total(span, *columns_of(contacts)[2:]) if contacts else 0

    def _total(self, span: Target | Need, start: Integers, end: Integers) -> int:
        counts = self.helps(span, start, end)
        return int((end - start)[counts].sum() if self.timed else counts.sum())


def shortest(rules: Satellite) -> int:
    """Of its trimmed contacts."""
    return int(-(-max(rules.min_length, 1) // SECOND) * SECOND)


def _covered(windows: Contacts) -> int:
    """For how long there is some window."""
    total, reached = 0, -FOREVER
    for window in sorted(windows, key=lambda it: it.start):
        total += max(0, window.end - max(window.start, reached))
        reached = max(reached, window.end)
    return total


def flown_alone(scenario: Scenario, windows: Contacts, most: int = FOREVER) -> list[Booked]:
    """Many contacts in one satellite's windows: again and again, the one that can end first."""
    flown, days, ready = list[Booked](), Counter[int](), -FOREVER
    while windows and len(flown) < most:
        rules, possible = scenario.satellites[windows[0].satellite], []
        for window in windows:
            start = max(window.start, ready) if rules.trim else window.start
            end = start + shortest(rules) if rules.trim else window.end
            has_room = days[scenario.day_of(start)] != rules.max_contacts_per_day
            if ready <= start and end <= window.end and has_room:
                possible.append((end, start, window))
        if not possible:
            break
        end, start, taken = min(possible)
        flown.append(taken._replace(start=start, end=end))
        days[scenario.day_of(start)] += 1
        ready = -(-(end + rules.min_gap) // SECOND) * SECOND if rules.trim else end + rules.min_gap
        windows = [window for _, _, window in possible if window.row != taken.row]
    return flown
