"""A pass or slot table as a schedule: from its file to a problem, and from a model to its plan."""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.contacts.check import Totals, check_plan
from i2hs_core.inputs.contacts.encode import TableEncoding
from i2hs_core.inputs.contacts.explain import count_unserved, left_out, required_conflict
from i2hs_core.inputs.contacts.previous import find_previous
from i2hs_core.inputs.contacts.read import read_tables
from i2hs_core.inputs.contacts.rules import Rules
from i2hs_core.inputs.contacts.write import write_rows
from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.inputs.sources import Sources
from i2hs_core.plans.plan import Contact, InvalidPlanError, Outage, Plan
from i2hs_core.plans.summary import amount
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import Cost
from i2hs_core.reading.outages import match_outages
from i2hs_core.reading.passes.statuses import reserved_rows
from i2hs_core.reading.tables.names import natural
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.understanding import understand
from i2hs_core.words import counted, some

_HOUR = 3600
_NO_TIMES = "A slot table has no times: outages, turnaround and contact time do not apply."


class TableSchedule(Schedule):
    suffix = ".csv"

    def __init__(self, sources: Sources, previous_plan: Path | None) -> None:
        self.sources, settings = sources, sources.schedule
        if settings.objective in ("cost", "data"):
            lacking = "prices and needs" if settings.objective == "cost" else "rates and volumes"
            cause = f"the objective {settings.objective} needs {lacking}"
            cause += ": give --stations and --satellites"
            raise InputError(sources.file("passes"), None, cause)
        passes, outages, previous = read_tables(sources, previous_plan)
        self.has_times = timed = passes.slots is None
        self.kind = "passes" if timed else "slots"
        self._passes, self._previous = passes, previous
        self._understanding = understand(passes, outages)
        self.doubts = self._understanding.doubts
        if not timed and (any(outages) or settings.turnaround or settings.objective != "priority"):
            self._understanding.notes.append(_NO_TIMES)
        self._by_time = timed and settings.objective == "contact-time"
        self._outages = match_outages(passes, outages).rows if timed else []
        self._turnaround = round(settings.turnaround * SECOND) if timed else 0
        self._rules = Rules(passes, self._outages, self._turnaround)
        self._kept = None if previous is None else find_previous(passes, previous)
        if conflict := required_conflict(self._rules):
            self.conflict = f"{Path(passes.table.file).name}: {conflict}"
            self.problem = Problem.from_clauses(hard=[[]], soft=[])
            return
        self._encoding = TableEncoding(self._rules, by_time=self._by_time, kept=self._kept)
        self.problem = self._encoding.problem
        self.start = self._encoding.first_model()

    def plan(self, result: Result) -> Plan:
        assert result.model is not None and result.cost is not None
        passes, table = self._passes, self._passes.table
        chosen = self._encoding.chosen(result.model)
        rows: list[int] = np.flatnonzero(chosen).tolist()
        totals = check_plan(passes, self._outages, self._turnaround, rows)
        worth = self._encoding.worth(result.cost)
        if Fraction(worth) != (totals.seconds if self._by_time else totals.priority):
            raise InvalidPlanError(f"the plan is not worth the {worth} that its cost says")
        bound = self._encoding.worth(result.lower_bound or 0)
        worthless = np.array([not (self._by_time or number) for number in passes.priority], bool)
        refused = left_out(self._rules, chosen, worthless)
        urgent = list(self._reserved_but_dropped(chosen))
        return Plan(
            title=Path(table.file).name,
            write=partial(write_rows, table, rows),
            dialect=table.dialect,
            headline=self._headline(len(rows), totals),
            figures=list(self._figures(chosen, totals, count_unserved(self._rules, chosen))),
            value=self._in_unit(worth),
            bound=self._in_unit(bound),
            unit=self.measure.unit,
            understood=self._understanding.understood,
            notes=self._understanding.notes,
            doubts=[*urgent, *self.doubts],
            urgent=urgent,
            lanes=sorted(passes.station.labels, key=natural),
            contacts=[self._contact(row) for row in rows],
            outages=[
                Outage(out.station, out.start / SECOND, out.end / SECOND, out.reason, out.satellite)
                for out in self._outages
            ],
            left_out=refused,
            steps=passes.slots,
        )

    @property
    def measure(self) -> Measure:
        listed = "priority" if "priority" in self._passes.table else "contacts"
        unit = "h" if self._by_time else listed
        if self.conflict:
            return Measure(unit, "max", lambda _: 0)
        return Measure(unit, "max", lambda cost: self._in_unit(self._encoding.worth(cost)))

    def _reserved_but_dropped(self, chosen: Mask) -> Iterator[str]:
        passes = self._passes
        if rows := np.flatnonzero(reserved_rows(passes.table) & ~chosen).tolist():
            names = [f"{passes.satellite.of(row)} ({passes.table.where([row])})" for row in rows]
            yield f"Reserved, but not in the plan, and so to be cancelled: {some(names)}."

    def _in_unit(self, worth: Cost) -> Cost | float:
        return float(worth) / _HOUR if self._by_time else worth

    def _headline(self, contacts: int, totals: Totals) -> str:
        parts = [counted(contacts, "contact")]
        if self.has_times:
            parts.append(f"{amount(float(totals.seconds / _HOUR))} h")
        if "priority" in self._passes.table:
            parts.append(f"priority {amount(totals.priority)}")
        return ", ".join(parts)

    def _figures(self, chosen: Mask, totals: Totals, refused: int) -> Iterator[tuple[str, str]]:
        passes, contacts = self._passes, int(chosen.sum())
        yield "Contacts", f"{contacts:,} scheduled, from {counted(len(passes), 'row')}"
        if passes.slots is not None or passes.request.labels:
            served = f"{contacts:,} of {contacts + refused:,} served"
            yield "Requests" if self.has_times else "Satellites", served
        if self.has_times:
            yield "Contact time", f"{amount(float(totals.seconds / _HOUR))} h"
        if "priority" in passes.table:
            yield "Priority", amount(totals.priority)
        if self._previous is not None and self._kept is not None:
            kept = int((chosen & self._kept).sum())
            dropped = len(self._previous) - kept
            yield "Changes", f"{kept:,} kept, {dropped:,} dropped, {contacts - kept:,} added"

    def _contact(self, row: int) -> Contact:
        passes = self._passes
        details = [f"line {passes.table.lines[row]}"]
        if passes.slots:
            details.insert(0, f"slot {passes.slots[passes.start[row]]}")
        if request := passes.request.of(row):
            details.append(f"request {request}")
        if "priority" in passes.table:
            details.append(f"priority {passes.priority[row]:f}")
        if passes.required[row]:
            details.append("required")
        if self._kept is not None and not self._kept[row]:
            details.append("new")
        unit = SECOND if self.has_times else 1
        return Contact(
            passes.station.of(row),
            passes.satellite.of(row),
            int(passes.start[row]) / unit,
            int(passes.end[row]) / unit,
            ", ".join(details),
            teardown=self._turnaround / SECOND,
        )
