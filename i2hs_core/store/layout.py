"""Where things are in a store, and which format they are in.

store.json              the format version
TABLE/PART.parquet      sealed parts, which never change
live/RUN/               a run's journals and the parts that are still being merged
solutions/RUN/          answers as files for users
plans/INSTANCE/         the newest finished plan of each schedule
jobs/RUN/               the jobs that a run has kept for trials
downloads/              the last good copies of fetched elements
answers/                the best model for each content hash, for later nights
reports/  ledgers/  damaged/
"""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Literal, TypeAlias, get_args

from i2hs_core.errors import I2hsError
from i2hs_core.runtime.files import WriteError, cause_of, write_text
from i2hs_core.store.records import storable

FORMAT = 3
PLAN_STEM, VARIANT_STEM = "plan", "what-if"
# Leaves room for a suffix within the 255 bytes that a file's name may have.
_NAME_BYTES = 200
_PLAN_FILE = re.compile(rf"(?i)/{PLAN_STEM}\.([^/]*\.)?(csv|json|html|txt)(?=/|$)")

Table: TypeAlias = Literal[
    "runs",
    "turns",
    "iterations",
    "ipu_calls",
    "improvements",
    "trial_calls",
    "contacts",
    "needs",
    "antenna_use",
    "bookings",
    "changes",
    "assignments",
    "recorders",
    "recorder_levels",
]
TABLES: tuple[Table, ...] = get_args(Table)
PLAN_TABLES: tuple[Table, ...] = TABLES[TABLES.index("contacts") :]
"""Those that a saved answer fills."""


class StoreError(I2hsError):
    """The store cannot do what was asked of it."""


def check_format(found: int, path: Path) -> None:
    """Refuse what a later release wrote, since we might misread or spoil it."""
    if found > FORMAT:
        raise StoreError(
            f"{path} is in store format {found}, and this i2hs reads up to format {FORMAT}: "
            "upgrade i2hs"
        )


def check_store(store: Path) -> None:
    """Refuse a path that cannot be a store of ours. One that does not exist is an empty store."""
    marker = store / "store.json"
    try:
        found = int(json.loads(marker.read_bytes())["format"])
    except (FileNotFoundError, ValueError, LookupError, TypeError):
        return  # Every other file states its format too.
    except OSError as error:
        raise StoreError(f"{store}: cannot open the store: {error.strerror}") from error
    check_format(found, marker)


def create_store(store: Path) -> None:
    check_store(store)
    write_text(store / "store.json", json.dumps({"format": FORMAT}) + "\n")


def live_folder(store: Path, run_id: str) -> Path:
    return store / "live" / run_id


def ledger_folder(store: Path) -> Path:
    """Where cloud spending is counted, across workers, resumes and batches."""
    return store / "ledgers"


def job_folder(store: Path, run_id: str) -> Path:
    return store / "jobs" / run_id


def download_folder(store: Path) -> Path:
    return store / "downloads"


def plan_folder(store: Path, instance: str) -> Path:
    return store / "plans" / path_of(instance)


def path_of(instance: str, *, plain: bool = False) -> str:
    """The instance's name as a relative path, which is no other instance's.

    A `plain` one lacks the signs of a variant's name that a shell or a Windows share would mind.
    """
    instance = storable(instance)
    spelt = re.sub(r"[^\w./=+-]+", "_", instance).rstrip("_") if plain else instance
    name = "/".join(
        part.encode()[:_NAME_BYTES].decode(errors="ignore")
        for part in PurePosixPath(spelt).parts
        if part.strip("/") not in ("", "..")
    )
    # A scenario's folder may hold another instance, which must not take the place of its plan.
    name = _PLAN_FILE.sub(r"\g<0>_", name)
    if name != instance:
        name += f".{hashlib.sha256(instance.encode()).hexdigest()[:8]}"
    return name


def entries(folder: Path) -> list[Path]:
    """What a folder holds, in order and without hidden drafts. A missing folder holds nothing."""
    try:
        return [folder / name for name in sorted(os.listdir(folder)) if name[0] != "."]  # noqa: PTH208
    except FileNotFoundError:
        return []


@contextmanager
def writing(store: Path) -> Iterator[None]:
    """Turn the system's refusal, a full disk say, into an error that names the store."""
    try:
        yield
    except OSError as error:
        raise WriteError(f"{store}: cannot write to the store: {cause_of(error)}") from error
