"""`i2hs serve`: a batch every night, from one command."""

import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated, Any
from uuid import UUID

import typer

from i2hs_cli import batch_options as batch
from i2hs_cli import options
from i2hs_core.errors import I2hsError


@options.taking(batch.SHARED)
def serve(
    catalog: batch.Catalog,
    cron: Annotated[str, typer.Option(metavar="EXPR", help="When to run.")] = "0 2 * * *",
    port: Annotated[
        int, typer.Option(metavar="N", help="The port of the server, if none is configured.")
    ] = 4200,
    report_port: Annotated[
        int | None,
        typer.Option(metavar="N", help="The port of the reports. Default: the one after --port."),
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Also plan an instance again when its files change.")
    ] = False,
    settle: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0, help="How long they must first stay unchanged."),
    ] = 30,
    webhook: Annotated[
        str | None, typer.Option(metavar="URL", help="An address to POST each alert to.")
    ] = None,
    **flags: Any,
) -> None:
    """Run a catalog on a schedule, and show it in the Prefect UI.

    Starts a Prefect server on loopback unless PREFECT_API_URL names one, registers the schedule,
    and serves it until Ctrl-C or SIGTERM. Each run reads the catalog and i2hs.toml afresh.
    The reports, timelines and plans are served on loopback too, and the UI links to them.

    Example: i2hs serve catalog --cron "0 2 * * *" --timezone Europe/Helsinki --deadline 06:00
    """
    from i2hs_core.batch.deadline import check_recurring, time_zone
    from i2hs_core.engines.kernels import ensure_compiled
    from i2hs_flows.cron import CronSchedule

    settings = batch.checked_settings(catalog, flags)
    check_recurring(settings.batch.deadline)
    batch.quiet_prefect("WARNING")
    schedule = CronSchedule(cron, time_zone(settings.batch.timezone), webhook)
    flags["store"] = settings.batch.store
    parameters = batch.flow_parameters(catalog, flags, settings)
    ensure_compiled(typer.echo)
    from i2hs_flows.serving import serve_nightly

    def watch_if_asked(deployment: UUID) -> None:
        if watch:
            from i2hs_flows.replanning import Replanner

            Replanner(deployment, parameters, flags, settle, typer.echo).start()
            typer.echo(f"Watching {catalog}: an edit is planned {settle:g} s after its last save.")

    with ExitStack() as stack:
        address = _serve_reports(stack, settings.batch.store, report_port, port + 1)
        typer.echo(f"Reports: {address}")
        if not settings.batch.report_url:
            os.environ["I2HS_REPORT_URL"] = address  # Each run inherits it.
        serve_nightly(parameters, schedule, port, typer.echo, watch_if_asked)


def _serve_reports(stack: ExitStack, store: Path, asked: int | None, usual: int) -> str:
    """If the usual port is taken, any will do: a night's plan must not fail for it."""
    from i2hs_core.report.server import serving_reports

    if asked is None:
        with suppress(I2hsError):
            return stack.enter_context(serving_reports(store, usual))
    return stack.enter_context(serving_reports(store, asked or 0))
