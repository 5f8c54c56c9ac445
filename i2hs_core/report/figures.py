"""Everything that a report says, gathered from the store's views."""

from __future__ import annotations

import json
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from i2hs_core.store.connection import literal, open_snapshot
from i2hs_core.store.layout import entries
from i2hs_core.store.query import records

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Row: TypeAlias = dict[str, Any]

# Points that the page holds for all its convergence charts together, at about 20 bytes each,
# and the fewest and the most for one instance.
_CHART_POINTS = 60_000
_FEWEST_POINTS, _MOST_POINTS = 4, 200
# Beyond this DuckDB works on the disk, so a long history costs time and not the batch's memory.
_MEMORY_LIMIT = "600MB"


@dataclass(frozen=True)
class Figures:
    """One run's rows of the views, under the views' own column names."""

    run: Row
    summary: Row
    spending: Row
    attention: list[Row]
    trend: list[Row]
    groups: list[Row]
    instances: list[Row]
    ipu_costs: list[Row]
    ipu_costs_by_instance: list[Row]
    ipu_faults: list[Row]
    publication: list[Row]


@dataclass(frozen=True)
class Charts:
    """By instance, the points that are drawn and not reported."""

    curves: dict[str, list[list[float | None]]]
    call_marks: dict[str, list[list[float]]]


def gather(store: Path, run_id: str) -> tuple[Figures, Charts]:
    def wanted(table: str, run: str) -> bool:
        return run == run_id or table in ("runs", "turns")

    with open_snapshot(store, wanted) as database:
        database.execute(f"SET memory_limit = '{_MEMORY_LIMIT}'")
        nights = [row["run_id"] for row in records(database, _sql("trend_runs"), run_id)]
        _materialise(database, "runs", "true")
        _materialise(database, "quality", f"run_id IN ({', '.join(map(literal, nights))})")
        _materialise(database, "results", f"run_id = {literal(run_id)}")
        figures = _figures(database, store, run_id, nights)
        points = _CHART_POINTS // max(1, len(figures.instances))
        values = [run_id, min(_MOST_POINTS, max(_FEWEST_POINTS, points))]
        curves, marks = (
            dict(database.execute(_sql(name), values).fetchall())
            for name in ("curves", "call_marks")
        )
    return figures, Charts(curves, marks)


def _figures(database: DuckDBPyConnection, store: Path, run_id: str, nights: list[str]) -> Figures:
    def rows(view: str, order: str = "ALL") -> list[Row]:
        sql = f"SELECT * EXCLUDE (run_id) FROM {view} WHERE run_id = $1 ORDER BY {order}"
        return records(database, sql, run_id)

    (run,) = records(database, "FROM runs WHERE run_id = $1", run_id)
    trend = records(database, "FROM run_summary WHERE run_id IN $1 ORDER BY started_at", nights)
    return Figures(
        run=run | {"settings": json.loads(run["settings"])},
        summary=next(night for night in trend if night["run_id"] == run_id),
        spending=rows("spending")[0],
        attention=_damaged_files(store) + rows("attention"),
        trend=trend,
        groups=[group for group in rows("group_summary") if group["grouped_by"] != "run"],
        instances=records(database, _sql("instances"), run_id),
        ipu_costs=rows("ipu_costs", "remote DESC, backend"),
        ipu_costs_by_instance=rows(
            "ipu_costs_by_instance",
            "price DESC, billed_seconds DESC, waited_seconds DESC, instance",
        ),
        ipu_faults=rows("ipu_faults", "calls DESC, cause"),
        publication=rows("publication"),
    )


def _materialise(database: DuckDBPyConnection, view: str, condition: str) -> None:
    """Work a view out once, for the rows that matter. The views built on it then read those."""
    database.execute(
        f"CREATE TABLE stored.kept_{view} AS FROM {view} WHERE {condition};"
        f"CREATE OR REPLACE VIEW {view} AS FROM stored.kept_{view}"
    )


def _damaged_files(store: Path) -> list[Row]:
    advice = "was set aside, so its rows are missing. Restore it from a backup, or delete it."
    return [
        {"rank": 0, "topic": "damaged", "instance": None, "detail": f"damaged/{path.name} {advice}"}
        for path in entries(store / "damaged")
    ]


def _sql(name: str) -> str:
    return (files(__package__) / "queries" / f"{name}.sql").read_text("utf-8")
