"""`serve --watch`: a run of the deployment for the instances whose files have been edited."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from uuid import UUID

from prefect.client.orchestration import get_client
from prefect.exceptions import ObjectNotFound

from i2hs_core.batch.catalog import read_catalog
from i2hs_core.batch.edits import EditWatcher
from i2hs_core.batch.selection import pattern_for, selected
from i2hs_core.settings.load import load_settings
from i2hs_core.settings.schedule import ScheduleSettings
from i2hs_core.store.records import storable
from i2hs_core.words import some

_LOOK_SECONDS = 2.0
# A large catalog is looked at less often, so as to take no more than this share of a core.
_LOOK_SHARE = 0.02
# Prefect limits the size of a run's parameters. The rest go in the next run.
_MOST_NAMES = 1000


class Replanner:
    """One run of its own at a time: what is edited meanwhile goes in the next."""

    def __init__(
        self,
        deployment: UUID,
        parameters: dict[str, Any],
        flags: dict[str, Any],
        settle_seconds: float,
        say: Callable[[str], None],
    ) -> None:
        self._deployment, self._parameters, self._flags = deployment, parameters, flags
        self._edits, self._say = EditWatcher(settle_seconds), say
        self._waiting: set[str] = set()
        self._last_run: UUID | None = None
        self._trouble: str | None = None

    def start(self) -> None:
        """What is edited once this returns is noticed."""
        self._look_out()
        if self._trouble:  # Such as an empty catalog: all that comes is new.
            self._edits.look([], ScheduleSettings(), time.monotonic())
        threading.Thread(target=self._watch, name="replanner", daemon=True).start()

    def _watch(self) -> None:
        took = 0.0
        while True:
            time.sleep(max(_LOOK_SECONDS, took / _LOOK_SHARE))
            began = time.thread_time()
            self._look_out()
            took = time.thread_time() - began

    def _look_out(self) -> None:
        """A manifest in the middle of an edit, or a server that is down, must not end the watch."""
        try:
            self._step()
            self._trouble = None
        except Exception as error:
            if (trouble := storable(str(error)) or type(error).__name__) != self._trouble:
                self._say(f"Watching goes on, but nothing is planned for now: {trouble}")
            self._trouble = trouble

    def _step(self) -> None:
        settings = load_settings(**self._flags)
        catalog = read_catalog(Path(self._parameters["catalog"]), settings.batch.store)
        entries = selected(catalog, settings.batch).entries
        self._waiting |= set(self._edits.look(entries, settings.schedule, time.monotonic()))
        if names := sorted(self._waiting & {entry.name for entry in entries})[:_MOST_NAMES]:
            self._plan(names)

    def _plan(self, names: list[str]) -> None:
        # The night's deadline would give a run at noon until the next morning.
        settings = self._parameters["settings"] | {"deadline": ""}
        changes = {"only": list(map(pattern_for, names)), "deadline": None, "settings": settings}
        with get_client(sync_client=True) as client:
            with suppress(ObjectNotFound):
                state = self._last_run and client.read_flow_run(self._last_run).state
                if state and not state.is_final():
                    return
            run = client.create_flow_run_from_deployment(
                self._deployment, parameters=changes, tags=["watch"]
            )
        self._last_run = run.id
        self._waiting -= set(names)
        self._say(storable(f"Planning again, as flow run {run.name}: {some(names)}."))
