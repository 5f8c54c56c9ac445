"""Hearing the UI's Cancel button in a run that has no worker to send it a signal."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context

import httpx
from prefect.client.orchestration import get_client
from prefect.client.schemas.objects import StateType
from prefect.exceptions import ObjectNotFound
from prefect.runtime import deployment, flow_run

_POLL_SECONDS = 2.0


@contextmanager
def cancellation() -> Iterator[threading.Event]:
    """An event that is set once this flow run has been cancelled."""
    cancelled, leaving = threading.Event(), threading.Event()

    def poll() -> None:
        with get_client(sync_client=True) as client, suppress(ObjectNotFound):
            while not leaving.wait(_POLL_SECONDS):
                with suppress(httpx.HTTPError):
                    state = client.read_flow_run(flow_run.id).state_type
                    if state in (StateType.CANCELLING, StateType.CANCELLED):
                        cancelled.set()

    if deployment.id is None:
        threading.Thread(target=copy_context().run, args=[poll], daemon=True).start()
    try:
        yield cancelled
    finally:
        leaving.set()
