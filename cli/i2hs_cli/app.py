"""The verbs, gathered into one command."""

from importlib import import_module
from typing import Annotated

import typer

VERBS = (
    "init",
    "solve",
    "schedule",
    "check",
    "accept",
    "passes",
    "run",
    "serve",
    "report",
    "sql",
    "compare",
    "trial",
    "prune",
    "doctor",
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"i2hs {version('i2hs')}")
        raise typer.Exit


def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Scheduling, integer models and MaxSAT on Ising machines, with every answer feasible.

    Settings come from flags, then I2HS_* variables, then i2hs.toml in the current folder.

    Example: i2hs init && i2hs run catalog
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_overview,
        no_args_is_help=True,
        add_completion=False,
        # Plain help, because importing Rich would double the time that it takes.
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for verb in VERBS:
        app.command(verb)(getattr(import_module(f"i2hs_cli.{verb}"), verb))
    return app
