"""`i2hs doctor`: is this installation ready for the night?"""

from typing import Annotated

import typer

from i2hs_cli.options import Ipu, Store


def doctor(
    ipu: Ipu = None,
    store: Store = None,
    no_call: Annotated[
        bool, typer.Option("--no-call", help="Send nothing to a remote machine.")
    ] = False,
) -> None:
    """Check the installation, and try the chosen Ising machine.

    A remote machine gets one tiny call, which is announced first and may be billed. Exits 1 if
    a check fails.

    Example: i2hs doctor --ipu amplify
    """
    from i2hs_cli.checkup import Checkup
    from i2hs_core.settings.load import load_settings

    if not Checkup(load_settings(ipu=ipu, store=store)).run(call=not no_call):
        raise typer.Exit(1)
