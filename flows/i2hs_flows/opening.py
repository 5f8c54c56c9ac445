"""Opening a run: a new one, or with `resume` the one that was cut short."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from i2hs_core.batch.factors import parse_factors
from i2hs_core.errors import I2hsError
from i2hs_core.settings import DECLARED, Settings
from i2hs_core.settings.batch import BatchSettings
from i2hs_core.settings.load import given_flags, load_settings
from i2hs_core.settings.secrets import HIDDEN
from i2hs_core.store.connection import connect
from i2hs_core.store.records import storable
from i2hs_core.store.run import latest_unfinished

# These say where and when a run is carried out, so a resume does not inherit them.
_CIRCUMSTANCES = ("store", "workers", "dask", "deadline", "timezone", "report_url")


@dataclass(frozen=True)
class Earlier:
    """The run that a resume is about."""

    run_id: str
    settings: dict[str, Any]
    finished: bool

    def has_other_rules(self, settings: Settings) -> bool:
        """Whether it ran with other settings of reading and planning schedules."""
        return any(
            DECLARED[name].group == "schedule" and self.settings.get(name, value) != value
            for name, value in settings.flat().items()
        )


def find_earlier(store: Path, catalog: Path, asked: BatchSettings) -> Earlier | None:
    """The catalog's newest run that was cut short, or else its newest run.

    An experiment never takes up a real night, or another experiment. A run of some instances
    takes up only a run of the same.
    """
    with connect(store) as database:
        rows = database.execute(
            "SELECT run_id, settings::VARCHAR, finished FROM runs WHERE catalog = ?"
            " ORDER BY started_at DESC",
            [storable(str(catalog))],
        ).fetchall()
    runs = {run_id: Earlier(run_id, json.loads(text), finished) for run_id, text, finished in rows}
    if wanted := parse_factors(asked.vary):
        runs = {
            run_id: run
            for run_id, run in runs.items()
            if parse_factors(run.settings.get("vary", ())) == wanted
        }
    if asked.only or asked.tags:
        runs = {
            run_id: run
            for run_id, run in runs.items()
            if [run.settings.get(it) for it in ("only", "tags")] == [[*asked.only], [*asked.tags]]
        }
    if unfinished := latest_unfinished(store, str(catalog), runs):
        return runs[unfinished]
    newest = next(iter(runs.values()), None)
    if newest and not newest.finished:
        raise I2hsError(f"run {newest.run_id} is still under way in another process")
    return newest


def resumed_settings(earlier: Earlier, flags: Mapping[str, Any]) -> Settings:
    """What the run began with, caps included, but for the flags that are given now."""
    kept = {
        name: value
        for name, value in earlier.settings.items()
        if name in DECLARED and name not in _CIRCUMSTANCES and value != DECLARED[name].default
    }
    # An address with a secret was not stored whole, so only the place that it came from has it.
    if HIDDEN in kept.get("publish", "") or load_settings(**flags).batch.publish is not None:
        kept.pop("publish", None)
    for name, declared in DECLARED.items():
        if declared.group in ("search", "schedule") and name in earlier.settings:
            kept[name] = earlier.settings[name]
    return load_settings(**(kept | given_flags(flags)))
