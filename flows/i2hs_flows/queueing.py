"""The deployed runs of a catalog go one at a time, by a lock in the store.

Prefect's concurrency limit is a lease, and a run that cannot renew it during an outage of the
server is stopped. The system frees a lock when its holder dies, and needs no server.
"""

import hashlib
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prefect.runtime import deployment

from i2hs_core.runtime.flock import flock
from i2hs_core.settings.load import load_settings
from i2hs_core.store.layout import check_store, writing

_POLL_SECONDS = 1.0


@contextmanager
def one_at_a_time(
    catalog: Path, flags: dict[str, Any], say: Callable[[str], None]
) -> Iterator[None]:
    """Wait for the catalog's run that is under way.

    A run by hand neither waits nor holds one up.
    """
    if deployment.id is None:
        yield
        return
    store = load_settings(**flags).batch.store
    check_store(store)
    name = hashlib.sha256(os.fsencode(catalog)).hexdigest()[:16]
    with writing(store):
        store.mkdir(parents=True, exist_ok=True)
        file = (store / f".catalog-{name}-lock").open("ab")
    with file:
        if not flock(file, wait=0):
            say("Waiting for the run of this catalog that is under way.")
            while not flock(file, wait=0):
                time.sleep(_POLL_SECONDS)
        yield
