"""A scenario's plan as tables: its contacts, its needs and its antennas."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from i2hs_core.inputs.scenario.check import Judgement
from i2hs_core.inputs.scenario.model import MINUTE, Booked, Scenario, moment
from i2hs_core.inputs.scenario.plan.explain import Reason
from i2hs_core.inputs.scenario.rules.budget import price_of
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.inputs.scenario.units import iso, plain
from i2hs_core.reading.tables.header import name_key
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.tables.write import write_table

Row = dict[str, Any]
OWN_COLUMNS = ("satellite", "station", "start", "end", "antenna", "price")
# The plan says these anew. Left in, they would describe the whole pass or contradict its own.
_REPLACED = ("satellite", "station", "start", "end", "duration", "start date", "end date", "zone")


def contact_rows(scenario: Scenario, plan: Sequence[Booked]) -> list[Row]:
    return [
        {
            "satellite": scenario.satellites[contact.satellite].name,
            "station": scenario.stations[contact.station].name,
            "start": moment(contact.start),
            "end": moment(contact.end),
            "antenna": contact.antenna,
            "price": price_of(scenario, contact),
        }
        for contact in plan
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
        }
        for need in judgement.needs
    ]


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


def other_columns(table: Table) -> dict[str, int]:
    """The input's columns that a plan copies, by the title that they get there."""
    replaced = {table.places[role] for role in _REPLACED if role in table}
    columns: dict[str, int] = {}
    for place, title in enumerate(table.header):
        if place not in replaced and title.strip():
            while name_key(title) in OWN_COLUMNS or title in columns:
                title = f"input {title}"
            columns[title] = place
    return columns


def write_plan(scenario: Scenario, table: Table, plan: Sequence[Booked], path: Path) -> None:
    others = other_columns(table)
    rows = (
        [
            scenario.satellites[contact.satellite].name,
            scenario.stations[contact.station].name,
            iso(contact.start),
            iso(contact.end),
            str(contact.antenna),
            plain(price_of(scenario, contact)),
            *(table.rows[contact.row][place] for place in others.values()),
        ]
        for contact in plan
    )
    write_table(path, [*OWN_COLUMNS, *others], rows)
