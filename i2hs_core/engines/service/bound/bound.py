"""A scenario's bounds and prices for each of its two aims, from the linear relaxation."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

import numpy as np

from i2hs_core.engines.service.bound.relaxation import Duality, ServiceRelaxation
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.guidance import OptionPrices
from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.engines.service.repair import losses, timetable_of
from i2hs_core.linear.pdhg import Pdhg
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.pace import Pace

# Each restart takes this many steps at first, and this much more than the last.
_FIRST_STEPS, _GROWTH = 20, 1.2
# A certificate costs as much as dozens of steps, so it waits for the steps to grow by this factor.
_CERTIFY_EVERY = 1.5
# For the objective, a dive leaves a poor start if the relaxation was cut off further than this
# from its optimum.
_DIVING_GAP = 0.04
# A relaxation ends when a certificate closes less than this share of the gap. The first steps may
# close nothing.
_LEAST_PROGRESS = 0.0005
_WARM_UP_STEPS = 4000
_NO_SHORTFALL = 1e-3
# For the objective, a contact's relief starts at this many times its cost.
_FIRST_STRICTNESS, _MOST_STRICTNESS = 60.0, 1000.0
_SLICE_SECONDS = 0.05


@dataclass(frozen=True)
class Divers:
    """How the dives of several cores come together. The default is for one core."""

    hand_in: Callable[[Mask, bool], None] | None = None
    """In a helper: takes a plan, and whether it is the last."""
    busy: Callable[[], bool] = lambda: False
    """In the main process: whether a helper has a plan to come."""


@dataclass(eq=False)
class ServiceBounds:
    """Writes to `proofs`, and keeps the prices of each aim for the IPU: True is the shortfall."""

    service: Service
    proofs: Proofs
    prices: dict[bool, OptionPrices] = field(default_factory=dict)
    awaited: bool | None = None
    """The aim whose prices the loop waits for."""
    relaxed: set[bool] = field(default_factory=set)
    """The aims whose relaxation has ended."""
    dualities: dict[bool, Duality] = field(default_factory=dict)
    closing: float = 0.0
    """These last seconds belong to the objective, even if the shortfall is not proved."""
    unsettled: Pdhg | None = None
    """The last relaxation, if a dive from it is worth while."""
    step_seconds: float = 0.0
    divers: Divers = field(default_factory=Divers)

    def lower_bound(self) -> int:
        least, service = self.proofs.shortfall, self.service
        return service.scale * least + min(self.objective(least), service.scale - 1)

    def has_least_shortfall(self, cost: int) -> bool:
        return cost // self.service.scale <= self.proofs.shortfall

    def objective(self, shortfall: int) -> int:
        """The proved objective, rounded up to one that a sum of the costs can be."""
        unit, offset = int(np.gcd.reduce(self.service.costs, initial=0)) or 1, self.service.offset
        return offset - (offset - self.proofs.objective(shortfall)) // unit * unit

    def relax(self, plan: Mask, seconds: float, *, for_shortfall: bool) -> Iterator[None]:
        """Raise one bound by the relaxation. It yields often."""
        service, spent = self.service, 0.0
        relaxation = _relaxation(service, plan, for_shortfall)
        most_rate = relaxation.rate * _MOST_STRICTNESS / _FIRST_STRICTNESS
        pace = Pace(_SLICE_SECONDS, _FIRST_STEPS)
        steps, done, due, gap = _FIRST_STEPS, 0, 0.0, math.inf
        while True:
            relaxation.solver.restart()
            end = done + steps
            while done < end and spent <= seconds:
                began = time.monotonic()
                done += pace.run(partial(_advance, relaxation, end - done))
                spent += time.monotonic() - began
                yield
            done, steps = min(done, end), int(steps * _GROWTH)
            if done < due and spent <= seconds:
                continue
            due, before = _CERTIFY_EVERY * done, gap
            gap = self._certify(relaxation, plan, for_shortfall)
            stalled = done > _WARM_UP_STEPS and before < (1 + _LEAST_PROGRESS) * gap
            # Where the relaxation has no shortfall of its own, its prices say nothing.
            idle = (
                for_shortfall and relaxation.shortfall < service.unavoidable + _NO_SHORTFALL * gap
            )
            if gap <= 0 or idle or stalled or spent > seconds:
                self.prices[for_shortfall] = relaxation.prices()
                ripe = for_shortfall or relaxation.gap(self.dualities[False]) <= _DIVING_GAP
                self.unsettled = relaxation.solver if gap > 0 and ripe and not idle else None
                self.step_seconds = spent / done
                return
            if not for_shortfall and (shortfall := service.shortfall(plan)) > service.unavoidable:
                # The bound is best at the rate at which the relaxation has the plan's shortfall.
                factor = 2.0 if relaxation.shortfall > shortfall else 0.25
                relaxation.set_rate(min(relaxation.rate * factor, most_rate))

    def _certify(self, relaxation: ServiceRelaxation, plan: Mask, for_shortfall: bool) -> float:
        """Gives the gap that this certificate leaves."""
        service, proofs, duality = self.service, self.proofs, relaxation.certify()
        self.dualities[for_shortfall], shortfall = duality, service.shortfall(plan)
        if for_shortfall:
            least = duality.least / duality.rate if duality.rate else Fraction(0)
            proofs.shortfall = max(proofs.shortfall, math.ceil(least))
            proofs.antenna_prices = relaxation.antenna_prices()
            return 0.0 if shortfall <= proofs.shortfall else float(shortfall - least)
        proofs.trade_offs.append((duality.least + service.offset, duality.rate))
        if service.objective(plan) <= self.objective(shortfall):
            return 0.0
        return float(
            service.objective(plan) - service.offset - duality.least + duality.rate * shortfall
        )


def _advance(relaxation: ServiceRelaxation, most: int, steps: int) -> None:
    relaxation.solver.advance(min(most, steps))


def typical_contact(service: Service, plan: Mask) -> tuple[float, float]:
    """By how much it lessens the shortfall, and what it adds to the objective or takes off."""
    own = np.flatnonzero(plan | service.fallback)
    lost = losses(timetable_of(service.select(own), plan[own], np.arange(len(own))))
    relief = float(lost[lost > 0].mean()) if lost.any() else 1.0
    return relief, float(np.abs(service.costs).mean()) or 1.0


def _relaxation(service: Service, plan: Mask, for_shortfall: bool) -> ServiceRelaxation:
    relief, cost = typical_contact(service, plan)
    if for_shortfall:
        return ServiceRelaxation(service, 0 * service.costs, 1.0, relief / 2)
    return ServiceRelaxation(service, service.costs, _FIRST_STRICTNESS * cost / relief, cost)
