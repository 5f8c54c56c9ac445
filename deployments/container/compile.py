"""Compile the kernels into an image."""

import os
from importlib.util import find_spec
from pathlib import Path

from i2hs_core.engines.kernels import ensure_compiled

# An image keeps its files' times in whole seconds, and kernels count as stale if a time changes.
for package in ("i2hs_core", "numba"):
    for source in Path(find_spec(package).origin).parent.rglob("*.py"):
        seconds = int(source.stat().st_mtime)
        os.utime(source, (seconds, seconds))

ensure_compiled(print)
