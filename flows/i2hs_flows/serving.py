"""Serving the nightly flow on a schedule, from one process."""

import asyncio
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from i2hs_flows.rota import Rota
from i2hs_flows.server import check_configured_server, configured_server, local_server

_DEPLOYMENT = "nightly"
# A run starts within this many seconds of its time.
_POLL_SECONDS = 5


def serve_nightly(
    parameters: dict[str, Any], rota: Rota, port: int, say: Callable[[str], None]
) -> None:
    """Register the deployment and start its runs, one at a time, until a signal comes."""
    with ExitStack() as stack:
        if configured_server():
            check_configured_server()
        else:
            say("Starting a Prefect server on loopback.")
            stack.enter_context(local_server(port=port)).wait()
        _serve(parameters, rota, say)


def _serve(parameters: dict[str, Any], rota: Rota, say: Callable[[str], None]) -> None:
    from prefect.runner import Runner
    from prefect.schedules import Cron
    from prefect.settings import get_current_settings
    from prefect.types.entrypoint import EntrypointType

    from i2hs_flows.alerts import install_watchdog, install_webhook
    from i2hs_flows.nightly import nightly

    install_watchdog()
    if rota.webhook:
        install_webhook(rota.webhook)
    runner = Runner(name="i2hs", limit=1, query_seconds=_POLL_SECONDS, pause_on_shutdown=True)
    deployment = runner.add_flow(
        nightly,
        name=_DEPLOYMENT,
        schedule=Cron(rota.cron, timezone=str(rota.zone), slug=_DEPLOYMENT),
        parameters=parameters,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    ui = get_current_settings().ui_url
    say(f"Schedule: {rota.cron} in {rota.zone}, next at {rota.next_run():%Y-%m-%d %H:%M}.")
    say(f"Prefect UI: {ui}")
    say(f"Run it now: {ui}/deployments/deployment/{deployment}")
    asyncio.run(runner.start())
