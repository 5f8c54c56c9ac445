"""`i2hs check`: judge any plan by a scenario's rules."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from i2hs_cli import options
from i2hs_core.settings.load import load_settings

_BROKEN = 1


if TYPE_CHECKING:
    from i2hs_core.inputs.scenario.audit import Audit
    from i2hs_core.inputs.scenario.bookings.record import PlanRecord
    from i2hs_core.settings import Settings


@options.taking({**options.SCENARIO, "store": options.Store})
def check(
    scenario: options.ScenarioPath,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A table of satellite, station, start and end.")
    ],
    **flags: Any,
) -> None:
    """Judge a plan, such as one edited by hand.

    Prints each broken limit by line, each shortfall, and the totals. The exit code is 0 if the plan
    keeps every limit, 1 if it breaks one, and 2 for bad input.

    Example: i2hs check catalog/fleet plan.csv
    """
    settings = load_settings(**flags)
    judged(scenario, plan, original_of(plan, settings), settings, quiet=False)


def original_of(
    plan: Path, settings: "Settings", *, loosely: bool = False
) -> "tuple[Path, PlanRecord] | None":
    """The plan that this one is or copies: beside it, in the current folder or in the store."""
    from i2hs_core.inputs.scenario.bookings.record import find_record
    from i2hs_core.plans.outputs import plans_with_state

    folders = [Path(), *(Path(it) for it, _, _ in os.walk(settings.batch.store / "plans"))]
    others = (each for folder in folders for each in plans_with_state(folder))
    return find_record(plan, settings.schedule.reading, others, loosely=loosely)


def judged(
    scenario: Path,
    plan: Path,
    original: "tuple[Path, PlanRecord] | None",
    settings: "Settings",
    *,
    quiet: bool,
) -> "Audit":
    """Ends the command if a limit is broken. Otherwise it may keep `quiet`."""
    from i2hs_cli.summary import print_summary
    from i2hs_core.inputs.load import scenario_sources
    from i2hs_core.inputs.scenario.audit import audit
    from i2hs_core.words import counted

    found = audit(scenario_sources(scenario, settings.schedule, fetch=False), plan, original)
    broken = f"{counted(len(found.breaches), 'limit')} broken"
    if found.breaches or not quiet:
        print_summary([], [*found.breaches, *found.shortfalls])
        verdict = broken if found.breaches else "every limit is kept"
        print_summary([("Plan", verdict), *found.figures], found.notes)
    if found.breaches:
        raise typer.Exit(_BROKEN)
    return found
