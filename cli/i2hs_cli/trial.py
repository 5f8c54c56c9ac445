"""`i2hs trial`: several Ising machines on the same jobs."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_cli.options import option
from i2hs_core.errors import SettingsError

_SETTINGS = {
    "store": options.Store,
    "seed": options.SOLVING["seed"],
    "token_block": Annotated[str | None, option("token_block", metavar="NAME")],
}


def _option(metavar: str, about: str) -> Any:
    return typer.Option(metavar=metavar, help=about, show_default=False)


@options.taking(_SETTINGS)
def trial(
    run: Annotated[
        str, typer.Argument(metavar="RUN", help="A run's id or either end of it, or previous.")
    ] = "latest",
    ipu: Annotated[
        list[str] | None, _option("NAME,…", "The machines. Default: local,neal.")
    ] = None,
    repeats: Annotated[int | None, _option("N", "Calls a job and time. Default: 20.")] = None,
    seconds: Annotated[
        list[str] | None, _option("TIME,…", "Annealing times. Default: 0.01,0.03,0.1.")
    ] = None,
    jobs: Annotated[int | None, _option("N", "The most jobs to take. Default: 20.")] = None,
    export: Annotated[
        Path | None, _option("DIR", "Hold no trial: write the jobs as dimod and LP files.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what it may cost.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask before spending.")] = False,
    **flags: Any,
) -> None:
    """Give the jobs that a run has kept to several Ising machines.

    The run needs --keep-jobs. A random and a greedy control always take part. The trial is a
    Prefect flow, with a night's retries and caps. It says what it may cost and, in a terminal,
    asks before it calls a remote machine.

    Example: i2hs trial latest --ipu local,neal,amplify --repeats 20
    """
    from i2hs_core.settings.load import load_settings
    from i2hs_core.trial.design import Trial

    settings = load_settings(**flags)
    design = Trial.of(settings, run, _listed(ipu), repeats, _times(seconds), jobs)
    if export:
        from i2hs_core.trial.export import export_jobs
        from i2hs_core.trial.job import kept_jobs

        export_jobs(kept_jobs(settings.batch.store, design.run_id)[:jobs], export)
        return print(f"Jobs: {export / 'jobs.csv'}")
    asks = bool(design.remote) and sys.stdin.isatty() and not yes
    if dry_run or asks:
        print("\n".join(design.outlook()))
        if dry_run or not typer.confirm("Go on?"):
            return None
    from i2hs_cli.running import run_trial

    raise typer.Exit(run_trial(design, flags))


def _listed(values: list[str] | None) -> list[str]:
    return [each.strip() for value in values or () for each in value.split(",") if each.strip()]


def _times(values: list[str] | None) -> list[float]:
    try:
        return [float(each) for each in _listed(values)]
    except ValueError:
        given = ",".join(values or ())
        raise SettingsError(f"seconds is {given!r}; list numbers, such as 0.02,0.2") from None
