"""A scenario's bounds and prices for each of its two aims, from the linear relaxation."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation
from i2hs_core.engines.service.cores.recorder import CorePool
from i2hs_core.engines.service.cores.sweep import broken_cores
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import Aim, OptionPrices
from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.engines.service.repair import losses, timetable_of
from i2hs_core.linear.certificate import Certificate
from i2hs_core.linear.restarts import Restarts
from i2hs_core.problem.rows import Mask

# For the objective, a dive leaves a poor start if the relaxation was cut off further than this
# from its optimum.
_DIVING_GAP = 0.04
# A relaxation ends when a certificate closes less than this share of the gap. The first steps may
# close nothing.
_LEAST_PROGRESS = 0.0005
_WARM_UP_STEPS = 4000
_NO_SHORTFALL = 1e-3
# A recorder's cores are sought at least this often.
_STEPS_BETWEEN_CORES = 200
# For the objective, a contact's relief starts at this many times its cost.
_FIRST_STRICTNESS, _MOST_STRICTNESS = 60.0, 1000.0


@dataclass(eq=False)
class ServiceBounds:
    """Writes to `proofs`, and keeps the prices of each aim for the IPU."""

    service: Service
    proofs: Proofs
    prices: dict[Aim, OptionPrices] = field(default_factory=dict)
    certificates: dict[Aim, Certificate] = field(default_factory=dict)
    units: dict[Aim, float] = field(default_factory=dict)
    """What a contact came to in each relaxation."""
    pool: CorePool = field(default_factory=CorePool)
    unsettled: ServiceRelaxation | None = None
    """The last relaxation, if a dive from it is worth while."""
    step_seconds: float = 0.0

    def lower_bound(self) -> int:
        least, service = self.proofs.shortfall, self.service
        return service.scale * least + min(self.objective(least), service.scale - 1)

    def objective(self, shortfall: int) -> int:
        """The proved objective, rounded up to one that a sum of the costs can be."""
        worth = self.service.recorder.worth if self.service.recorder else 0
        unit, offset = (
            int(np.gcd.reduce(self.service.costs, initial=worth)) or 1,
            self.service.offset,
        )
        return offset - (offset - self.proofs.objective(shortfall)) // unit * unit

    def relax(self, plan: Mask, seconds: float, aim: Aim) -> Iterator[None]:
        """Raise one bound by the relaxation. It yields often."""
        service, shortfall = self.service, self.service.shortfall(plan)
        if recorder := service.recorder:
            cores = broken_cores(recorder, plan)
            self.pool.add(
                recorder, cores if len(cores) else broken_cores(recorder, service.fallback)
            )
        relaxation = _relaxation(service, plan, aim, self.pool)
        self.units[aim] = relaxation.unit
        most_rate = relaxation.rate * _MOST_STRICTNESS / _FIRST_STRICTNESS
        if aim is Aim.OBJECTIVE and recorder and recorder.worth and shortfall > service.unavoidable:
            # Sending most and missing least are nearly one aim, so there is little to trade.
            relaxation.set_rate(relaxation.rate / _MOST_STRICTNESS)
        restarts = Restarts(relaxation.solver, seconds, _WARM_UP_STEPS, _LEAST_PROGRESS)
        restarts.most_between = _STEPS_BETWEEN_CORES if service.recorder else math.inf
        while True:
            yield from restarts.until_certificate()
            self.certificates[aim] = certificate = relaxation.certify()
            if aim is Aim.SHORTFALL:
                gap = self._bound_shortfall(certificate, shortfall)
                self.proofs.antenna_prices = relaxation.antenna_prices()
                # Where the relaxation has no shortfall of its own, its prices say nothing.
                ripe = relaxation.shortfall >= service.unavoidable + _NO_SHORTFALL * gap
                over = not ripe or restarts.is_over(gap)
            else:
                gap = self._bound_objective(certificate, shortfall, service.objective(plan))
                ripe = relaxation.gap(certificate) <= _DIVING_GAP
                over = restarts.is_over(gap)
                if shortfall > service.unavoidable and not over:
                    # The bound is best at the rate at which the relaxation has this shortfall.
                    factor = 2.0 if relaxation.shortfall > shortfall else 0.25
                    relaxation.set_rate(min(relaxation.rate * factor, most_rate))
            began = time.monotonic()
            if gap > 0 and restarts.spent <= seconds and relaxation.add_cores():
                restarts.solver = relaxation.solver
                restarts.spent += time.monotonic() - began
                yield
            elif over:
                break
        self.prices[aim] = relaxation.prices()
        self.unsettled = relaxation if gap > 0 and ripe else None
        self.step_seconds = restarts.spent / restarts.steps

    def _bound_shortfall(self, certificate: Certificate, shortfall: int) -> float:
        """This and the next give the gap that the certificate leaves to the plan."""
        least = certificate.least / certificate.rate if certificate.rate else Fraction(0)
        self.proofs.shortfall = max(self.proofs.shortfall, math.ceil(least))
        return 0.0 if shortfall <= self.proofs.shortfall else float(shortfall - least)

    def _bound_objective(self, certificate: Certificate, shortfall: int, objective: int) -> float:
        least = certificate.least + self.service.offset
        self.proofs.trade_offs.append((least, certificate.rate))
        if objective <= self.objective(shortfall):
            return 0.0
        return float(objective - least + certificate.rate * shortfall)


def typical_contact(service: Service, plan: Mask) -> tuple[float, float]:
    """By how much it lessens the shortfall, and what it adds to the objective or takes off."""
    own = np.flatnonzero(plan | service.fallback)
    lost = losses(timetable_of(service.select(own), plan[own], np.arange(len(own))))
    relief = float(lost[lost > 0].mean()) if lost.any() else 1.0
    return relief, float(np.abs(service.stakes).sum() / max(len(service), 1)) or 1.0


def _relaxation(service: Service, plan: Mask, aim: Aim, pool: CorePool) -> ServiceRelaxation:
    relief, cost = typical_contact(service, plan)
    if aim is Aim.SHORTFALL:
        return ServiceRelaxation(service, 1.0, relief / 2, pool, priced=False)
    return ServiceRelaxation(service, _FIRST_STRICTNESS * cost / relief, cost, pool, priced=True)
