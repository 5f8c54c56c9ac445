"""Everything that a report says, gathered from the store's views."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from i2hs_core.report.experiment import Experiment, experiment
from i2hs_core.report.plans import plan_rows, with_lists
from i2hs_core.store.connection import literal, open_snapshot
from i2hs_core.store.layout import entries
from i2hs_core.store.query import records

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Row: TypeAlias = dict[str, Any]

# Beyond this many, a page gets slow and large. Totals still count every instance.
MOST_INSTANCES = 25_000
# Points that the page holds for all its convergence charts together, at about 20 bytes each,
# and the fewest and the most for one instance.
_CHART_POINTS = 60_000
_FEWEST_POINTS, _MOST_POINTS = 4, 200
# Scenarios whose nights are charted, and the gains that a sentence names.
_MOST_SCENARIOS, _MOST_GAINS = 200, 3
# Values that the page holds for all its models together, at about 50 bytes each.
_MOST_VALUES = MOST_INSTANCES
# Changes that the page lists. Their files have all.
_MOST_CHANGES = 5_000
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
    plans: list[Row]
    assignments: list[Row]
    scenario_trend: list[Row]
    finders: list[Row]
    cloud_worth: list[Row]
    ipu_worth: list[Row]
    providers: list[Row]
    changes: list[Row]
    at_risk: list[Row]
    data_missed: list[Row]
    earlier_changes: list[Row]
    experiment: Experiment | None


@dataclass(frozen=True)
class Charts:
    """By instance, the points that are drawn and not reported."""

    curves: dict[str, list[list[float | None]]]
    call_marks: dict[str, list[list[float]]]


def gather(store: Path, run_id: str) -> tuple[Figures, Charts]:
    def wanted(table: str, run: str) -> bool:
        return run == run_id or table in ("runs", "turns", "antenna_use", "changes", "trial_calls")

    with open_snapshot(store, wanted) as database:
        database.execute(f"SET memory_limit = '{_MEMORY_LIMIT}'")
        _materialise(database, "runs", "true")
        nights = [row["run_id"] for row in records(database, _sql("trend_runs"), run_id)]
        # Those that look back over history come first: after them, one run's turns are enough,
        # with the recent ones of its scenarios.
        recent = f"run_id IN ({', '.join(map(literal, nights))})"
        for view in ("quality", "run_summary"):
            _materialise(database, view, recent)
        this = f"run_id = {literal(run_id)}"
        _materialise(database, "spending", this)
        scenarios = f"SELECT instance FROM stored.antenna_use WHERE {this}"
        for view in ("stored.turns", "results"):
            _materialise(database, view, f"{recent} AND ({this} OR instance IN ({scenarios}))")
        database.execute(_sql("instances"), [run_id, MOST_INSTANCES])
        figures = _figures(database, store, run_id)
        points = _CHART_POINTS // max(1, len(figures.instances))
        values = [run_id, min(_MOST_POINTS, max(_FEWEST_POINTS, points))]
        curves, marks = (
            dict(database.execute(_sql(name), values).fetchall())
            for name in ("curves", "call_marks")
        )
    return figures, Charts(curves, marks)


def _figures(database: DuckDBPyConnection, store: Path, run_id: str) -> Figures:
    def rows(view: str, order: str = "ALL") -> list[Row]:
        sql = f"SELECT * EXCLUDE (run_id) FROM {view} WHERE run_id = $1 ORDER BY {order}"
        return records(database, sql, run_id)

    def listed_rows(view: str, order: str) -> list[Row]:
        return rows(f"{view} SEMI JOIN listed USING (instance)", order)

    (run,) = records(database, _sql("run"), run_id)
    nights = "FROM run_summary JOIN (SELECT run_id, partial FROM runs) USING (run_id)"
    trend = records(database, f"{nights} ORDER BY started_at")
    instances = records(database, "FROM listed")
    plans = list(plan_rows(store, run, instances))
    standing = {plan["instance"] for plan in plans if not plan["overtaken"]}

    def to_act_on(name: str, *more: int) -> list[Row]:
        found = records(database, _sql(name), run_id, *more) if standing else []
        return [row for row in found if row["instance"] in standing]

    return Figures(
        run=run | {"settings": json.loads(run["settings"])},
        summary=next(night for night in trend if night["run_id"] == run_id),
        spending=rows("spending")[0],
        attention=[*_damaged_files(store), *_overtaken(plans), *rows("attention")],
        trend=trend,
        groups=[group for group in rows("group_summary") if group["grouped_by"] != "run"],
        instances=instances,
        ipu_costs=rows("ipu_costs", "remote DESC, backend"),
        ipu_costs_by_instance=listed_rows(
            "ipu_costs_by_instance",
            "price DESC, billed_seconds DESC, waited_seconds DESC, instance",
        ),
        ipu_faults=rows("ipu_faults", "calls DESC, cause"),
        publication=listed_rows("publication", "gap DESC, instance"),
        plans=plans,
        assignments=records(database, _sql("assignments"), run_id, _MOST_VALUES),
        scenario_trend=records(database, _sql("scenario_trend"), run_id, _MOST_SCENARIOS),
        finders=records(database, _sql("finders"), run_id),
        cloud_worth=records(database, _sql("cloud_worth"), run_id, _MOST_GAINS),
        ipu_worth=listed_rows("(FROM ipu_worth WHERE remote)", "final DESC, price DESC, instance"),
        experiment=experiment(database, run_id) if run["variants"] else None,
        providers=list(with_lists(store, to_act_on("providers"), plans)),
        changes=to_act_on("changes", _MOST_CHANGES),
        at_risk=to_act_on("at_risk"),
        data_missed=to_act_on("data_missed"),
        earlier_changes=to_act_on("earlier_changes"),
    )


def _overtaken(plans: list[Row]) -> Iterator[Row]:
    detail = "Its standing plan changed while this run planned, and stays. Run again."
    for plan in plans:
        if plan["overtaken"]:
            yield {"rank": 0, "topic": "overtaken", "instance": plan["instance"], "detail": detail}


def _materialise(database: DuckDBPyConnection, view: str, condition: str) -> None:
    """Work a view out once, for the rows that matter. The views built on it then read those."""
    database.execute(
        f'CREATE TABLE "kept {view}" AS FROM {view} WHERE {condition};'
        f'CREATE OR REPLACE VIEW {view} AS FROM main."kept {view}"'
    )


def _damaged_files(store: Path) -> list[Row]:
    advice = "was set aside, so its rows are missing. Restore it from a backup, or delete it."
    return [
        {"rank": 0, "topic": "damaged", "instance": None, "detail": f"damaged/{path.name} {advice}"}
        for path in entries(store / "damaged")
    ]


def _sql(name: str) -> str:
    return (files(__package__) / "queries" / f"{name}.sql").read_text("utf-8")
