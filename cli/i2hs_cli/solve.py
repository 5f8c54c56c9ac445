"""`i2hs solve`: one WCNF file, by the MaxSAT Evaluation's protocol."""

from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_core.settings.load import load_settings


@options.taking(options.SOLVING)
def solve(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A WCNF file, compressed or not; - reads stdin.")
    ],
    **flags: Any,
) -> None:
    """Solve one weighted partial MaxSAT instance.

    Prints an o line for each better model, then one s line and one v line. There is no time limit
    by default: Ctrl-C or SIGTERM ends the search with its best model. The exit code is 30 for an
    optimum, 10 for another model, 20 if there is none, and 0 if that is unknown.

    Example: i2hs solve instance.wcnf.xz --time-limit 10
    """
    from i2hs_cli.evaluation import answer

    raise typer.Exit(answer(file, load_settings(**flags)))
