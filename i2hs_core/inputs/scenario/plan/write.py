"""A scenario's plan as tables: its contacts, its needs and its antennas."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from i2hs_core.inputs.scenario.backlog import MEGABIT
from i2hs_core.inputs.scenario.check import Judgement
from i2hs_core.inputs.scenario.model import FOREVER, MINUTE, Booked, Requirement, Scenario, moment
from i2hs_core.inputs.scenario.plan.explain import Reason
from i2hs_core.inputs.scenario.plan.recorders import sent_by_contact
from i2hs_core.inputs.scenario.rules.bands import in_words
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.links import rate_of
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.inputs.scenario.units import iso, plain
from i2hs_core.reading.tables.header import name_key
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.tables.write import write_table

Row = dict[str, Any]
OWN_COLUMNS = ("satellite", "station", "start", "end", "antenna", "price")
# The plan says these anew. Left in, they would describe the whole pass or contradict its own.
_REPLACED = ("satellite", "station", "start", "end", "duration", "start date", "end date", "zone")


def link_columns(scenario: Scenario) -> list[str]:
    """Those that a plan has after `OWN_COLUMNS`, if its scenario has bands or data."""
    has_bands = any(each.bands for each in (*scenario.stations, *scenario.satellites))
    return ["bands"] * has_bands + ["rate_mbps", "gb"] * bool(scenario.backlogs)


def contact_rows(scenario: Scenario, plan: Sequence[Booked], judgement: Judgement) -> list[Row]:
    sent = sent_by_contact(scenario, judgement)
    return [
        {
            "satellite": scenario.satellites[contact.satellite].name,
            "station": scenario.stations[contact.station].name,
            "start": moment(contact.start),
            "end": moment(contact.end),
            "antenna": contact.antenna,
            "price": price_of(scenario, contact),
            "bands": in_words(scenario.bands(contact.satellite, contact.station)) or None,
            "rate_mbps": rate_of(scenario, contact) / MEGABIT if has_data else None,
            "gb": float(sent.get((contact.satellite, contact.start), 0)) if has_data else None,
        }
        for contact in plan
        for has_data in [contact.satellite in scenario.backlogs]
    ]


def need_rows(scenario: Scenario, judgement: Judgement, reasons: dict[Need, Reason]) -> list[Row]:
    return [
        {
            "satellite": scenario.satellites[need.satellite].name,
            "need": need.rule,
            "start": moment(need.start),
            "end": moment(need.end),
            "wanted": float(need.wanted),
            "got": float(need.got),
            "shortfall_minutes": float(need.shortfall),
            "cause": reasons[need].cause if need in reasons else None,
            "reason": reasons[need].text if need in reasons else None,
            "unavoidable_minutes": float(reasons[need].unavoidable) if need in reasons else 0.0,
            **_scope(scenario, scenario.requirements[need.requirement]),
        }
        for need in judgement.needs
    ]


def _scope(scenario: Scenario, requirement: Requirement) -> Row:
    stations = (scenario.stations[at].name for at in sorted(requirement.at or ()))
    edges = requirement.begin, requirement.end
    window_start, window_end = (moment(it) if abs(it) < FOREVER else None for it in edges)
    return {
        "band": in_words(requirement.band) or None,
        "stations": "; ".join(stations) or None,
        "window_start": window_start,
        "window_end": window_end,
    }


def antenna_rows(scenario: Scenario, plan: Sequence[Booked]) -> list[Row]:
    """For each station, how long its antennas are held, with setup and teardown, and the price."""
    rows = []
    for place, station in enumerate(scenario.stations):
        own = [contact for contact in plan if contact.station == place]
        held = sum(each.end - each.start + station.setup + station.teardown for each in own)
        available = station.antennas * (scenario.end - scenario.begin)
        rows.append(
            {
                "station": station.name,
                "antennas": station.antennas,
                "contacts": len(own),
                "held_hours": held / (60 * MINUTE),
                "share_held": held / available if available else None,
                "price": sum(price_of(scenario, contact) for contact in own),
            }
        )
    return rows


def other_columns(scenario: Scenario, table: Table) -> dict[str, int]:
    """The input's columns that a plan copies, by the title that they get there."""
    replaced = {table.places[role] for role in _REPLACED if role in table}
    columns, own = dict[str, int](), {*map(name_key, (*OWN_COLUMNS, *link_columns(scenario)))}
    for place, title in enumerate(table.header):
        if place not in replaced and title.strip():
            while name_key(title) in own or title in columns:
                title = f"input {title}"
            columns[title] = place
    return columns


def write_plan(
    scenario: Scenario, table: Table, plan: Sequence[Booked], described: Sequence[Row], path: Path
) -> None:
    others, links = other_columns(scenario, table), link_columns(scenario)
    rows = (
        [
            row["satellite"],
            row["station"],
            iso(contact.start),
            iso(contact.end),
            str(contact.antenna),
            plain(row["price"]),
            *(_cell(row[name]) for name in links),
            *(table.rows[contact.row][place] for place in others.values()),
        ]
        for contact, row in zip(plan, described, strict=True)
    )
    write_table(path, [*OWN_COLUMNS, *links, *others], rows)


def _cell(value: str | float | None) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".") if isinstance(value, float) else value or ""
