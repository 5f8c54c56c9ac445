"""From a scenario's contacts, however they were chosen, to the plan with all its files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from i2hs_core.inputs.scenario.bookings.changes import next_record, recent, settle
from i2hs_core.inputs.scenario.bookings.lists import booking_row, change_row, events, writers
from i2hs_core.inputs.scenario.bookings.seam import missed, short_sight
from i2hs_core.inputs.scenario.bookings.standing import Footing
from i2hs_core.inputs.scenario.check import Judgement
from i2hs_core.inputs.scenario.model import Booked
from i2hs_core.inputs.scenario.plan import summary
from i2hs_core.inputs.scenario.plan.explain import Reason
from i2hs_core.inputs.scenario.plan.recorders import level_rows, recorder_rows
from i2hs_core.inputs.scenario.plan.timeline import timeline_parts
from i2hs_core.inputs.scenario.plan.write import antenna_rows, contact_rows, need_rows, write_plan
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.inputs.scenario.tables.read import ReadScenario
from i2hs_core.plans.outputs import STATE_SUFFIX
from i2hs_core.plans.plan import LeftOut, Plan
from i2hs_core.runtime.files import write_text
from i2hs_core.words import some

_MOST_LINES = 40


@dataclass(frozen=True, eq=False)
class Planner:
    """A scenario as it was read, and where its bookings stand."""

    read: ReadScenario
    start: Footing
    lists_changes: bool
    parent: str | None = None
    """The digest of the plan that stood when the record was read."""

    def plan(
        self,
        contacts: Sequence[Booked],
        judgement: Judgement,
        reasons: dict[Need, Reason],
        *,
        by_hand: bool = False,
        **proof: Any,
    ) -> Plan:
        """It claims no bound. `proof` goes into the record."""
        scenario, said = self.start.scenario, self.read.understanding
        changes, bookings, lost = settle(self.start, contacts, by_hand=by_hand)
        record = next_record(
            self.start,
            bookings,
            elements=self.read.elements,
            scenario=self.read.path,
            current=self.read.current,
            parent=self.parent,
            **proof,
        )
        fixed = {need: reason.unavoidable for need, reason in reasons.items()}
        rows = contact_rows(scenario, contacts, judgement)
        extras = {STATE_SUFFIX: partial(write_text, text=record.text())}
        figures = list(summary.totals(scenario, len(contacts), judgement, fixed))
        if self.lists_changes:
            figures += [
                ("Changes", summary.changed(changes)),
                *summary.spending(scenario, bookings),
            ]
        past = [*missed(self.start, self.read.passes), *self.start.aboard.lost]
        unmet = reasons | dict.fromkeys(past, _PAST)
        marks = {
            it.row: "pinned" if it.pinned else "frozen" for it in self.start.upcoming if it.frozen
        }
        return Plan(
            title=scenario.name,
            write=partial(write_plan, scenario, self.read.passes.table, contacts, rows),
            extras=extras | writers(scenario, changes) if self.lists_changes else extras,
            events=events(scenario, bookings),
            headline=summary.headline(len(contacts), judgement),
            figures=figures,
            value=float(summary.value_of(scenario, judgement)),
            bound=None,
            unit=summary.UNITS[scenario.objective],
            tables={
                "contacts": rows,
                "recorders": recorder_rows(scenario, judgement),
                "recorder_levels": level_rows(scenario, judgement),
                "needs": need_rows(scenario, judgement, reasons),
                "antenna_use": antenna_rows(scenario, contacts),
                "bookings": list(map(booking_row, recent(scenario, bookings))),
                "changes": list(map(change_row, changes)),
            },
            understood=said.understood,
            notes=said.notes,
            doubts=[*lost, *self._doubts(past), *self.start.doubts, *said.doubts],
            urgent=lost,
            left_out=[self._left_out(need, reason) for need, reason in unmet.items()],
            **timeline_parts(scenario, contacts, judgement, unmet, marks),
        )

    def _doubts(self, past: Sequence[Need]) -> Iterator[str]:
        record, scenario = self.start.record, self.start.scenario
        if past:
            names = [
                f"{scenario.satellites[it.satellite].name}, {summary.describe(scenario, it)}"
                for it in past
            ]
            yield f"Missed since the last plan: {some(names, 3)}."
        if record and record.edits:
            yield f"The last plan was edited by hand, and that is taken as booked ({record.edits})."
        if self.read.keys.begin is None and (doubt := short_sight(self.start)):
            yield doubt

    def _left_out(self, need: Need, reason: Reason) -> LeftOut:
        scenario = self.start.scenario
        lines = sorted(scenario.passes.lines[row] for row in reason.passes)
        listed = " ".join(map(str, lines[:_MOST_LINES])) + (
            " …" if len(lines) > _MOST_LINES else ""
        )
        return LeftOut(
            summary.falls_short(scenario, need, reason.unavoidable),
            scenario.satellites[need.satellite].name,
            f"{reason.cause}: {reason.text}",
            listed if self.read.passes.table.has_lines else "",
        )


_PAST = Reason("the past", "a contact failed or was not booked, or no plan covered that time", {})
