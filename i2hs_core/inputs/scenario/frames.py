"""A scenario from Python: tables in, and tables out."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import Any

import pyarrow as pa

from i2hs_core.errors import InputError
from i2hs_core.inputs.scenario.instance import ScenarioSchedule
from i2hs_core.inputs.scenario.keys import ScenarioKeys, keys_of
from i2hs_core.inputs.scenario.plan.write import link_columns, other_columns
from i2hs_core.inputs.scenario.tables.given import ScenarioTables
from i2hs_core.inputs.sources import Occasion, Sources
from i2hs_core.plans.summary import figures
from i2hs_core.problem.result import Result, Status
from i2hs_core.reading.tables.arrow import InMemory
from i2hs_core.reading.tables.formats import TableSource
from i2hs_core.settings.schedule import ScheduleSettings

_TEXT, _REAL, _TIME = pa.string(), pa.float64(), pa.timestamp("us", "UTC")
_CONTACTS = {
    "satellite": _TEXT,
    "station": _TEXT,
    "start": _TIME,
    "end": _TIME,
    "antenna": pa.int64(),
    "price": _REAL,
}
_SHORTFALLS = {
    "satellite": _TEXT,
    "need": _TEXT,
    "start": _TIME,
    "end": _TIME,
    "wanted": _REAL,
    "got": _REAL,
    "shortfall_minutes": _REAL,
    "cause": _TEXT,
    "reason": _TEXT,
    "unavoidable_minutes": _REAL,
    "band": _TEXT,
    "stations": _TEXT,
}


@dataclass(frozen=True, eq=False)
class ContactPlan:
    """A checked plan. Its tables are Arrow's: `.to_pandas()` gives a data frame.

    No plan has a shortfall below `shortfall_bound`, and none with at most this shortfall has an
    objective better than `objective_bound`. `summary` says what either is limited to.
    """

    status: Status
    contacts: pa.Table = field(repr=False)
    shortfalls: pa.Table = field(repr=False)
    shortfall_minutes: float
    shortfall_bound: float
    objective: float
    """A price, hours, a priority or gigabytes."""
    objective_bound: float
    price: Decimal
    summary: str = field(repr=False)
    doubts: tuple[str, ...]
    recorders: pa.Table = field(repr=False, default_factory=lambda: pa.table({}))
    """A row for each satellite that collects data."""


def scenario_of(
    given: Any,
    tables: dict[str, Any],
    keys: dict[str, Any],
    previous: Path | None,
    settings: ScheduleSettings,
) -> ScenarioSchedule:
    """`given` is a scenario's sources, or a table of passes.

    What is None in the others is not given.
    """
    if isinstance(given, Sources):
        sources, base = given, ScenarioTables.of(given)
    else:
        sources, passes = Sources({}), _source_of(given, "passes")
        base = ScenarioTables(
            name="passes",
            now=Occasion().moment(settings),
            keys=ScenarioKeys(),
            settings=settings,
            passes=passes,
        )
    found: dict[str, Any] = {
        role: _source_of(table, role) for role, table in tables.items() if table is not None
    }
    if "outages" in found:
        found["outages"] = [*base.outages, found["outages"]]
    said = vars(
        keys_of({key: value for key, value in keys.items() if value is not None}, "arguments")
    )
    found["keys"] = replace(
        base.keys, **{key: value for key, value in said.items() if value is not None}
    )
    whole = replace(base, **found)
    schedule = ScenarioSchedule(whole, previous, sources)
    if schedule.conflict:
        raise InputError(whole.name, None, schedule.conflict)
    return schedule


def _source_of(given: Any, name: str) -> TableSource:
    """A path, or anything that Arrow takes for a table."""
    if isinstance(given, str | PathLike):
        return Path(given)
    try:
        return InMemory(pa.table(_typed_alike(given)), name)
    except (TypeError, ValueError, pa.ArrowException) as error:
        raise InputError(name, None, f"it is neither a path nor a table: {error}") from None


def _typed_alike(given: Any) -> Any:
    """A column of a data frame may mix numbers and text, and its index may hold the names."""
    if not hasattr(given, "select_dtypes"):
        return given
    frame = given.reset_index(drop=not any(given.index.names))
    mixed = [name for name in frame.columns if frame[name].dtype == object]
    return frame.assign(**{name: frame[name].map(str, na_action="ignore") for name in mixed})


def contact_plan(schedule: ScenarioSchedule, result: Result) -> ContactPlan:
    plan, checked, table = schedule.plan(result), schedule.checked(result), schedule.passes.table
    rows = [row | {"price": float(row["price"])} for row in plan.tables["contacts"]]
    links = {it: _TEXT if it == "bands" else _REAL for it in link_columns(schedule.scenario)}
    contacts = pa.Table.from_pylist(rows, pa.schema(_CONTACTS | links))
    for title, place in other_columns(schedule.scenario, table).items():
        cells = [str(table.rows[contact.row][place]) for contact in checked.contacts]
        contacts = contacts.append_column(title, pa.array(cells, _TEXT))
    unmet = [row for row in plan.tables["needs"] if row["shortfall_minutes"]]
    assert plan.shortfall is not None and plan.bound is not None
    return ContactPlan(
        schedule.rescored(result).status,
        contacts,
        pa.Table.from_pylist(unmet, pa.schema(_SHORTFALLS)),
        *plan.shortfall,
        float(plan.value),
        float(plan.bound),
        checked.judgement.price,
        "\n".join([*(f"{label}: {text}" for label, text in figures(plan)), *plan.notes]),
        tuple(plan.doubts),
        pa.Table.from_pylist(list(plan.tables["recorders"])),
    )
