"""The newest finished plan of each instance, at a path that never changes.

A run's plans are put there only once its row says that it has finished. So no run, resumed or not,
finds its own plan there, and whoever tidies the store completes what a kill has cut short.

All the files of a plan are staged first. Moving the plan itself into place is the commit: its state
is found whether or not it has followed.
"""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from i2hs_core.plans.outputs import COMPANIONS, STATE_SUFFIX, staged, state_beside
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
        beside = (self.path.with_name(PLAN_STEM + suffix) for suffix in COMPANIONS)
        return [*filter(Path.exists, beside), self.path.with_name(_ORIGIN), self.path]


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
    query = "SELECT instance, solution FROM results WHERE timeline IS NOT NULL"
    plans = ask_records(store, query, "turns", run_id)
    with replacing_plans(store):
        for instance, solution in plans:
            newest = newest_plan(store, instance)
            if (newest is None or newest.run_id < run_id) and (store / solution).exists():
                with writing(folder := plan_folder(store, instance)):
                    _replace(folder, store / solution, run_id)


def _plan_in(folder: Path) -> NewestPlan | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        origin = json.loads((folder / _ORIGIN).read_bytes())
        check_format(origin["format"], folder / _ORIGIN)
        if (plan := folder / origin["plan"]).exists():
            return NewestPlan(plan, origin["run_id"])
    return None


def _replace(folder: Path, source: Path, run_id: str) -> None:
    plan, state = folder / (PLAN_STEM + source.suffix), folder / (PLAN_STEM + STATE_SUFFIX)
    folder.mkdir(parents=True, exist_ok=True)
    if (left_behind := state_beside(plan)) != state:
        left_behind.replace(state)
    beside = {
        folder / (PLAN_STEM + suffix): source.with_name(source.stem + suffix)
        for suffix in COMPANIONS
    }
    new = {plan: source} | {path: file for path, file in beside.items() if file.exists()}
    for path, file in new.items():
        shutil.copyfile(file, staged(path))
        if path in (plan, state):
            with staged(path).open("rb") as copy:
                os.fsync(copy.fileno())
    for path in beside.keys() - new.keys():
        staged(path).unlink(missing_ok=True)
        path.unlink(missing_ok=True)
    for path in sorted(new, key=lambda path: (path == state, path == plan)):
        staged(path).replace(path)
    for suffix in set(_SUFFIXES) - {plan.suffix}:
        plan.with_suffix(suffix).unlink(missing_ok=True)
    origin = {"format": FORMAT, "run_id": run_id, "plan": plan.name}
    write_text(folder / _ORIGIN, json.dumps(origin) + "\n")
