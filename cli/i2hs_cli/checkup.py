"""The checks of `i2hs doctor`. Each returns what it found, or raises with what is wrong."""

from __future__ import annotations

import os
import platform
import shutil
import tempfile
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from i2hs_core.errors import I2hsError
from i2hs_core.ipu.open import preflight
from i2hs_core.ipu.remote.backends.machines import Machine, chosen_machine
from i2hs_core.ipu.remote.outcomes import CallError
from i2hs_core.settings import Settings

# The packages with native code, which are the ones that an installation gets wrong.
_MODULES = {
    "numba": "numba",
    "python-sat": "pysat.solvers",
    "highspy": "highspy",
    "dwave-samplers": "dwave.samplers",
    "pyarrow": "pyarrow",
    "duckdb": "duckdb",
}
_CAPS = [
    *(
        f"max_{who}_{what}"
        for who in ("instance", "batch")
        for what in ("calls", "seconds", "spend")
    ),
    "monthly_budget",
]
_SOLVE_SECONDS = 60


class Checkup:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._machine = chosen_machine(settings)
        self._healthy = True

    def run(self, *, call: bool) -> bool:
        """Print a line for each check, and say whether all passed."""
        self._check("packages", _packages)
        self._check("solver", self._solver)
        self._check("store", self._store)
        machine = self._machine
        if self._check("ipu", self._ipu) and machine:
            self._check("budget", self._budget)
            if call:
                self._check("call", lambda: self._call(machine))
        return self._healthy

    def _check(self, name: str, check: Callable[[], str]) -> bool:
        try:
            found, passed = check(), True
        except CallError as error:
            found, passed = f"{error.cause}: {error}", False
        except (I2hsError, OSError, ImportError) as error:
            found, passed = str(error), False
        print(f"{'ok' if passed else 'FAILED':7}{name:10}{found}", flush=True)
        self._healthy &= passed
        return passed

    def _solver(self) -> str:
        from i2hs_core.engines.kernels import ensure_compiled
        from i2hs_core.engines.run import run_search
        from i2hs_core.problem.problem import Problem
        from i2hs_core.runtime.clock import Clock

        ensure_compiled(_announce)
        problem = Problem.from_clauses([[-1, -2], [-2, -3]], [(3, [1]), (4, [2]), (2, [3])])
        result = run_search(problem, Settings(), Clock(_SOLVE_SECONDS))
        if (result.status, result.cost) != ("optimal", 4):
            raise I2hsError(f"a tiny formula of cost 4 came out {result.status} at {result.cost}")
        return "a tiny formula is solved and proved with the local annealer"

    def _store(self) -> str:
        from i2hs_core.runtime.locks import any_lock

        store = self._settings.batch.store.absolute()
        nearest = next(folder for folder in (store, *store.parents) if folder.exists())
        try:
            with (
                tempfile.TemporaryDirectory(prefix=".", dir=nearest) as scratch,
                any_lock([Path(scratch, "lock")], give_up=lambda: True),
            ):
                free = shutil.disk_usage(scratch).free
        except OSError as error:
            raise I2hsError(f"{store} cannot be written and locked: {error.strerror}") from None
        return f"{store} can be written and locked; {free / 1e9:.1f} GB are free"

    def _ipu(self) -> str:
        machine, block = self._machine, self._settings.batch.token_block
        variable = machine and machine.token_variable
        if variable and block:
            os.environ.update(_token_from_prefect(self._settings))
        preflight(self._settings)
        name = self._settings.search.ipu
        if machine is None:
            return f"{name} runs on this machine"
        token = (
            f", with the token in {'its Secret block' if block else variable}" if variable else ""
        )
        return f"{name} takes {machine.shape.variables:,} variables a call{token}"

    def _budget(self) -> str:
        cloud = self._settings.cloud
        caps = [f"{name} {cap}" for name in _CAPS if (cap := getattr(cloud, name)) is not None]
        priced = cloud.metered or cloud.monthly_fee is not None
        prices = f"prices are in {cloud.currency}" if priced else "no price is set"
        return f"{prices}; {', '.join(caps) or 'NO CAP is set, so nothing limits the bill'}"

    def _call(self, machine: Machine) -> str:
        from i2hs_core.engines.clauses.probe import OPTIMUM, probe_call, probe_seconds

        place = machine.url(self._settings) or ("its live service" if machine.client else "it")
        seconds = probe_seconds(machine, self._settings)
        _announce(
            f"Calling {machine.name}: sending {place} one model of 3 variables, to anneal for "
            f"{seconds:g} s. This call may be billed."
        )
        call = probe_call(machine, self._settings)
        best = call.raw_feasible and call.raw_weight == OPTIMUM
        price = "" if call.price is None else f" for {call.price:.4f} {call.currency}"
        return (
            f"{'the optimum' if best else 'a poor but usable answer'} came back after "
            f"{call.waited_seconds:.2f} s; {call.billed_seconds:g} s were billed{price}"
        )


def _packages() -> str:
    for module in _MODULES.values():
        import_module(module)
    versions = (f"{name} {version(name)}" for name in ("i2hs", *_MODULES, "prefect"))
    return f"Python {platform.python_version()}, {', '.join(versions)}"


def _token_from_prefect(settings: Settings) -> dict[str, str]:
    from i2hs_tasks.token import token_environment

    return token_environment(settings, "doctor")


def _announce(text: str) -> None:
    print(text, flush=True)
