"""A contact scenario as a schedule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.scenario.bookings.plan_file import named
from i2hs_core.inputs.scenario.bookings.record import (
    PlanRecord,
    find_record,
    last_record,
    standing_record,
)
from i2hs_core.inputs.scenario.encoding.encode import ScenarioEncoding
from i2hs_core.inputs.scenario.model import Booked
from i2hs_core.inputs.scenario.plan import advice, summary
from i2hs_core.inputs.scenario.plan.assemble import Planner
from i2hs_core.inputs.scenario.plan.explain import Explainer, Reason, explained
from i2hs_core.inputs.scenario.plan.outcome import CheckedPlan, measure_of
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.inputs.scenario.tables.read import read_scenario
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.inputs.sources import Sources
from i2hs_core.plans.outputs import plan_digest
from i2hs_core.plans.plan import Plan
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status

# After the search, cores of needs get this long, and so do the antennas' prices if it has none.
_ADVICE_SECONDS = 0.6
# Following one satellite's queue through one day, for the checker, the reasons and the ages.
_QUEUE_SECONDS = 0.005


def load(sources: Sources, previous: Path | None) -> ScenarioSchedule:
    return ScenarioSchedule(ScenarioTables.of(sources), previous, sources)


class ScenarioSchedule(Schedule):
    kind = "scenario"
    suffix = ".csv"
    explaining_seconds = _ADVICE_SECONDS

    def __init__(self, tables: ScenarioTables, previous: Path | None, sources: Sources) -> None:
        """A `previous` plan goes before the one that the sources know of."""
        self.sources, options, last = sources, tables.settings.reading, sources.last_plan
        parent = plan_digest(last) if last else None
        record: PlanRecord | None
        basis: PlanRecord | None
        if previous is not None:
            found = find_record(previous, options)
            basis = record = standing_record(previous, options, found[1] if found else None)
        else:
            record, facts = (
                last_record(last, options) if last else None,
                sources.facts.get("record"),
            )
            # A proof that is reused was made against an earlier record.
            is_own = facts == (record.facts() if record else None)
            basis = record if is_own else PlanRecord.model_validate_json(facts) if facts else None
        read = read_scenario(tables, basis)
        start = read.footing(basis)
        self.scenario, self.passes, self._upcoming = start.scenario, read.passes, start.upcoming
        self.explaining_seconds += _QUEUE_SECONDS * len(self.scenario.backlogs) * self.scenario.days
        self.doubts = read.understanding.doubts
        is_served = bool(read.reports) or any(each.provider for each in self.scenario.stations)
        lists_changes = bool(record or last or is_served)
        self._planner = Planner(
            read, start if basis is record else read.footing(record), lists_changes, parent
        )
        until = basis.end if basis else 0
        self._encoding = ScenarioEncoding(
            self.scenario, start.upcoming, until, tables.keys.change_cost
        )
        self._checked: dict[bytes, CheckedPlan] = {}
        if self._encoding.conflict:
            self.conflict = self._conflict(self._encoding.conflict)
            self.problem = Problem.from_clauses(hard=[[]], soft=[])
        else:
            self.problem, self.start = self._encoding.problem, self._encoding.start()

    def checked(self, result: Result) -> CheckedPlan:
        assert result.model is not None
        if (key := np.packbits(result.model).tobytes()) not in self._checked:
            self._checked[key] = CheckedPlan.of(
                self.scenario, self._encoding, self._upcoming, result.model
            )
        return self._checked[key]

    def rescored(self, result: Result) -> Result:
        """The result with the cost of its plan, which stretching makes better than its model."""
        return self.checked(result).rescored(result)

    @property
    def measure(self) -> Measure:
        return measure_of(self.scenario, self._encoding)

    def plan(self, result: Result) -> Plan:
        checked, grid = self.checked(result), self._encoding.grid
        judgement, proved, reasons = (
            checked.judgement,
            checked.proved(result),
            self._reasons(checked, result),
        )
        optimal = checked.rescored(result).status is Status.OPTIMAL
        plan = self._planner.plan(checked.contacts, judgement, reasons, **self._proof(optimal))
        each = f"; a change counts as {checked.change_cost}" if self._encoding.change_cost else ""
        return replace(
            plan,
            headline=plan.headline
            + (f" (proved best only on our {grid}-second grid)" if optimal and grid else ""),
            figures=[(it, text + each if it == "Changes" else text) for it, text in plan.figures],
            quality=[
                *summary.quality(self.scenario, judgement, proved),
                *self._advice(reasons, result),
            ],
            bound=float(proved.objective),
            shortfall=(float(judgement.shortfall), float(proved.shortfall)),
        )

    def _proof(self, optimal: bool) -> dict[str, Any]:
        """What a later run needs to find the proof again."""
        if not (optimal and self.sources.last_plan):
            return {}
        facts = dict(self.sources.facts)
        basis = facts.pop("record", None)
        return {
            "proved": True,
            "basis": basis,
            "inputs": replace(self.sources, facts=facts).content_hash(),
        }

    def _reasons(self, checked: CheckedPlan, result: Result) -> dict[Need, Reason]:
        assert result.model is not None
        encoding, unmet = self._encoding, checked.judgement.unmet
        reasons = explained(self.scenario, checked.contacts, encoding.options, unmet)
        puzzling = [need for need, reason in reasons.items() if reason.passes]
        for need, core in advice.cores(encoding, result.model, puzzling, _ADVICE_SECONDS).items():
            text = f"{reasons[need].text}. {advice.say_core(encoding, core)}"
            reasons[need] = reasons[need]._replace(text=text)
        return reasons

    def _advice(self, reasons: dict[Need, Reason], result: Result) -> Iterator[tuple[str, str]]:
        if not reasons:
            return
        yield "Causes", summary.causes(reasons)
        assert result.model is not None
        if text := advice.next_antennas(
            self.scenario, self._encoding, result.model, _ADVICE_SECONDS
        ):
            yield "Next antenna", text

    def _conflict(self, rows: list[int]) -> str:
        scenario, passes = self.scenario, self.scenario.passes
        listed = (passes.satellite, passes.station, passes.start, passes.end)
        which = [
            f"{self.passes.table.where([row])} ({named(scenario, contact)})"
            for row in rows
            for contact in [Booked(*(int(column[row]) for column in listed))]
        ]
        file = Path(self.passes.table.file).name
        if len(rows) > 1:
            return (
                f"{file}: the limits do not allow all of these required passes: {'; '.join(which)}"
            )
        explainer = Explainer(scenario, [], self._encoding.options)
        return f"{file}: {which[0]} is required, but {explainer.of_pass(rows[0])}"
