"""`i2hs compare`: two runs, or the variants of one, side by side."""

from typing import Annotated

import typer

from i2hs_cli.options import Store
from i2hs_cli.sql import Format
from i2hs_core.errors import SettingsError

_RUN = "A run's id or either end of it, latest, or previous."


def compare(
    run_a: Annotated[
        str | None, typer.Argument(metavar="RUN_A", help=f"{_RUN} Default: the newest experiment.")
    ] = None,
    run_b: Annotated[str | None, typer.Argument(metavar="RUN_B", help=_RUN)] = None,
    against: Annotated[
        str | None, typer.Option(metavar="VARIANT", help="The baseline. Default: the first.")
    ] = None,
    store: Store = None,
    form: Format = "table",
) -> None:
    """Set the variants of a run side by side, or two runs.

    Variants are paired by seed, and a difference that the seeds could explain is called noise. Of
    two runs it gives wins, losses, time and money.

    Example: i2hs compare latest; i2hs compare previous latest
    """
    from i2hs_core.report import compare as comparing
    from i2hs_core.settings.load import load_settings
    from i2hs_core.store.query import find_run

    folder = load_settings(store=store).batch.store
    a, b = (name and find_run(folder, name) for name in (run_a, run_b))
    if not (a and b):
        comparing.print_experiment(comparing.compare_variants(folder, a, against), form)
    elif against:
        raise SettingsError("--against names a variant, so give one run and not two")
    else:
        comparing.print_comparison(comparing.compare_runs(folder, a, b), form)
