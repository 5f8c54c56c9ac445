"""`i2hs accept`: make a plan that was edited by hand the standing one."""

from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_cli.check import judged, original_of
from i2hs_core.errors import InputError
from i2hs_core.settings.load import load_settings


@options.taking({**options.SCENARIO, "store": options.Store})
def accept(
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan of ours, or a copy, as edited.")
    ],
    scenario: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Default: the one that it was planned from.")
    ] = None,
    **flags: Any,
) -> None:
    """Check an edited plan, and make it the one that the next run starts from.

    It takes the place of the plan that it was made from, in the store or beside it, with the
    changes against that plan. Later plans keep what the edit added, and keep out what it removed.
    The exit code is 1, and nothing changes, if it breaks a limit.

    Example: i2hs accept edited.csv
    """
    from contextlib import nullcontext

    from i2hs_cli.summary import print_summary
    from i2hs_core.plans.outputs import Outputs, plan_digest, with_earlier_changes
    from i2hs_core.plans.summary import outcome
    from i2hs_core.store.lock import replacing_plans

    settings = load_settings(**flags)
    if not (found := original_of(plan, settings, loosely=True)):
        cause = "no plan beside it or in the store is like it; name the store with --store"
        raise InputError(plan, None, cause)
    standing, record = found
    if not (scenario or record.scenario):
        raise InputError(standing, None, "its record does not name its scenario; give --scenario")
    digest = plan_digest(standing)
    accepted = judged(
        scenario or Path(record.scenario), plan, found, settings, quiet=True
    ).accepted()
    store = next((it for it in standing.resolve().parents if (it / "store.json").exists()), None)
    with replacing_plans(store) if store else nullcontext():
        if plan_digest(standing) != digest:
            raise InputError(standing, None, "a run has replaced it meanwhile; edit the new plan")
        outputs, accepted = Outputs.beside(standing), with_earlier_changes(accepted, standing)
        outputs.write(accepted)
    note = "These changes come on top of those of the plan that was edited."
    print_summary([*outcome(accepted), *outputs.listed(accepted)], [note])
