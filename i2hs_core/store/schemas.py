"""The columns of the Parquet files. docs/sql.md says what each means.

A later format may add columns; it may not change the meaning or the type of one that is here.
An earlier file lacks them, and reads as NULL there. Format 2 added the columns of `turns` from
`doubts` on, and the tables from `improvements` to `antenna_use`. Format 3 added the later tables,
and the columns from `sense` in `turns`, `objective` in `iterations`, `earned` in `ipu_calls` and
`lasting_gain` in `improvements` on.
"""

import pyarrow as pa

from i2hs_core.runtime.clock import PHASES
from i2hs_core.store.layout import FORMAT, Table

FORMAT_KEY = b"i2hs.format"

# 27 digits before the point, with two to spare, hold the sum of 100 million weights of 2^63.
COST = pa.decimal128(38, 9)
# Prices per second are small, and are never anywhere near 10^24.
MONEY = pa.decimal128(38, 12)
TIME = pa.timestamp("us", "UTC")

_TEXT, _COUNT, _REAL, _FLAG = pa.string(), pa.int64(), pa.float64(), pa.bool_()
SQL_TYPES = {
    _TEXT: "VARCHAR",
    _COUNT: "BIGINT",
    _REAL: "DOUBLE",
    _FLAG: "BOOLEAN",
    COST: "DECIMAL(38,9)",
    MONEY: "DECIMAL(38,12)",
    TIME: "TIMESTAMPTZ",
    pa.list_(_TEXT): "VARCHAR[]",
}
_TURN = {"run_id": _TEXT, "instance": _TEXT, "turn": _COUNT}
_PHASE_SECONDS = {f"{phase}_seconds": _REAL for phase in PHASES}

_BOOKING = {
    "id": _TEXT,
    "satellite": _TEXT,
    "station": _TEXT,
    "start": TIME,
    "end": TIME,
    "antenna": _COUNT,
    "provider": _TEXT,
    "provider_id": _TEXT,
    "price": MONEY,
    "fee": MONEY,
}

_COLUMNS: dict[Table, dict[str, pa.DataType]] = {
    "runs": {
        "run_id": _TEXT,
        "revision": _COUNT,
        "started_at": TIME,
        "finished_at": TIME,
        "deadline": TIME,
        "catalog": _TEXT,
        "planned": _COUNT,
        "skipped": pa.list_(pa.struct({"file": _TEXT, "reason": _TEXT})),
        "resumes": _COUNT,
        "method": _TEXT,
        "ipu": _TEXT,
        "currency": _TEXT,
        "monthly_fee": MONEY,
        "monthly_budget": MONEY,
        "max_batch_calls": _COUNT,
        "max_batch_seconds": _REAL,
        "max_batch_spend": MONEY,
        "settings": _TEXT,
        "version": _TEXT,
        "flow_run_id": _TEXT,
    },
    "turns": {
        **_TURN,
        "status": _TEXT,
        "cost": COST,
        "lower_bound": COST,
        "cost_text": _TEXT,
        "lower_bound_text": _TEXT,
        "rounded": _FLAG,
        "seconds": _REAL,
        "error": _TEXT,
        "content_hash": _TEXT,
        "kind": _TEXT,
        "family": _TEXT,
        "tags": pa.list_(_TEXT),
        "priority": _REAL,
        "best_known": COST,
        "time_limit": _REAL,
        **_PHASE_SECONDS,
        "peak_memory": _COUNT,
        "reused_from": _TEXT,
        "started_from": _TEXT,
        "solution": _TEXT,
        "timeline": _TEXT,
        "summary": _TEXT,
        "value": _REAL,
        "value_bound": _REAL,
        "unit": _TEXT,
        "iterations": _COUNT,
        "ipu_calls": _COUNT,
        "fallbacks": _COUNT,
        "billed_seconds": _REAL,
        "price": MONEY,
        "finished_at": TIME,
        "doubts": pa.list_(_TEXT),
        "shortfall": _REAL,
        "shortfall_bound": _REAL,
        "found_by": _TEXT,
        "found_by_backend": _TEXT,
        "sense": _TEXT,
        "ipu_idle": _TEXT,
        "urgent": pa.list_(_TEXT),
    },
    "iterations": {
        **_TURN,
        "iteration": _COUNT,
        "elapsed": _REAL,
        "cost": COST,
        "lower_bound": COST,
        "cost_by": _TEXT,
        "bound_by": _TEXT,
        "new_cores": _COUNT,
        "cores": _COUNT,
        "vertices": _COUNT,
        **_PHASE_SECONDS,
        "objective": _REAL,
        "objective_bound": _REAL,
        "shortfall": _REAL,
        "shortfall_bound": _REAL,
        "unit": _TEXT,
        "sense": _TEXT,
    },
    "ipu_calls": {
        **_TURN,
        "iteration": _COUNT,
        "elapsed": _REAL,
        "backend": _TEXT,
        "remote": _FLAG,
        "attempt": _COUNT,
        "outcome": _TEXT,
        "error": _TEXT,
        "fallback_cause": _TEXT,
        "vertices": _COUNT,
        "cores": _COUNT,
        "variables": _COUNT,
        "asked_seconds": _REAL,
        "waited_seconds": _REAL,
        "preparation_seconds": _REAL,
        "queue_seconds": _REAL,
        "annealing_seconds": _REAL,
        "communication_seconds": _REAL,
        "billed_seconds": _REAL,
        "possibly_billed": _FLAG,
        "price": MONEY,
        "currency": _TEXT,
        "raw_feasible": _FLAG,
        "raw_weight": COST,
        "repaired_weight": COST,
        "local_weight": COST,
        "earned": _FLAG,
    },
    "improvements": {
        **_TURN,
        "part": _TEXT,
        "backend": _TEXT,
        "models": _COUNT,
        "gain": _REAL,
        "shortfall_gain": _REAL,
        "lasting_gain": _REAL,
        "lasting_shortfall_gain": _REAL,
    },
    "contacts": {
        **_TURN,
        "satellite": _TEXT,
        "station": _TEXT,
        "start": TIME,
        "end": TIME,
        "antenna": _COUNT,
        "price": MONEY,
    },
    "needs": {
        **_TURN,
        "satellite": _TEXT,
        "need": _TEXT,
        "start": TIME,
        "end": TIME,
        "wanted": _REAL,
        "got": _REAL,
        "shortfall_minutes": _REAL,
        "cause": _TEXT,
        "reason": _TEXT,
    },
    "antenna_use": {
        **_TURN,
        "station": _TEXT,
        "antennas": _COUNT,
        "contacts": _COUNT,
        "held_hours": _REAL,
        "share_held": _REAL,
        "price": MONEY,
    },
    "bookings": {**_TURN, **_BOOKING, "status": _TEXT, "owed": MONEY},
    "changes": {
        **_TURN,
        "action": _TEXT,
        **_BOOKING,
        "was_start": TIME,
        "was_end": TIME,
        "was_antenna": _COUNT,
        "note": _TEXT,
    },
    "assignments": {**_TURN, "variable": _TEXT, "value": _REAL, "position": _COUNT},
}

SCHEMAS: dict[Table, pa.Schema] = {
    table: pa.schema(columns, metadata={FORMAT_KEY: str(FORMAT)})
    for table, columns in _COLUMNS.items()
}
