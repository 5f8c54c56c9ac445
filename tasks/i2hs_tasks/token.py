"""The token of a remote Ising machine, from a Prefect Secret block."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

from prefect.blocks.system import Secret

from i2hs_core.errors import SettingsError
from i2hs_core.ipu.open import token_variable
from i2hs_core.settings import Settings


def token_environment(settings: Settings, flow_run_id: str) -> dict[str, str]:
    """The variable that hands the token to a child. Each process fetches it for itself."""
    variable, block = token_variable(settings), settings.batch.token_block
    if variable and block:
        return {variable: _load(block, flow_run_id)}
    return {variable: os.environ[variable]} if variable and variable in os.environ else {}


@contextmanager
def token_in_environment(settings: Settings, flow_run_id: str) -> Iterator[None]:
    """For work in this process."""
    values = token_environment(settings, flow_run_id)
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            del os.environ[name]
        os.environ.update(before)


@lru_cache(maxsize=8)
def _load(block: str, _flow_run_id: str) -> str:
    """Once for each flow run, so that a long-lived worker sees a renewed token."""
    try:
        secret = Secret.load(block)
    except ValueError:
        # The name is not quoted: it may be the token itself, typed into the wrong setting.
        raise SettingsError(
            "token_block names no Secret block on this Prefect server; "
            "create one in the UI under Blocks, and give its name"
        ) from None
    assert isinstance(secret, Secret)
    return str(secret.get()).strip()
