"""`i2hs compare`: two runs side by side."""

from typing import Annotated

import typer

from i2hs_cli.options import Store
from i2hs_cli.sql import Format

_RUN = "A run's id or either end of it, latest, or previous."


def compare(
    run_a: Annotated[str, typer.Argument(metavar="RUN_A", help=_RUN)],
    run_b: Annotated[str, typer.Argument(metavar="RUN_B", help=_RUN)],
    store: Store = None,
    form: Format = "table",
) -> None:
    """Set two runs side by side: wins, losses, time and money.

    Example: i2hs compare previous latest
    """
    from i2hs_core.report.compare import compare_runs, print_comparison
    from i2hs_core.settings.load import load_settings
    from i2hs_core.store.query import find_run

    folder = load_settings(store=store).batch.store
    print_comparison(compare_runs(folder, find_run(folder, run_a), find_run(folder, run_b)), form)
