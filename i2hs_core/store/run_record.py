"""A run's own row. Starting, resuming and finishing each write a new revision of it."""

import json
import secrets
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from i2hs_core.settings import Settings
from i2hs_core.settings.secrets import shown
from i2hs_core.store.columns import to_arrow
from i2hs_core.store.compaction import RunTable
from i2hs_core.store.journal import Row
from i2hs_core.store.parts import write_part


def new_id(now: datetime) -> str:
    fraction = now.microsecond * 0x1000 // 10**6  # So that ids sort as their runs started.
    return f"{now:%Y%m%d-%H%M%S}-{fraction:03x}{secrets.randbits(12):03x}"


def new_record(settings: Settings, catalog: str, skipped: Mapping[str, str]) -> Row:
    now = datetime.now(UTC)
    return {
        **settings_columns(settings),
        **skipped_column(skipped),
        "run_id": new_id(now),
        "revision": 0,
        "started_at": now,
        "catalog": catalog,
        "resumes": 0,
        "version": version("i2hs"),
    }


def settings_columns(settings: Settings) -> Row:
    """The settings that the views need have columns of their own."""
    flat = settings.flat()
    if settings.batch.publish:
        flat["publish"] = shown(settings.batch.publish)
    columns = {**flat, "settings": json.dumps(flat)}
    del columns["deadline"]  # That column holds the moment, not the words for it.
    return columns


def skipped_column(skipped: Mapping[str, str]) -> Row:
    return {"skipped": [{"file": str(file), "reason": reason} for file, reason in skipped.items()]}


def write_record(store: Path, record: Row) -> None:
    """Save the next revision, which supersedes the others. The caller holds the run's lock."""
    record["revision"] += 1
    write_part(store / "runs", record["run_id"], 1, record["revision"], to_arrow("runs", [record]))


def read_record(store: Path, run_id: str) -> Row | None:
    """The latest revision. The caller holds the run's lock."""
    revisions = RunTable(store, run_id, "runs").read()
    return revisions[-1].to_pylist()[-1] if revisions else None
