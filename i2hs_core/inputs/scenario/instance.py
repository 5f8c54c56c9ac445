"""A contact scenario as a schedule."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from i2hs_core.inputs.instance import Gain
from i2hs_core.inputs.scenario.bookings.plan_file import Named, named, read_plan
from i2hs_core.inputs.scenario.bookings.previous import Change, Previous, changes, follow
from i2hs_core.inputs.scenario.bookings.state import PlanState, read_state
from i2hs_core.inputs.scenario.encoding.encode import ScenarioEncoding
from i2hs_core.inputs.scenario.model import Booked
from i2hs_core.inputs.scenario.plan import advice, summary
from i2hs_core.inputs.scenario.plan.explain import Explainer, Reason
from i2hs_core.inputs.scenario.plan.outcome import CheckedPlan, gain_between
from i2hs_core.inputs.scenario.plan.timeline import timeline_parts
from i2hs_core.inputs.scenario.plan.write import (
    antenna_rows,
    contact_rows,
    need_rows,
    write_changes,
    write_plan,
)
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.inputs.scenario.tables.read import ScenarioTables, read_scenario
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.inputs.sources import Sources
from i2hs_core.plans.outputs import CHANGES_SUFFIX, STATE_SUFFIX
from i2hs_core.plans.plan import LeftOut, Plan
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result, Status
from i2hs_core.problem.weights import Cost
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.runtime.files import write_text

# After the search, cores of needs get this long, and so do the antennas' prices if it has none.
_ADVICE_SECONDS = 0.6
_HOUR = 3600 * SECOND
_MOST_LINES = 40


def load(sources: Sources, previous: Path | None) -> ScenarioSchedule:
    """A previous plan that is named goes before the one that the sources know of."""
    tables = ScenarioTables.of(sources)
    booked, until = sources.facts.get("booked"), sources.facts.get("booked_until", 0)
    contacts = None if booked is None else [Named(*each) for each in booked]
    if previous is not None:
        contacts, until = previous_plan(previous, tables)
    return ScenarioSchedule(tables, contacts, until, sources)


def previous_plan(path: Path, tables: ScenarioTables) -> tuple[list[Named], int]:
    """Its contacts, after those that came before it if it left its state, and its horizon's end."""
    contacts, state = read_plan(path, tables.settings.reading).contacts, read_state(path)
    if state is None:
        return contacts, max((contact.end for contact in contacts), default=0)
    return [Named(*each) for each in state.contacts if each[2] < state.begin] + contacts, state.end


