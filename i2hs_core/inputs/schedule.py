"""A schedule format after reading: the `Instance` that `i2hs schedule` and a batch both drive."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from i2hs_core.inputs.instance import Saved
from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.sources import Sources
from i2hs_core.plans.outputs import Home, Outputs
from i2hs_core.plans.plan import Plan
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.files import write_text


class Schedule(ABC):
    kind: str
    sources: Sources
    problem: Problem
    suffix: str
    """Of the plan's file in a batch, such as `.csv`."""
    has_times: bool = True
    """Whether its contacts have clock times, as a calendar needs."""
    start: Mask | None = None
    """A model to begin from, such as what still holds of the previous plan."""
    conflict: str | None = None
    """If the problem is infeasible: which demands of the input cannot all hold."""
    doubts: Sequence[str] = ()
    """About how the input was read, for when there is no plan to carry them."""

    explaining_seconds: float = 0.0
    """What its plan takes to explain a shortfall, beyond the usual share of its reading."""

    @abstractmethod
    def plan(self, result: Result) -> Plan:
        """The result's model as a plan, checked against the input, or `InvalidPlanError`."""

    @property
    @abstractmethod
    def measure(self) -> Measure: ...

    def save(self, result: Result, stem: Path, home: Home | None = None) -> Saved:
        """Write the plan, why not and the timeline; or else why there is no plan."""
        if result.model is None:
            reason = self.conflict or "No plan exists."
            path = stem.with_name(f"{stem.name}.infeasible.txt")
            write_text(path, f"{reason}\n")
            return Saved(path, summary=reason, doubts=tuple(self.doubts))
        plan = self.plan(result)
        plan = plan.as_what_if() if home and home.what_if else plan
        outputs = Outputs.beside(stem.with_name(stem.name + self.suffix))
        outputs.write(plan, home)
        bound = None if plan.bound is None else float(plan.bound)
        shortfall, least = plan.shortfall or (None, None)
        return Saved(
            outputs.plan,
            outputs.timeline,
            plan.headline,
            float(plan.value),
            bound,
            plan.unit,
            tuple(plan.doubts),
            shortfall,
            least,
            plan.tables or {"contacts": _contact_rows(plan) if self.has_times else []},
            tuple(plan.urgent),
        )


def _contact_rows(plan: Plan) -> list[dict[str, Any]]:
    return [
        {
            "satellite": contact.owner,
            "station": contact.lane,
            "start": datetime.fromtimestamp(contact.start, UTC),
            "end": datetime.fromtimestamp(contact.end, UTC),
        }
        for contact in plan.contacts
    ]
