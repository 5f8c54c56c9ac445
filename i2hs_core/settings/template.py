"""A settings file to start from: every setting, explained and commented out."""

import json
import textwrap
from collections.abc import Iterator

from i2hs_core.settings import DECLARED, GROUPS
from i2hs_core.settings.fields import Declaration, to_json

_WIDTH = 96
_OPENING = """\
# Settings of i2hs, read from the folder that the command runs in.
# A flag, or a variable such as I2HS_TIME_LIMIT, overrides what stands here.
# To change a setting, remove the # before its name. The values shown are the defaults.
"""


def settings_template() -> str:
    return _OPENING + "".join(f"{line}\n" for group in GROUPS for line in _group(group))


def toml_default(declared: Declaration) -> str | None:
    """The default as the file would spell it, or None for a setting that is unset."""
    return None if declared.default is None else json.dumps(to_json(declared.default))


def _group(group: str) -> Iterator[str]:
    yield from ("", f"[{group}]")
    for declared in DECLARED.values():
        if declared.group == group:
            yield ""
            yield from (f"## {line}" for line in textwrap.wrap(declared.about, _WIDTH))
            yield f"# {declared.name} = {toml_default(declared) or f'<{declared.expected}>'}"
