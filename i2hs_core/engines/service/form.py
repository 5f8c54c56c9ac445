"""All the rules of a scenario, over options in the order of their satellites and starts."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.limits import Occupancy, Quota
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.problem.rows import Indices, Integers, Mask

NO_LIMIT = 2**62
_RULES = (
    "antennas",
    "satellites",
    "passes",
    "daily_limit",
    "budget",
    "daily_contacts",
    "daily_time",
    "gaps",
)


@dataclass(frozen=True, eq=False)
class Service:
    """The best plan has the least shortfall, and among those the least sum of `costs`."""

    antennas: Occupancy
    satellites: Occupancy
    """One contact at a time, each followed by the satellite's least gap."""
    passes: Quota
    """One contact in a pass, or in all the passes of a request."""
    daily_limit: Quota
    """Its classes, and those of the daily needs, are a satellite's days."""
    budget: Quota
    daily_contacts: Demand
    daily_time: Demand
    gaps: Revisit
    costs: Integers
    """What each option adds to the objective: below 0 if it is a gain."""
    offset: int
    """Added to the objective, so that no cost is below 0."""
    scale: int
    """What a unit of shortfall costs: more than any two plans' objectives differ by."""
    committed: Mask
    """The options of the passes that every plan must use."""
    fallback: Mask
    """A plan that keeps every limit: one option of each committed pass, and no other."""

    def __len__(self) -> int:
        return len(self.costs)

    @property
    def limits(self) -> list[Band]:
        rules = (self.antennas, self.satellites, self.passes, self.daily_limit, self.budget)
        return [rule.band for rule in rules]

    @property
    def needs(self) -> list[Band]:
        return [rule.band for rule in (self.daily_contacts, self.daily_time, self.gaps)]

    @cached_property
    def open_bands(self) -> list[Band]:
        """The limits and then the needs, with only the rows that the choice of options decides."""
        every = np.arange(len(self))
        return [band.among(every, every[:0]) for band in self.limits + self.needs]

    @cached_property
    def unavoidable(self) -> int:
        """The shortfall that taking every option would leave, which `open_bands` leave out."""
        return self.shortfall(np.ones(len(self), np.bool_))

    @cached_property
    def commitments(self) -> Band:
        """A row for each committed pass, of which one option must be taken."""
        wanted = np.zeros(len(self.passes.limits), np.int64)
        wanted[self.passes.classes[self.committed]] = 1
        return Band.by_class(self.passes.classes, self.passes.amounts, wanted, wanted)

    def holds(self, chosen: Mask) -> bool:
        taken = np.flatnonzero(chosen)
        within = all((band.sums(taken) <= band.bounds).all() for band in self.limits)
        return within and not self.commitments.lacking(taken).any()

    def shortfall(self, chosen: Mask) -> int:
        taken = np.flatnonzero(chosen)
        return sum(band.shortfall(taken) for band in self.needs)

    def objective(self, chosen: Mask) -> int:
        return self.offset + int(self.costs[chosen].sum())

    def cost(self, chosen: Mask) -> int:
        return self.scale * self.shortfall(chosen) + self.objective(chosen)

    def select(self, options: Indices) -> Service:
        """With only these options, in rising order. They must include the fallback's."""
        return replace(
            self,
            costs=self.costs[options],
            committed=self.committed[options],
            fallback=self.fallback[options],
            **{name: getattr(self, name).select(options) for name in _RULES},
        )
