"""`i2hs run`: one batch, from a catalog to the report."""

from typing import Annotated

import typer

from i2hs_cli import batch_options as batch
from i2hs_cli import options


def run(
    catalog: batch.Catalog,
    store: options.Store = None,
    time_limit: options.TimeLimit = None,
    workers: batch.Workers = None,
    ipu: options.Ipu = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish this catalog's run that was cut short.")
    ] = False,
    deadline: batch.Deadline = None,
    timezone: batch.Timezone = None,
    memory_limit: batch.MemoryLimit = None,
    reuse: batch.Reuse = None,
    dask: batch.Dask = None,
    token_block: batch.TokenBlock = None,
    method: options.Method = None,
    seed: options.Seed = None,
    anneal_seconds: options.AnnealSeconds = None,
    without: options.Without = None,
    objective: options.Objective = None,
    turnaround: options.Turnaround = None,
    outages: options.Outages = None,
    date_order: options.DateOrder = None,
    fairness: options.Fairness = None,
) -> None:
    """Solve a catalog as a Prefect flow, and write the report.

    Each instance has 60 seconds by default. The flow runs under the Prefect server of
    PREFECT_API_URL, or else under the embedded one. The exit code is 0 if every instance has an
    answer, and 1 if some have none.

    Example: i2hs run catalog --time-limit 10 --deadline 06:00
    """
    flags = {name: value for name, value in locals().items() if name not in ("catalog", "resume")}
    from i2hs_cli.running import run_batch

    raise typer.Exit(run_batch(catalog, flags, resume=resume))
