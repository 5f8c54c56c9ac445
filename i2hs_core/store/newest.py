"""The newest finished plan of each instance, at a path that never changes.

A run's plans are put there only once its row says that it has finished. So no run, resumed or not,
finds its own plan there, and whoever tidies the store completes what a kill has cut short.

A plan's changes are measured against the plan that stood when it was begun. If another has been
accepted, edited or finished since, that one stays: its bookings would otherwise be forgotten.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from i2hs_core.plans.outputs import (
    commit,
    companions,
    plan_digest,
    state_beside,
)
from i2hs_core.runtime.files import write_text
from i2hs_core.store.connection import ask_records
from i2hs_core.store.layout import FORMAT, PLAN_STEM, check_format, plan_folder, writing
from i2hs_core.store.lock import replacing_plans

_ORIGIN = f"{PLAN_STEM}.run.json"
_SUFFIXES = (".csv", ".json")


class NewestPlan(NamedTuple):
    path: Path
    run_id: str

    @property
    def files(self) -> list[Path]:
        """All that there are of it, the plan itself last."""
        return [*companions(self.path), self.path.with_name(_ORIGIN), self.path]


def last_plan(store: Path, instance: str) -> Path:
    """Where a scenario's plan is, or will be."""
    return plan_folder(store, instance) / f"{PLAN_STEM}.csv"


def newest_plan(store: Path, instance: str) -> NewestPlan | None:
    return _plan_in(plan_folder(store, instance))


def newest_plans(store: Path) -> Iterator[NewestPlan]:
    for folder, _, names in os.walk(store / "plans"):
        if _ORIGIN in names and (plan := _plan_in(Path(folder))):
            yield plan


def promote_plans(store: Path, run_id: str) -> None:
    """Make a finished run's plans the newest, but for those that a later run has replaced."""
    query = "SELECT instance, solution FROM results WHERE timeline IS NOT NULL AND variant IS NULL"
    plans = ask_records(store, query, "turns", run_id)
    with replacing_plans(store):
        for instance, solution in plans:
            newest = newest_plan(store, instance)
            if (newest is None or newest.run_id < run_id) and (store / solution).exists():
                with writing(folder := plan_folder(store, instance)):
                    if _follows(store / solution, last_plan(store, instance)):
                        _replace(folder, store / solution, run_id)


def _follows(plan: Path, standing: Path) -> bool:
    """Or stands already, where a kill has cut its promotion short."""
    parent = None
    with suppress(OSError, ValueError, AttributeError):
        parent = json.loads(state_beside(plan).read_bytes()).get("parent")
    return not (parent and standing.exists()) or plan_digest(standing) in (
        parent,
        plan_digest(plan),
    )


def _plan_in(folder: Path) -> NewestPlan | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        origin = json.loads((folder / _ORIGIN).read_bytes())
        check_format(origin["format"], folder / _ORIGIN)
        if (plan := folder / origin["plan"]).exists():
            return NewestPlan(plan, origin["run_id"])
    return None


def _copy(source: Path, path: Path) -> None:
    shutil.copyfile(source, path)
    with path.open("rb") as copy:
        os.fsync(copy.fileno())


def _replace(folder: Path, source: Path, run_id: str) -> None:
    plan = folder / (PLAN_STEM + source.suffix)
    folder.mkdir(parents=True, exist_ok=True)
    new = {folder / file.name: partial(_copy, file) for file in (source, *companions(source))}
    commit(plan, new, stale=companions(plan))
    for suffix in set(_SUFFIXES) - {plan.suffix}:
        plan.with_suffix(suffix).unlink(missing_ok=True)
    origin = {"format": FORMAT, "run_id": run_id, "plan": plan.name}
    write_text(folder / _ORIGIN, json.dumps(origin) + "\n")
