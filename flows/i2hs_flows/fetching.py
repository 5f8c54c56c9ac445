"""The first step of a batch: fetching the elements that its scenarios name by URL."""

import math
import time
from collections.abc import Sequence
from pathlib import Path

from i2hs_core.batch.manifest import Entry
from i2hs_core.batch.occasions import Occasions
from i2hs_core.settings import Settings
from i2hs_core.store.run import Run
from i2hs_flows.progress import Progress
from i2hs_tasks.elements import refresh_elements

# Before a deadline, a server that hangs may take this share of the time left.
_SHARE_OF_TIME = 0.2


def fetch_all(
    run: Run, settings: Settings, entries: Sequence[Entry], progress: Progress
) -> Occasions:
    deadline = run.deadline.timestamp() if run.deadline and settings.batch.deadline else math.inf

    def refresh(url: str, path: Path) -> str | None:
        progress.watcher.tasks += 1
        if fallback := refresh_elements(url, path, _SHARE_OF_TIME * (deadline - time.time())):
            progress.say(fallback)
        return fallback

    occasions = Occasions(run.store, run.started_at, settings.batch.reuse)
    return occasions.fetched(run.id, entries, refresh)
