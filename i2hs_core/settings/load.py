"""Settings come from flags, then `I2HS_*` variables, then `i2hs.toml` in the current folder."""

import os
from pathlib import Path
from typing import Any

from i2hs_core.settings import DECLARED, Settings

FILE_NAME = "i2hs.toml"
PREFIX = "I2HS_"


def load_settings(**flags: Any) -> Settings:
    """The settings in force. A flag that is None, or an empty list, was not given.

    Paths come back absolute, so that they mean the same in a worker that starts elsewhere.
    """
    values = {name: declared.default for name, declared in DECLARED.items()}
    if os.path.lexists(FILE_NAME) or any(name.upper().startswith(PREFIX) for name in os.environ):
        # Importing pydantic takes as long as solving a small instance.
        from i2hs_core.settings.written import written_settings

        values |= written_settings(Path(FILE_NAME), PREFIX)
    values |= {name: value for name, value in flags.items() if value not in (None, [])}
    for name, declared in DECLARED.items():
        if declared.kind is Path and values[name] is not None:
            values[name] = Path(os.path.expanduser(values[name])).absolute()  # noqa: PTH111
    return Settings.from_flat(values)
