"""Serving the nightly flow on a schedule, from one process."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, cast
from uuid import UUID

from i2hs_flows.cron import CronSchedule
from i2hs_flows.server import check_configured_server, configured_server, local_server, pages

_DEPLOYMENT = "nightly"
# A run starts within this many seconds of its time.
_POLL_SECONDS = 5
# Flow runs at once. The batches among them queue in the store, and the others are their alerts.
_RUNS = 4


def serve_nightly(
    parameters: dict[str, Any],
    schedule: CronSchedule,
    port: int,
    say: Callable[[str], None],
    on_registered: Callable[[UUID], None],
) -> None:
    """Register the deployment and start its runs, one at a time, until a signal comes."""
    with ExitStack() as stack:
        if configured_server():
            check_configured_server()
        else:
            say("Starting a Prefect server on loopback.")
            stack.enter_context(local_server(port=port)).wait()
        _serve(parameters, schedule, say, on_registered)


def _serve(
    parameters: dict[str, Any],
    schedule: CronSchedule,
    say: Callable[[str], None],
    on_registered: Callable[[UUID], None],
) -> None:
    from prefect.schedules import Cron
    from prefect.settings import get_current_settings
    from prefect.types.entrypoint import EntrypointType

    from i2hs_flows.alerts import install_watchdog, install_webhook
    from i2hs_flows.delivery import DEPLOYMENT, deliver
    from i2hs_flows.nightly import nightly
    from i2hs_flows.patient_runner import PatientRunner

    runner = PatientRunner(
        name="i2hs", limit=_RUNS, query_seconds=_POLL_SECONDS, pause_on_shutdown=True
    )
    # The webhook of an earlier start is still installed, so alerts are served in any case.
    runner.add_flow(deliver, name=DEPLOYMENT, entrypoint_type=EntrypointType.MODULE_PATH)
    install_watchdog()
    if schedule.webhook:
        install_webhook(schedule.webhook)
    deployment = runner.add_flow(
        nightly,
        name=_DEPLOYMENT,
        schedule=Cron(schedule.cron, timezone=str(schedule.zone), slug=_DEPLOYMENT),
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    on_registered(cast(UUID, deployment))
    ui = get_current_settings().ui_url
    first = f"{schedule.next_run():%Y-%m-%d %H:%M}"
    say(f"Schedule: {schedule.cron} in {schedule.zone}, next at {first}.")
    say(f"Prefect UI: {ui}")
    say(f"Run it now: {pages(str(ui))}/deployments/deployment/{deployment}")
    asyncio.run(runner.start())
