"""The options that verbs share. Each defaults to None, so that other sources of settings count."""

from collections.abc import Callable, Mapping
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from i2hs_core.settings import DECLARED

_Verb = TypeVar("_Verb", bound=Callable[..., None])


def option(name: str, *flags: str, metavar: str | None = None) -> Any:
    """The option for a setting, with the sentence that the setting declares as its help."""
    declared = DECLARED[name]
    shown = declared.kind is not bool and declared.default not in (None, ())
    about = f"{declared.about} Default: {declared.default}." if shown else declared.about
    return typer.Option(*flags, help=about, metavar=metavar, show_default=False)


Ipu = Annotated[str | None, option("ipu", "--ipu", metavar="NAME")]
Store = Annotated[Path | None, option("store", metavar="DIR")]

SOLVING = {
    "time_limit": Annotated[float | None, option("time_limit", metavar="SECONDS")],
    "ipu": Ipu,
    "method": Annotated[str | None, option("method", metavar="NAME")],
    "seed": Annotated[int | None, option("seed", metavar="N")],
    "cores": Annotated[int | None, option("cores", metavar="N")],
    "anneal_seconds": Annotated[float | None, option("anneal_seconds", metavar="SECONDS")],
    "without": Annotated[list[str] | None, option("without", metavar="NAME,…")],
}
SCHEDULING = {
    "objective": Annotated[str | None, option("objective", metavar="NAME")],
    "turnaround": Annotated[float | None, option("turnaround", metavar="SECONDS")],
    "outages": Annotated[Path | None, option("outages", metavar="FILE")],
    "stations": Annotated[Path | None, option("stations", metavar="FILE")],
    "satellites": Annotated[Path | None, option("satellites", metavar="FILE")],
    "now": Annotated[str | None, option("now", metavar="TIME")],
    "date_order": Annotated[str | None, option("date_order", metavar="ORDER")],
    "table_zone": Annotated[str | None, option("table_zone", metavar="ZONE")],
    "best_priority": Annotated[str | None, option("best_priority", metavar="END")],
    "columns": Annotated[list[str] | None, option("columns", metavar="ROLE=TITLE,…")],
    "fairness": Annotated[float | None, option("fairness", metavar="WEIGHT")],
}
"""For every verb that reads schedules."""
SCENARIO = {name: each for name, each in SCHEDULING.items() if name != "fairness"}
ScenarioPath = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A scenario's folder, or a pass table.")
]


def taking(settings: Mapping[str, Any]) -> Callable[[_Verb], _Verb]:
    """Give a verb an option for each of these settings. They arrive as its `**flags`."""

    def declare(verb: _Verb) -> _Verb:
        own = [each for each in signature(verb).parameters.values() if each.name != "flags"]
        shared = [
            Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
            for name, annotation in settings.items()
        ]
        verb.__signature__ = Signature([*own, *shared])  # type: ignore[attr-defined]
        verb.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
        return verb

    return declare
