"""Reading and solving from Python."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from i2hs_core.engines.kernels import engines_for, ensure_compiled
from i2hs_core.engines.run import run_search
from i2hs_core.inputs.load import load_instance, scenario_sources
from i2hs_core.ipu.open import preflight
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings.batch import DEFAULT_TIME_LIMIT
from i2hs_core.settings.load import load_settings
from i2hs_core.words import counted

if TYPE_CHECKING:
    from i2hs_core.inputs.scenario.frames import ContactPlan


def read(path: str | PathLike[str]) -> Problem:
    """The problem in a file: WCNF or any schedule format, plain or compressed.

    Raises `InputError`, which names the file, the line and the cause.
    """
    return load_instance(Path(path), load_settings()).problem


def solve(
    problem: Problem,
    time_limit: float | None = None,
    *,
    ipu: str | None = None,
    method: str | None = None,
    seed: int | None = None,
    cores: int | None = None,
    start: Sequence[bool] | Mask | None = None,
) -> Result:
    """Search until the answer is proved, `time_limit` seconds have passed, or Ctrl-C.

    The search is I²HS (M. Bannach, "Ising Machines With Feasibility Guarantee"). `ipu` names the
    Ising machine, and `method` is `tuned` or `paper`. With `cores` above 1, forked processes help
    the tuned method. `start` is a model to begin from, a value for
    each variable, or else a `ValueError`; one that breaks a hard clause is ignored. What is not
    given here comes from the `I2HS_*` variables and `i2hs.toml`, as it does for the command.

    >>> result = solve(Problem.from_clauses(hard=[[-1, -2]], soft=[(3, [1]), (4, [2])]))
    >>> str(result.status), result.cost, result.model.tolist()
    ('optimal', 3, [False, True])
    """
    settings = load_settings(time_limit=time_limit, ipu=ipu, method=method, seed=seed, cores=cores)
    model = None if start is None else _model(start, problem.num_variables)
    preflight(settings)
    ensure_compiled(engines=engines_for(problem, settings.search.method))
    return run_search(problem, settings, Clock(settings.search.time_limit), start=model)


def schedule(
    scenario: Any,
    time_limit: float | None = None,
    *,
    stations: Any = None,
    satellites: Any = None,
    outages: Any = None,
    previous: str | PathLike[str] | None = None,
    begin: datetime | str | None = None,
    days: float | None = None,
    objective: str | None = None,
    budget: float | Decimal | None = None,
    ipu: str | None = None,
    seed: int | None = None,
    cores: int | None = None,
) -> ContactPlan:
    """Plan contacts by a scenario's rules, for up to `time_limit` seconds: 60 by default.

    `scenario` is a folder, or a table of passes. Each table is a path, a pandas data frame or an
    Arrow table. The arguments go before a folder's own files and keys; `begin` is its `from`.
    `previous` is a plan's file to start from. Raises `InputError`, also if the passes that are
    required cannot all be used.
    """
    from i2hs_core.inputs.scenario.frames import contact_plan, scenario_of

    settings = load_settings(time_limit=time_limit, ipu=ipu, seed=seed, cores=cores)
    preflight(settings)
    ensure_compiled(engines=["service"])
    clock = Clock(settings.search.time_limit or DEFAULT_TIME_LIMIT)
    if isinstance(scenario, str | PathLike):
        scenario = scenario_sources(Path(scenario), settings.schedule)
    tables = {"stations": stations, "satellites": satellites, "outages": outages}
    keys = {"from": begin, "days": days, "objective": objective, "budget": budget}
    planning = scenario_of(
        scenario, tables, keys, Path(previous) if previous else None, settings.schedule
    )
    clock.limit = max(clock.limit - clock.elapsed, clock.limit / 2)
    clock.hold_back(min(planning.explaining_seconds, clock.remaining / 2))
    result = run_search(planning.problem, settings, clock, start=planning.start)
    return contact_plan(planning, result)


def _model(start: Sequence[bool] | Mask, variables: int) -> Mask:
    values = np.asarray(start)
    if values.shape != (variables,):
        found = f"length {len(values)}" if values.ndim == 1 else f"shape {values.shape}"
        raise ValueError(f"start has {found}, and the problem {counted(variables, 'variable')}")
    if not np.isin(values, (0, 1)).all():
        raise ValueError("start must hold True or False for each variable, and no literals")
    return values.astype(np.bool_)
