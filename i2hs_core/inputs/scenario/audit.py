"""Judging any plan for a scenario, such as one that was edited by hand."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.bookings.plan_file import locate, named, read_plan
from i2hs_core.inputs.scenario.bookings.record import PlanRecord, find_record
from i2hs_core.inputs.scenario.check import judge
from i2hs_core.inputs.scenario.encoding.encode import in_order
from i2hs_core.inputs.scenario.encoding.grid import list_choices
from i2hs_core.inputs.scenario.model import MINUTE, Booked
from i2hs_core.inputs.scenario.plan import summary
from i2hs_core.inputs.scenario.plan.antennas import with_antennas
from i2hs_core.inputs.scenario.plan.assemble import Planner
from i2hs_core.inputs.scenario.plan.explain import explained, unavoidable
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.inputs.scenario.tables.read import read_scenario
from i2hs_core.inputs.sources import Sources
from i2hs_core.plans.plan import Plan


class Audit(NamedTuple):
    breaches: list[str]
    shortfalls: list[str]
    figures: list[tuple[str, str]]
    notes: list[str]
    accepted: Callable[[], Plan]
    """If no limit is broken: the plan with all its files, as the one that stands from now on."""


def audit(sources: Sources, path: Path, found: tuple[Path, PlanRecord] | None = None) -> Audit:
    """With no `from`, the horizon is the one that the plan was made for, if that is known.

    `found` is the plan that this one is a copy of, and its record.
    """
    tables = ScenarioTables.of(sources)
    plan, notes = read_plan(path, tables.settings.reading), []
    original, record = found or find_record(path, tables.settings.reading) or (path, None)
    if record is not None:
        tables = replace(tables, now=record.begin)
        notes += [f"Judged with the record of {original}."] if original != path else []
    elif plan.contacts:
        first = min(contact.start for contact in plan.contacts)
        tables = replace(
            tables, now=min(tables.now, first // MINUTE * MINUTE) if tables.passes is None else 0
        )
    read = read_scenario(tables, record)._replace(current=bool(record and record.current))
    start = read.footing(record if record and record.begin == read.scenario.begin else None)
    scenario, passes, said = start.scenario, read.passes, read.understanding
    located = list(
        zip(plan.lines, plan.contacts, locate(scenario, passes, plan.contacts), strict=True)
    )
    known = [(line, contact, at) for line, contact, at in located if at and at.station >= 0]
    contacts = [at for _, _, at in known]
    judgement = judge(scenario, contacts)
    faults = [
        (line, contact, "names a satellite or a station that the scenario lacks")
        for line, contact, at in located
        if not at or at.station < 0
    ]
    faults += [
        (*known[at][:2], text + ("" if other is None else f" (see line {known[other][0]})"))
        for at, text, other in judgement.breaches
        if at is not None
    ]
    breaches = [
        f"{path}, line {line}: {it.satellite} at {it.station} {text}"
        for line, it, text in sorted(faults)
    ]
    breaches += [f"{path}: {text}" for at, text, _ in judgement.breaches if at is None]
    fixed = unavoidable(scenario, judgement.unmet)
    shortfalls = [
        f"{scenario.satellites[it.satellite].name}: {summary.falls_short(scenario, it, fixed[it])}"
        for it in judgement.unmet
    ]
    doubts = (("Doubt", doubt) for doubt in (*start.doubts, *said.doubts))
    figures = [*summary.totals(scenario, len(known), judgement, fixed), *said.understood, *doubts]
    accepted = partial(_accepted, Planner(read, start, lists_changes=True), contacts, path)
    return Audit(breaches, shortfalls, figures, [*notes, *said.notes, *plan.notes], accepted)


def _accepted(planner: Planner, listed: list[Booked], path: Path) -> Plan:
    scenario = planner.start.scenario
    antennas = {each.row: each.booking.antenna for each in planner.start.upcoming}
    antennas |= {each.row: each.antenna for each in listed if each.antenna}
    listed = [each._replace(antenna=antennas.get(each.row, 0)) for each in listed]
    contacts = with_antennas(scenario, listed, antennas)
    judgement = judge(scenario, contacts)
    for at, text, _ in judgement.breaches:
        raise InputError(
            path, None, f"{named(scenario, contacts[at or 0])} {text}; name its antenna"
        )
    options = in_order(scenario, list_choices(scenario)[0])
    reasons = explained(scenario, contacts, options, judgement.unmet, by_hand=True)
    plan = planner.plan(contacts, judgement, reasons, by_hand=True)
    return replace(plan, quality=[("Quality", "edited by hand, with every limit kept")])
