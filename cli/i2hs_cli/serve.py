"""`i2hs serve`: a batch every night, from one command."""

from typing import Annotated

import typer

from i2hs_cli import batch_options as batch
from i2hs_cli import options

_NOT_SETTINGS = ("catalog", "cron", "port", "webhook")


def serve(
    catalog: batch.Catalog,
    store: options.Store = None,
    cron: Annotated[str, typer.Option(metavar="EXPR", help="When to run.")] = "0 2 * * *",
    timezone: batch.Timezone = None,
    port: Annotated[
        int, typer.Option(metavar="N", help="The port of the server, if none is configured.")
    ] = 4200,
    webhook: Annotated[
        str | None, typer.Option(metavar="URL", help="An address to POST each alert to.")
    ] = None,
    time_limit: options.TimeLimit = None,
    workers: batch.Workers = None,
    ipu: options.Ipu = None,
    deadline: batch.Deadline = None,
    memory_limit: batch.MemoryLimit = None,
    reuse: batch.Reuse = None,
    dask: batch.Dask = None,
    token_block: batch.TokenBlock = None,
    method: options.Method = None,
    seed: options.Seed = None,
    objective: options.Objective = None,
    turnaround: options.Turnaround = None,
    outages: options.Outages = None,
    date_order: options.DateOrder = None,
    fairness: options.Fairness = None,
) -> None:
    """Run a catalog on a schedule, and show it in the Prefect UI.

    Starts a Prefect server on loopback unless PREFECT_API_URL names one, registers the schedule,
    and serves it until Ctrl-C or SIGTERM. Each run reads the catalog and i2hs.toml afresh.

    Example: i2hs serve catalog --cron "0 2 * * *" --timezone Europe/Helsinki --deadline 06:00
    """
    flags = {name: value for name, value in locals().items() if name not in _NOT_SETTINGS}
    from i2hs_core.batch.deadline import check_recurring, time_zone
    from i2hs_core.kernels import ensure_compiled
    from i2hs_flows.rota import Rota

    settings = batch.checked_settings(catalog, flags)
    check_recurring(settings.batch.deadline)
    rota = Rota(cron, time_zone(settings.batch.timezone), webhook)
    parameters = batch.flow_parameters(catalog, flags | {"store": settings.batch.store}, settings)
    ensure_compiled(typer.echo)
    batch.quiet_prefect("WARNING")
    from i2hs_flows.serving import serve_nightly

    serve_nightly(parameters, rota, port, typer.echo)
