"""Serving the nightly flow on a schedule, from one process."""

from collections.abc import Callable
from contextlib import ExitStack
from datetime import datetime, tzinfo
from typing import Any

from cronsim import CronSim, CronSimError

from i2hs_core.errors import SettingsError
from i2hs_flows.server import check_configured_server, configured_server, local_server

_DEPLOYMENT = "nightly"
# A run starts within this many seconds of its time.
_POLL_SECONDS = 5


def next_run(cron: str, zone: tzinfo) -> datetime:
    try:
        return next(CronSim(cron, datetime.now(zone)))
    except (CronSimError, StopIteration) as error:
        cause = str(error).lower() or "it never fires"
        raise SettingsError(
            f'cron is {cron!r}: {cause}; "0 2 * * *" is every night at 02:00'
        ) from None


def serve_nightly(
    parameters: dict[str, Any],
    *,
    cron: str,
    zone: tzinfo,
    port: int,
    webhook: str | None,
    say: Callable[[str], None],
) -> None:
    """Register the deployment and start its runs, one at a time, until a signal comes."""
    with ExitStack() as stack:
        if configured_server():
            check_configured_server()
        else:
            say("Starting a Prefect server on loopback.")
            stack.enter_context(local_server(port=port)).wait()
        _serve(parameters, cron, zone, webhook, say)


def _serve(
    parameters: dict[str, Any],
    cron: str,
    zone: tzinfo,
    webhook: str | None,
    say: Callable[[str], None],
) -> None:
    import asyncio

    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.settings import get_current_settings
    from prefect.types.entrypoint import EntrypointType

    from i2hs_flows.alerts import install_watchdog, install_webhook
    from i2hs_flows.nightly import nightly

    install_watchdog()
    if webhook:
        install_webhook(webhook)
    runner = Runner(name="i2hs", limit=1, query_seconds=_POLL_SECONDS, pause_on_shutdown=True)
    deployment = runner.add_flow(
        nightly,
        name=_DEPLOYMENT,
        schedule=Cron(cron, timezone=str(zone), slug=_DEPLOYMENT),
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    ui = get_current_settings().ui_url
    say(f"Schedule: {cron} in {zone}. The next run is at {next_run(cron, zone):%Y-%m-%d %H:%M}.")
    say(f"Prefect UI: {ui}")
    say(f"Run it now: {ui}/deployments/deployment/{deployment}")
    asyncio.run(runner.start())
