"""One run of a flow in this process, with or without a configured server."""

from __future__ import annotations

import time
from importlib import import_module
from typing import TYPE_CHECKING, Any

import httpx
from prefect.settings import temporary_settings

from i2hs_core.batch.watch import CancelledError
from i2hs_core.errors import I2hsError
from i2hs_flows.server import check_configured_server, configured_server, local_server
from i2hs_flows.watcher import WATCHER, Watcher

if TYPE_CHECKING:
    from uuid import UUID

_POLL_SECONDS = 0.1
# The server writes task records once a second. If none arrives for this long, none will.
_QUIET_SECONDS = 4.0
# An embedded server that has died does not come back, and Prefect would wait minutes for it.
_EMBEDDED_RETRIES = 2


class ServerLostError(I2hsError):
    """At exit, Prefect will now spend seconds on each record that it cannot send."""


def launch(parameters: dict[str, Any], watcher: Watcher, name: str = "nightly") -> None:
    """Run that flow. Its report goes to the watcher, and whatever prevents one is raised."""
    WATCHER.set(watcher)
    try:
        if configured_server():
            check_configured_server()
            _run(name, parameters)
        else:
            _run_embedded(name, parameters, watcher)
    except httpx.HTTPError as error:
        cause = f"the Prefect server stopped answering ({type(error).__name__})"
        raise ServerLostError(cause) from None


def _run_embedded(name: str, parameters: dict[str, Any], watcher: Watcher) -> None:
    with (
        local_server(embedded=True) as server,
        temporary_settings({"client.max_retries": _EMBEDDED_RETRIES}),
    ):
        # The flow is imported while the server starts, since each takes seconds.
        import_module(f"i2hs_flows.{name}")
        server.wait()
        try:
            flow_run_id = _run(name, parameters)
        except (I2hsError, CancelledError, KeyboardInterrupt):
            send_last_records()
            raise
        send_last_records()
        _wait_for_records(flow_run_id, watcher.tasks)


def _run(name: str, parameters: dict[str, Any]) -> UUID | None:
    state = getattr(import_module(f"i2hs_flows.{name}"), name)(**parameters, return_state=True)
    if state.is_cancelled():
        raise CancelledError
    result = state.result(raise_on_failure=False)
    if isinstance(result, BaseException):
        raise result
    return state.state_details.flow_run_id


def send_last_records() -> None:
    """Prefect would do this at exit, when the server is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    for worker in (EventsWorker, APILogWorker):
        worker.drain_all()


def _wait_for_records(flow_run_id: UUID | None, tasks: int) -> None:
    from prefect.client.orchestration import get_client

    query = {
        "flow_runs": {"id": {"any_": [str(flow_run_id)]}},
        "task_runs": {"state": {"type": {"any_": ["COMPLETED", "FAILED", "CRASHED"]}}},
    }
    seen, give_up = 0, time.monotonic() + _QUIET_SECONDS
    with get_client(sync_client=True) as client:
        while seen < tasks and time.monotonic() < give_up:
            time.sleep(_POLL_SECONDS)
            count = client.request("POST", "/task_runs/count", json=query).json()
            if count > seen:
                seen, give_up = count, time.monotonic() + _QUIET_SECONDS
