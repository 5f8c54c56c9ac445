"""`i2hs solve`: one model or WCNF file, by the MaxSAT Evaluation's protocol."""

from pathlib import Path
from typing import Annotated, Any

import typer

from i2hs_cli import options
from i2hs_core.settings.load import load_settings


@options.taking(options.SOLVING)
def solve(
    file: Annotated[
        str,
        typer.Argument(
            metavar="FILE",
            help="LP, MPS, OPB, WBO, WCNF or a dimod file, compressed or not; - reads stdin.",
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the answer to this file.")
    ] = None,
    **flags: Any,
) -> None:
    """Solve one integer model or MaxSAT instance.

    Prints an o line for each better answer, then one s line, and the values on v lines. There is no
    time limit by default: Ctrl-C or SIGTERM ends the search with its best answer. The exit code is
    30 for an optimum, 10 for another answer, 20 if there is none, and 0 if that is unknown.

    Example: i2hs solve roster.lp --time-limit 10 --out roster.sol
    """
    from i2hs_cli.evaluation import answer

    raise typer.Exit(answer(file, load_settings(**flags), out))
