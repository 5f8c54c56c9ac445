"""The options that verbs share. Each defaults to None, so that other sources of settings count."""

from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_core.settings import DECLARED


def option(name: str, *flags: str, metavar: str | None = None) -> Any:
    """The option for a setting, with the sentence that the setting declares as its help."""
    declared = DECLARED[name]
    shown = declared.kind is not bool and declared.default not in (None, ())
    about = f"{declared.about} Default: {declared.default}." if shown else declared.about
    return typer.Option(*flags, help=about, metavar=metavar, show_default=False)


TimeLimit = Annotated[float | None, option("time_limit", metavar="SECONDS")]
Ipu = Annotated[str | None, option("ipu", "--ipu", metavar="NAME")]
Method = Annotated[str | None, option("method", metavar="NAME")]
Seed = Annotated[int | None, option("seed", metavar="N")]
AnnealSeconds = Annotated[float | None, option("anneal_seconds", metavar="SECONDS")]
Without = Annotated[list[str] | None, option("without", metavar="NAME,…")]
Store = Annotated[Path | None, option("store", metavar="DIR")]
Objective = Annotated[str | None, option("objective", metavar="NAME")]
Turnaround = Annotated[float | None, option("turnaround", metavar="SECONDS")]
Outages = Annotated[Path | None, option("outages", metavar="FILE")]
DateOrder = Annotated[str | None, option("date_order", metavar="ORDER")]
Fairness = Annotated[float | None, option("fairness", metavar="WEIGHT")]
