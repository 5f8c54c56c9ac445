"""Reading a turn's journal into rows of the store's tables."""

import json
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from i2hs_core.store.columns import fit
from i2hs_core.store.improvements import Improvements
from i2hs_core.store.layout import PLAN_TABLES, Table, check_format
from i2hs_core.store.records import cost_text, storable
from i2hs_core.store.schemas import SCHEMAS

Row: TypeAlias = dict[str, Any]


class Effort(NamedTuple):
    """How far an instance's earlier turns went. Its trace goes on from there."""

    turns: int = 0
    iterations: int = 0
    seconds: float = 0.0

    def after(self, turn: Row) -> "Effort":
        iterations, seconds = self.iterations + turn["iterations"], self.seconds + turn["seconds"]
        return Effort(self.turns + 1, iterations, seconds)


def read_journal(
    path: Path, run_id: str, progress: dict[str, Effort]
) -> Iterator[tuple[Table, Row]]:
    """The trace and the plan, then a row of `turns`, with no status if it was cut off."""
    turn: Row = {"iterations": 0, "ipu_calls": 0, "fallbacks": 0, "billed_seconds": 0.0}
    elapsed = 0.0
    improvements = Improvements()
    plan: dict[Table, list[Row]] = {}
    for row in _lines(path):
        instance = storable(row["instance"])
        before = progress.get(instance, Effort())
        keys = {"run_id": run_id, "instance": instance, "turn": before.turns + 1}
        if row["table"] == "turns":
            turn |= row | keys | _exact_costs(row)
            continue
        turn |= keys
        if row["table"] in PLAN_TABLES:
            plan[row["table"]] = row["rows"]  # A salvage saves the plan a second time.
            continue
        if row["table"] == "improvements":
            improvements.add(row)
            continue
        turn["iterations"] = max(turn["iterations"], row["iteration"] + 1)
        elapsed = max(elapsed, row["elapsed"])
        if row["table"] == "ipu_calls":
            _count_call(turn, row)
        row["iteration"] += before.iterations
        row["elapsed"] += before.seconds
        yield row["table"], row | keys
    if "instance" in turn:
        turn["seconds"] = turn.get("seconds") or elapsed
        progress[turn["instance"]] = before.after(turn)
        yield from (("improvements", total | keys) for total in improvements.totals())
        for table, rows in plan.items():
            yield from ((table, row | keys) for row in rows)
        yield "turns", turn


def _lines(path: Path) -> Iterator[Row]:
    with path.open("rb") as journal:
        for line in journal:
            try:
                row = json.loads(line)
                found = row["format"]
            except (ValueError, LookupError, TypeError):
                continue  # A kill or a full disk cut this line short.
            check_format(found, path)
            yield row


def _count_call(turn: Row, call: Row) -> None:
    turn["ipu_calls"] += 1
    turn["fallbacks"] += call["fallback_cause"] is not None
    turn["billed_seconds"] += call["billed_seconds"]
    if call["price"] is not None:
        turn["price"] = turn.get("price", 0) + Decimal(str(call["price"]))


def _exact_costs(row: Row) -> Row:
    """Cost and bound as text, which holds what a decimal column cannot."""
    exact: Row = {"rounded": False}
    for name in ("cost", "lower_bound"):
        if row[name] is not None:
            number = Decimal(str(row[name]))
            exact[f"{name}_text"] = cost_text(number)
            exact["rounded"] |= fit(number, SCHEMAS["turns"].field(name)) != number
    return exact
