"""From a model to a checked plan, with its cost and what is proved of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.scenario.bookings.standing import Upcoming
from i2hs_core.inputs.scenario.check import Judgement, judge
from i2hs_core.inputs.scenario.encoding.encode import ScenarioEncoding
from i2hs_core.inputs.scenario.model import Booked, Scenario
from i2hs_core.inputs.scenario.plan.antennas import with_antennas
from i2hs_core.inputs.scenario.plan.stretch import stretched
from i2hs_core.inputs.scenario.plan.summary import UNITS, Proved, value_of
from i2hs_core.plans.plan import InvalidPlanError
from i2hs_core.plans.summary import amount
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import Cost, unscale

_HOUR = 3600


@dataclass(frozen=True, eq=False)
class CheckedPlan:
    scenario: Scenario
    encoding: ScenarioEncoding
    contacts: list[Booked]
    judgement: Judgement

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        encoding: ScenarioEncoding,
        upcoming: Sequence[Upcoming],
        model: Mask,
    ) -> CheckedPlan:
        """The model's plan or, if stretching its trimmed contacts is a gain, that one."""
        antennas = {each.row: each.booking.antenna for each in upcoming}
        contacts = with_antennas(scenario, encoding.plan(model), antennas)
        best = cls(scenario, encoding, contacts, judge(scenario, contacts))
        for breach in best.judgement.breaches:
            raise InvalidPlanError(f"{contacts[breach.contact or 0 :][:1]}: {breach.text}")
        saved = encoding.service.cost(model) - best.cost
        if saved < 0 or (saved and not encoding.unused_minimums):
            raise InvalidPlanError(
                "the plan does not have the shortfall and objective of its model"
            )
        if encoding.grid is not None and (
            best.judgement.shortfall or scenario.objective != "priority"
        ):
            booked = {each.followed[:5] for each in upcoming if each.followed}
            fixed = {each.row for each in upcoming if each.frozen}
            fixed |= {each.row for each in contacts if each[:5] in booked}
            for other in stretched(scenario, contacts, fixed, best.judgement.queues):
                rival = cls(scenario, encoding, other, judge(scenario, other))
                if not rival.judgement.breaches and rival.cost < best.cost:
                    best = rival
        return best

    @property
    def shortfall(self) -> Fraction:
        """This and `objective` are in the units of the encoding."""
        return self.judgement.shortfall * self.encoding.minute

    @property
    def objective(self) -> Fraction:
        return self.encoding.objective(
            self.contacts, self._sign * value_of(self.scenario, self.judgement) * self._unit
        )

    @property
    def cost(self) -> Fraction:
        return self.encoding.service.scale * self.shortfall + self.objective

    def rescored(self, result: Result) -> Result:
        """A bound covers the plans on the grid, and a stretched one may beat them all."""
        cost = unscale(int(self.cost), self.encoding.decimals)
        least, best = self._bound(result)
        bound = min(
            cost, unscale(self.encoding.service.scale * least + best, self.encoding.decimals)
        )
        return replace(
            result,
            status=Status.OPTIMAL if bound == cost else Status.FEASIBLE,
            cost=cost,
            lower_bound=bound,
        )

    def _bound(self, result: Result) -> tuple[int, int]:
        """On the shortfall, and on the objective at that shortfall."""
        bound = int(Fraction(result.lower_bound or 0) * 10**self.encoding.decimals)
        least, best = divmod(bound, self.encoding.service.scale)
        return least, max(0, best - self.encoding.unused_minimums)

    def proved(self, result: Result) -> Proved:
        encoding, proofs = self.encoding, self.encoding.service.proofs
        least, best = self._bound(result)
        objective = max(
            proofs.objective(int(self.shortfall)) - encoding.unused_minimums,
            best if least >= self.shortfall else 0,
        )
        gap = max(Fraction(), self.objective - objective) / (10**encoding.decimals * self._unit)
        value = max(Fraction(), value_of(self.scenario, self.judgement) + self._sign * gap)
        limits = [f"on our {encoding.grid}-second grid"] if encoding.grid else []
        if encoding.change_cost:
            limits.append("with as few changes")
        least = min(max(least, proofs.shortfall), int(self.shortfall))
        return Proved(
            Fraction(least, encoding.minute), value, "".join(f" {each}" for each in limits)
        )

    @property
    def change_cost(self) -> str:
        """In the unit in which a scenario gives it."""
        cost = Fraction(self.encoding.change_cost, 10**self.encoding.decimals)
        return (
            f"{amount(float(cost / 60))} min"
            if self.scenario.objective == "contact-time"
            else amount(cost)
        )

    @property
    def _sign(self) -> int:
        return -1 if self.scenario.objective == "cost" else 1

    @property
    def _unit(self) -> int:
        return _HOUR if self.scenario.objective == "contact-time" else 1


def measure_of(scenario: Scenario, encoding: ScenarioEncoding) -> Measure:
    """A cost holds the shortfall in its high digits, and the objective in its low ones.

    That objective is the search's: it charges each change, and no contact is stretched yet.
    """
    digits, service, priced = 10**encoding.decimals, encoding.service, scenario.objective == "cost"
    unit = _HOUR if scenario.objective == "contact-time" else 1
    of_nothing = encoding.objective([], Fraction()) - encoding.change_cost * encoding.num_followed

    def parts(cost: Cost) -> tuple[int, int]:
        return divmod(int(Fraction(cost) * digits), service.scale)

    def objective(cost: Cost) -> float:
        loss = (parts(cost)[1] - of_nothing) / digits / unit
        return float(loss if priced else -loss)

    return Measure(
        UNITS[scenario.objective],
        "min" if priced else "max",
        objective,
        lambda cost: parts(cost)[0] / encoding.minute,
    )
