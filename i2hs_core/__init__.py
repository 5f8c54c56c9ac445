"""Integer models, weighted partial MaxSAT and scheduling on Ising machines.

    from i2hs_core import solve

    result = solve("roster.lp", time_limit=10)
    print(result.status, result.objective, result.bound, result.values)

The names below, and `i2hs_core.store.connect`, are the public API. All else may change.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from i2hs_core.errors import I2hsError, InputError, SettingsError

if TYPE_CHECKING:
    from i2hs_core.api import read, schedule, solve
    from i2hs_core.inputs.scenario.frames import ContactPlan
    from i2hs_core.problem.problem import Problem
    from i2hs_core.problem.result import Result, Status
    from i2hs_core.sampler import I2hsSampler

__all__ = [
    "ContactPlan",
    "I2hsError",
    "I2hsSampler",
    "InputError",
    "Problem",
    "Result",
    "SettingsError",
    "Status",
    "read",
    "schedule",
    "solve",
]

# Loaded on first use, since `i2hs --help` has no time for NumPy.
_HOMES = {
    "read": "api",
    "schedule": "api",
    "solve": "api",
    "ContactPlan": "inputs.scenario.frames",
    "I2hsSampler": "sampler",
    "Problem": "problem.problem",
    "Result": "problem.result",
    "Status": "problem.result",
}


def _require_linux() -> None:
    """Windows has neither the forks, the signals nor the file locks that solving rests on."""
    if sys.platform == "win32":
        raise I2hsError("i2hs needs Linux: on Windows, install and run it inside WSL.")


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    _require_linux()
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
