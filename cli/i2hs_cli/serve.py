"""`i2hs serve`: a batch every night, from one command."""

from typing import Annotated, Any

import typer

from i2hs_cli import batch_options as batch
from i2hs_cli import options


@options.taking(batch.SHARED)
def serve(
    catalog: batch.Catalog,
    cron: Annotated[str, typer.Option(metavar="EXPR", help="When to run.")] = "0 2 * * *",
    port: Annotated[
        int, typer.Option(metavar="N", help="The port of the server, if none is configured.")
    ] = 4200,
    webhook: Annotated[
        str | None, typer.Option(metavar="URL", help="An address to POST each alert to.")
    ] = None,
    **flags: Any,
) -> None:
    """Run a catalog on a schedule, and show it in the Prefect UI.

    Starts a Prefect server on loopback unless PREFECT_API_URL names one, registers the schedule,
    and serves it until Ctrl-C or SIGTERM. Each run reads the catalog and i2hs.toml afresh.

    Example: i2hs serve catalog --cron "0 2 * * *" --timezone Europe/Helsinki --deadline 06:00
    """
    from i2hs_core.batch.deadline import check_recurring, time_zone
    from i2hs_core.engines.kernels import ensure_compiled
    from i2hs_flows.cron import CronSchedule

    settings = batch.checked_settings(catalog, flags)
    check_recurring(settings.batch.deadline)
    batch.quiet_prefect("WARNING")
    schedule = CronSchedule(cron, time_zone(settings.batch.timezone), webhook)
    parameters = batch.flow_parameters(catalog, flags | {"store": settings.batch.store}, settings)
    ensure_compiled(typer.echo)
    from i2hs_flows.serving import serve_nightly

    serve_nightly(parameters, schedule, port, typer.echo)