class ScenarioSchedule(Schedule):
    kind = "scenario"
    suffix = ".csv"
    explaining_seconds = _ADVICE_SECONDS

    def __init__(
        self, tables: ScenarioTables, booked: list[Named] | None, until: int, sources: Sources
    ) -> None:
        self.sources, self._keys, self._replanned = sources, tables.keys, booked is not None
        self.scenario, self.passes, self._said = read_scenario(tables)
        self.doubts, self._previous = self._said.doubts, Previous()
        if booked is not None:
            freeze = int((tables.keys.freeze_hours or 0) * _HOUR)
            self.scenario, self._previous = follow(
                self.scenario, self.passes, booked, until, freeze
            )
        self._encoding = ScenarioEncoding(self.scenario, self._previous, tables.keys.change_cost)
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
                self.scenario, self._encoding, self._previous, result.model
            )
        return self._checked[key]

    def rescored(self, result: Result) -> Result:
        """The result with the cost of its plan, which stretching makes better than its model."""
        return self.checked(result).rescored(result)

    def gain(self, before: Cost, after: Cost) -> Gain:
        return gain_between(self.scenario, self._encoding, before, after)

    def plan(self, result: Result) -> Plan:
        scenario, checked = self.scenario, self.checked(result)
        contacts, judgement, proved = checked.contacts, checked.judgement, checked.proved(result)
        reasons, changed = self._reasons(checked, result), self._changes(checked)
        figures = list(summary.totals(scenario, len(contacts), judgement))
        if self._replanned or self.sources.last_plan:
            each = f"; a change counts as {checked.change_cost}" * bool(self._encoding.change_cost)
            figures.append(("Changes", summary.changed(changed) + each))
        optimal = checked.rescored(result).status is Status.OPTIMAL
        grid = f" (proved best only on our {self._encoding.grid}-second grid)"
        marks = {each.row: "frozen" for each in self._previous.contacts if each.frozen}
        state = self._state(checked, proved=optimal)
        extras = (
            {CHANGES_SUFFIX: partial(write_changes, changed)}
            if self._replanned or self.sources.last_plan
            else {}
        )
        if extras or self._keys.begin is None:
            extras[STATE_SUFFIX] = partial(write_text, text=state.text())
        return Plan(
            title=scenario.name,
            write=partial(write_plan, scenario, self.passes.table, contacts),
            extras=extras,
            headline=summary.headline(len(contacts), judgement)
            + grid * bool(optimal and self._encoding.grid),
            figures=figures,
            quality=[*summary.quality(scenario, judgement, proved), *self._advice(reasons, result)],
            value=float(summary.value_of(scenario, judgement)),
            bound=float(proved.objective),
            unit=summary.UNITS[scenario.objective],
            shortfall=(float(judgement.shortfall), float(proved.shortfall)),
            tables={
                "contacts": contact_rows(scenario, contacts),
                "needs": need_rows(scenario, judgement, reasons),
                "antenna_use": antenna_rows(scenario, contacts),
            },
            understood=self._said.understood,
            notes=self._said.notes,
            doubts=[*summary.dropped(changed), *self.doubts],
            left_out=[self._left_out(need, reason) for need, reason in reasons.items()],
            **timeline_parts(
                scenario, contacts, {need: summary.describe(need) for need in reasons}, marks
            ),
        )

    def _reasons(self, checked: CheckedPlan, result: Result) -> dict[Need, Reason]:
        """For each need that is not met, the worst first."""
        scenario, encoding = self.scenario, self._encoding
        unmet = sorted(checked.judgement.unmet, key=lambda need: -need.shortfall)
        if not unmet:
            return {}
        assert result.model is not None
        explainer = Explainer(scenario, checked.contacts, encoding.options)
        reasons = {need: explainer.reason(need) for need in unmet}
        puzzling = [need for need in unmet if reasons[need].passes]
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

    def _left_out(self, need: Need, reason: Reason) -> LeftOut:
        name = self.scenario.satellites[need.satellite].name
        what = summary.falls_short(need)
        lines = sorted(self.scenario.passes.lines[row] for row in reason.passes)
        listed = " ".join(map(str, lines[:_MOST_LINES])) + " …" * (len(lines) > _MOST_LINES)
        return LeftOut(
            what,
            name,
            f"{reason.cause}: {reason.text}",
            listed if self.passes.table.has_lines else "",
        )

    def _changes(self, checked: CheckedPlan) -> list[Change]:
        """Against the last plan, which a proof that is reused was not made against."""
        previous, last = self._previous, self.sources.last_plan
        if (
            last
            and (state := read_state(last))
            and state.contacts != self.sources.facts.get("booked")
        ):
            booked = [Named(*each) for each in state.contacts]
            previous = follow(self.scenario, self.passes, booked, state.end, 0)[1]
        return changes(self.scenario, previous, checked.contacts)

    def _state(self, checked: CheckedPlan, *, proved: bool) -> PlanState:
        """Of the past it keeps each satellite's last contact, and what may hold an antenna."""
        scenario = self.scenario
        last = {
            past.satellite: past for past in sorted(scenario.history, key=lambda past: past.end)
        }
        past = [
            each
            for each in scenario.history
            if last[each.satellite] is each or each.end > scenario.begin - _HOUR
        ]
        contacts = [list(named(scenario, contact)) for contact in (*past, *checked.contacts)]
        basis = {
            key: value for key, value in self.sources.facts.items() if key.startswith("booked")
        }
        facts = {key: value for key, value in self.sources.facts.items() if key not in basis}
        inputs = replace(self.sources, facts=facts).content_hash() if self.sources.last_plan else ""
        return PlanState(
            scenario.begin, scenario.end, contacts, inputs, proved, basis if proved else None
        )

    def _conflict(self, rows: list[int]) -> str:
        scenario, passes = self.scenario, self.scenario.passes
        listed = (passes.satellite, passes.station, passes.start, passes.end)
        which = [
            f"{self.passes.table.where([row])} ({summary.name(named(scenario, contact))})"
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
