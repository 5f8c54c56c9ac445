"""A scenario cut into segments of time, which can be annealed at once and joined again."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import OptionPrices
from i2hs_core.engines.service.shapes.limits import Quota
from i2hs_core.problem.rows import Indices, Mask

# One contact of each satellite is held at every cut, so a segment needs several more.
_LEAST_CONTACTS_PER_SATELLITE = 5


@dataclass(frozen=True, eq=False)
class Segment:
    """The options that one anneal may change, in a plan that is cut into `count` segments."""

    free: Mask
    count: int

    def within(self, service: Service, plan: Mask) -> tuple[Service, Indices]:
        """The scenario with the plan's other contacts required, and the options that it has."""
        options, committed = np.flatnonzero(self.free | plan), service.committed | ~self.free
        quotas = {name: self._share(it, plan) for name, it in service.of_kind(Quota).items()}
        shapes = {**service.shapes, **quotas}
        held = replace(service, shapes=shapes, committed=committed, fallback=plan & committed)
        return held.select(options), options

    def _share(self, quota: Quota, plan: Mask) -> Quota:
        """Room that other segments could use too can be used only once."""
        used, shared = quota.band.sums(plan), quota.band.sums(~self.free) > 0
        limits = np.where(shared, used + (quota.limits - used) // self.count, quota.limits)
        return replace(quota, limits=limits)

    def prices(self, prices: OptionPrices, options: Indices) -> OptionPrices:
        place = np.full(len(self.free), -1)
        place[options] = np.arange(len(options))
        order, shares = place[prices.order], prices.shares * self.free
        return OptionPrices(shares[options], order[order >= 0])


def segments(service: Service, plan: Mask, most: int, shift: float) -> list[Segment]:
    """Up to `most` segments with as many options each. The first wraps round by `shift` of one.

    No option that reaches over a cut is free, nor a satellite's first contact after one. So two
    segments cannot collide, and neither counts on a contact of the other to end a gap.
    """
    satellite, chosen = service.gaps.classes, np.flatnonzero(plan)
    each = len(chosen) // max(1, len(np.unique(satellite[chosen])))
    count = max(1, min(most, each // _LEAST_CONTACTS_PER_SATELLITE))
    begin = np.minimum(service.antennas.start, service.satellites.start)
    end = np.maximum(service.antennas.end, service.satellites.end)
    cuts = np.quantile(begin, (np.arange(count) + shift) / count)
    place = np.searchsorted(cuts, begin, "right")
    free = end <= np.append(cuts, np.inf)[place]
    before, after = chosen[:-1], chosen[1:]
    free[after[(satellite[before] == satellite[after]) & (place[before] != place[after])]] = False
    # A pass or a request stays with the segment that has its contact.
    owner, passes = np.where(free, place % count, -1), service.passes.classes
    holder = np.full(len(service.passes.limits), count)
    holder[passes[chosen]] = owner[chosen]
    owner[(holder[passes] != count) & (holder[passes] != owner)] = -1
    return [Segment(owner == number, count) for number in range(count)]
