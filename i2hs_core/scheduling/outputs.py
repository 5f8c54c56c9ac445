"""The files that a plan is written to."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from i2hs_core.formats.table_writer import write_table
from i2hs_core.scheduling.plan import Plan

WHY_NOT_SUFFIX = ".why-not.csv"
TIMELINE_SUFFIX = ".timeline.html"


@dataclass(frozen=True)
class Outputs:
    plan: Path
    why_not: Path
    timeline: Path
    calendar: Path | None = None

    @classmethod
    def beside(cls, plan: Path) -> Outputs:
        return cls(
            plan,
            plan.with_name(plan.stem + WHY_NOT_SUFFIX),
            plan.with_name(plan.stem + TIMELINE_SUFFIX),
        )

    def write(self, plan: Plan) -> None:
        plan.write(self.plan)
        rows = ((out.request, out.owner, out.lines, out.reason) for out in plan.left_out)
        write_table(self.why_not, ("request", "owner", "lines", "reason"), rows)
