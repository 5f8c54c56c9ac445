"""The rules that no plan breaks. Leaving an option out never breaks one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.problem.cliques import interval_cliques
from i2hs_core.problem.rows import Indices, Integers


@dataclass(frozen=True, eq=False)
class Occupancy:
    """Option `i` holds one of the `capacities[resource[i]]` from `start[i]` to `end[i]`.

    To touch is not to collide.
    """

    resource: Integers
    start: Integers
    end: Integers
    capacities: Integers
    held: Occupancy | None = None
    """What is taken whatever the plan."""

    def select(self, options: Indices) -> Occupancy:
        resource, start, end = self.resource[options], self.start[options], self.end[options]
        return replace(self, resource=resource, start=start, end=end)

    @cached_property
    def band(self) -> Band:
        """A row for each largest set that shares a moment."""
        both = [self] if self.held is None else [self, self.held]
        resource, start, end = (
            np.concatenate([getattr(each, name) for each in both])
            for name in ("resource", "start", "end")
        )
        earliest = int(start.min(initial=0))
        lane = int(end.max(initial=0)) - earliest + 1
        start, end = (resource * lane + time - earliest for time in (start, end))
        moments, first, past = interval_cliques(start, end)
        band = Band(first, past, np.ones(len(start), np.int64), self.capacities[moments // lane])
        count = len(self.start)
        left = (band.bounds - band.sums(np.arange(count, len(start)))).clip(min=0)
        return Band(first[:count], past[:count], band.amounts[:count], left)


class Succession(Occupancy):
    """Each satellite is a resource for one contact at a time, and for the rest that follows it."""


@dataclass(frozen=True, eq=False)
class Quota:
    """The amounts of the chosen options of class `c` sum to at most `limits[c]`."""

    classes: Integers
    amounts: Integers
    limits: Integers

    def select(self, options: Indices) -> Quota:
        return replace(self, classes=self.classes[options], amounts=self.amounts[options])

    @cached_property
    def band(self) -> Band:
        return Band(self.classes, self.classes + 1, self.amounts, self.limits)


class Alternatives(Quota):
    """Of the options of one class, such as a pass or a request, at most one is chosen."""
