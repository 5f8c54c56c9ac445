"""One run of the nightly flow in this process, with or without a configured server."""

from __future__ import annotations

import time
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import httpx

from i2hs_flows.server import check_configured_server, configured_server, local_server
from i2hs_flows.watcher import WATCHER, Watcher

if TYPE_CHECKING:
    from uuid import UUID

_POLL_SECONDS = 0.1
# The server writes task records once a second. If none arrives for this long, none will.
_QUIET_SECONDS = 4.0


def launch(parameters: dict[str, Any], watcher: Watcher) -> None:
    """Run the flow. Its report goes to the watcher, and whatever prevents one is raised."""
    WATCHER.set(watcher)
    if configured_server():
        check_configured_server()
        _run(parameters)
        return
    with local_server(embedded=True) as server:
        # The flow is imported while the server starts, since each takes seconds.
        import i2hs_flows.nightly  # noqa: F401

        server.wait()
        try:
            flow_run_id = _run(parameters)
        finally:
            send_last_records()
        with suppress(httpx.HTTPError):
            _wait_for_records(flow_run_id, watcher.tasks)


def _run(parameters: dict[str, Any]) -> UUID | None:
    from i2hs_flows.nightly import nightly

    state = nightly(**parameters, return_state=True)
    result = state.result(raise_on_failure=False)
    if isinstance(result, BaseException):
        raise result
    return state.state_details.flow_run_id


def send_last_records() -> None:
    """Prefect would do this at exit, when the server is gone."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all()
    APILogWorker.drain_all()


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
