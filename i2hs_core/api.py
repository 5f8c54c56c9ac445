"""Reading and solving from Python."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from i2hs_core.engines.kernels import engines_for, ensure_compiled, reading
from i2hs_core.engines.run import run_search
from i2hs_core.inputs.load import load_instance, scenario_sources
from i2hs_core.inputs.model.instance import ModelInstance
from i2hs_core.inputs.model.libraries.named import NamedProblem, in_own_terms
from i2hs_core.inputs.model.libraries.registry import hand_back, problem_of
from i2hs_core.inputs.model.libraries.start import starting_model
from i2hs_core.ipu.open import preflight
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.result import Result
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings.batch import DEFAULT_TIME_LIMIT
from i2hs_core.settings.load import load_settings

if TYPE_CHECKING:
    from i2hs_core.inputs.scenario.frames import ContactPlan


def read(path: str | PathLike[str]) -> Problem:
    """The problem in a file: a model, WCNF or any schedule format, plain or compressed.

    Raises `InputError`, which names the file, the line and the cause.
    """
    instance = load_instance(Path(path), load_settings())
    return NamedProblem.of(instance) if isinstance(instance, ModelInstance) else instance.problem


def solve(
    problem: Problem | str | PathLike[str] | Any,
    time_limit: float | None = None,
    *,
    ipu: str | None = None,
    method: str | None = None,
    seed: int | None = None,
    cores: int | None = None,
    start: Mapping[Any, Any] | Sequence[bool] | Mask | None = None,
) -> Result:
    """Search until the answer is proved, `time_limit` seconds have passed, or Ctrl-C.

    `problem` is a path, a `Problem`, or a model or formula of PuLP, dimod, Amplify or PySAT. The
    time includes reading. By default a model has 60 seconds, and anything else no limit.

    The search is I²HS (M. Bannach, "Ising Machines With Feasibility Guarantee"). `ipu` names the
    Ising machine, and `method` is `tuned` or `paper`. With `cores` above 1, forked processes help
    the tuned method. `start` is an earlier result's `values` or `model` to begin from; one that is
    not feasible is ignored, and `doubts` says so. What is not given here comes from the `I2HS_*`
    variables and `i2hs.toml`, as it does for the command.

    >>> result = solve(Problem.from_clauses(hard=[[-1, -2]], soft=[(3, [1]), (4, [2])]))
    >>> str(result.status), result.cost, result.model.tolist()
    ('optimal', 3, [False, True])

    >>> from dimod import Binaries
    >>> tea, coffee = Binaries(["tea", "coffee"])
    >>> solve(5 * tea * coffee - 2 * tea - 3 * coffee).values
    {'tea': 0, 'coffee': 1}
    """
    finite = None if time_limit == math.inf else time_limit
    settings = load_settings(time_limit=finite, ipu=ipu, method=method, seed=seed, cores=cores)
    preflight(settings)
    before = Clock()
    with reading(before):
        stated = _stated(problem)
        first, doubts = (None, ()) if start is None else starting_model(stated, start)
    ensure_compiled(engines=engines_for(stated, settings.search))
    # A model is seldom proved, so with no limit a call would seem to hang.
    usual = DEFAULT_TIME_LIMIT if isinstance(stated, NamedProblem) else math.inf
    limit = math.inf if time_limit == math.inf else settings.search.time_limit or usual
    clock = Clock(limit - before.spent["read"])
    result = in_own_terms(stated, run_search(stated, settings, clock, start=first), clock.remaining)
    seconds = before.spent["read"] + clock.elapsed
    result = replace(result, seconds=seconds, doubts=result.doubts + doubts)
    hand_back(problem, result)
    return result


def schedule(
    scenario: Any,
    time_limit: float | None = None,
    *,
    stations: Any = None,
    satellites: Any = None,
    outages: Any = None,
    needs: Any = None,
    collections: Any = None,
    masks: Any = None,
    previous: str | PathLike[str] | None = None,
    begin: datetime | str | None = None,
    days: float | None = None,
    objective: str | None = None,
    budget: float | Decimal | None = None,
    minutes_per_gb: float | Decimal | None = None,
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
    tables |= {"needs": needs, "collections": collections, "masks": masks}
    keys = {"from": begin, "days": days, "objective": objective, "budget": budget}
    keys["minutes_per_gb"] = minutes_per_gb
    planning = scenario_of(
        scenario, tables, keys, Path(previous) if previous else None, settings.schedule
    )
    clock.limit = max(clock.limit - clock.elapsed, clock.limit / 2)
    clock.hold_back(min(planning.explaining_seconds, clock.remaining / 2))
    result = run_search(planning.problem, settings, clock, start=planning.start)
    return contact_plan(planning, result)


def _stated(problem: object) -> Problem:
    if isinstance(problem, Problem):
        return problem
    return read(problem) if isinstance(problem, str | PathLike) else problem_of(problem)
