"""Judging any plan for a scenario, such as one that was edited by hand."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from i2hs_core.inputs.scenario.bookings.plan_file import Named, locate, read_plan
from i2hs_core.inputs.scenario.bookings.previous import follow
from i2hs_core.inputs.scenario.bookings.state import read_state
from i2hs_core.inputs.scenario.check import judge
from i2hs_core.inputs.scenario.model import MINUTE
from i2hs_core.inputs.scenario.plan import summary
from i2hs_core.inputs.scenario.tables.read import ScenarioTables, read_scenario
from i2hs_core.inputs.sources import Sources


class Audit(NamedTuple):
    breaches: list[str]
    shortfalls: list[str]
    figures: list[tuple[str, str]]
    notes: list[str]


def audit(sources: Sources, path: Path) -> Audit:
    """With no `from`, the horizon is the one that the plan was made for, if that is known."""
    tables, state = ScenarioTables.of(sources), read_state(path)
    plan = read_plan(path, tables.settings.reading)
    if state is not None:
        tables = replace(tables, now=state.begin)
    elif plan.contacts:
        first = min(contact.start for contact in plan.contacts)
        tables = replace(
            tables, now=min(tables.now, first // MINUTE * MINUTE) if tables.passes is None else 0
        )
    scenario, passes, said = read_scenario(tables)
    if state is not None and state.begin == scenario.begin:
        past = [Named(*each) for each in state.contacts if each[2] < state.begin]
        scenario = follow(scenario, passes, past, 0, 0)[0]
    located = list(
        zip(plan.lines, plan.contacts, locate(scenario, passes, plan.contacts), strict=True)
    )
    known = [(line, contact, found) for line, contact, found in located if found]
    judgement = judge(scenario, [found for _, _, found in known])
    faults = [
        (line, contact, "names a satellite or a station that the scenario lacks")
        for line, contact, found in located
        if not found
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
    shortfalls = [
        f"{scenario.satellites[need.satellite].name}: {summary.falls_short(need)}"
        for need in judgement.unmet
    ]
    doubts = (("Doubt", doubt) for doubt in said.doubts)
    figures = [*summary.totals(scenario, len(known), judgement), *said.understood, *doubts]
    return Audit(breaches, shortfalls, figures, [*said.notes, *plan.notes])
