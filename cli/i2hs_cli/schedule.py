"""`i2hs schedule`: a planner's file in, a conflict-free plan out."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_cli.options import option
from i2hs_core.settings.load import load_settings

_SEARCH_OPTIONS = ("time_limit", "ipu", "seed", "cores", "without")


def _file(about: str, *flags: str) -> Any:
    return typer.Option(*flags, help=about, metavar="FILE", show_default=False)


@options.taking(
    {
        **options.SCHEDULING,
        "week": Annotated[str | None, option("week", metavar="NAME")],
        **{name: options.SOLVING[name] for name in _SEARCH_OPTIONS},
    }
)
def schedule(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="INPUT",
            help="A scenario's folder, a pass list or slot table, a SatNet week or a SPOT5 day.",
        ),
    ],
    out: Annotated[
        Path, _file("The plan. For a table, .xlsx, .json or .parquet gives that format.")
    ],
    previous: Annotated[Path | None, _file("A plan to start from, and to change least.")] = None,
    ical: Annotated[Path | None, _file("Also write the plan as an iCalendar file.")] = None,
    timeline: Annotated[Path | None, _file("Default: PLAN.timeline.html.")] = None,
    why_not: Annotated[Path | None, _file("Default: PLAN.why-not.csv.")] = None,
    **flags: Any,
) -> None:
    """Make a conflict-free plan from passes or requests.

    Writes the plan, a table of why each request or need is not met, and a timeline. The search ends
    at a proved optimum, after 60 s by default, or at Ctrl-C. The exit code is 0 with a plan, 1 if
    there is none, as when required rows conflict, and 2 for bad input.

    Example: i2hs schedule passes.csv --out plan.csv --turnaround 120
    """
    from i2hs_cli.planning import make_plan
    from i2hs_core.plans.outputs import Outputs

    settings = load_settings(**flags)
    usual = Outputs.beside(out)
    outputs = replace(
        usual, why_not=why_not or usual.why_not, timeline=timeline or usual.timeline, calendar=ical
    )
    raise typer.Exit(make_plan(file, previous, outputs, settings))
