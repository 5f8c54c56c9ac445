"""Where a run's plans are, and whether they stand."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from i2hs_core.plans.outputs import CHANGES_SUFFIX, PROVIDER_PREFIX, companions
from i2hs_core.store.newest import newest_plan

Row = dict[str, Any]


def plan_rows(store: Path, run: Row, instances: list[Row]) -> Iterator[Row]:
    """Each schedule's plan of this run, and its newest, which may be another's. Scenarios first."""
    for row in sorted(instances, key=lambda row: (row["kind"] != "scenario", row["instance"])):
        if row["kind"] == "wcnf" or row["sense"] or row.get("variant"):
            continue
        own = store / row["solution"] if row["timeline"] else None
        newest = newest_plan(store, row["instance"])
        if own or newest:
            # This run made a plan, and yet an earlier one stands.
            stays = bool(own and newest and newest.run_id < run["run_id"])
            yield {
                "instance": row["instance"],
                "summary": own and row["summary"],
                "own_plan": _found(store, own),
                "own_changes": _found(store, own, CHANGES_SUFFIX),
                "timeline": own and _found(store, store / row["timeline"]),
                "plan": newest and _found(store, newest.path),
                "changes": newest and _found(store, newest.path, CHANGES_SUFFIX),
                "plan_run_id": newest and newest.run_id,
                "overtaken": stays and run["finished"],
            }


def with_lists(store: Path, providers: list[Row], plans: list[Row]) -> Iterator[Row]:
    """A provider's list has its name as a file may, and so is known by one of its bookings."""
    by_name = {plan["instance"]: plan for plan in plans}
    for row in providers:
        booking, plan = row.pop("some_id"), by_name.get(row["instance"], {})
        found = None
        if booking and plan.get("own_plan"):
            lists = companions(store / plan["own_plan"], rf"{PROVIDER_PREFIX}.*\.csv")
            named = (_found(store, it) for it in lists if booking.encode() in it.read_bytes())
            found = next(named, plan["own_changes"])
        yield row | {"list": found}


def _found(store: Path, path: Path | None, suffix: str | None = None) -> str | None:
    if path and suffix:
        path = path.with_name(path.stem + suffix)
    return str(path.relative_to(store)) if path and path.exists() else None
