"""The bounds that HiGHS's floats can safely give an integer program.

The relaxation's bound is certified. Branch and bound leaves no certificate, so it is run only on
costs so small that floats hold every sum of them exactly, and its bounds are rounded up only past
a margin for its tolerance.
"""

from __future__ import annotations

import math
import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from i2hs_core.linear.certificate import Certificate, certify
from i2hs_core.linear.model import LinearModel
from i2hs_core.problem.rows import Floats, Integers, Mask
from i2hs_core.runtime.forked import forked

# HiGHS's `mip_feasibility_tolerance`: a column this near to a whole number counts as whole.
_MIP_TOLERANCE = 1e-6
# Up to these sizes, the rounding of a sum of costs in floats stays within that tolerance.
_MIP_LARGEST_COST = 2**24
_MIP_TOTAL_COST = 2**32
# No heuristics, and cheap nodes: on covers, colourings and SPOT5, proofs come several times sooner.
_PROVING = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 200,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True, eq=False)
class Found:
    """News from a bounding procedure: a safe bound, a candidate that is yet to be checked."""

    source: str
    lower_bound: int | None = None
    model: Mask | None = None
    values: Integers | None = None
    """The candidate's columns, of which `model` says only whether they are 0."""
    infeasible: bool = False


def suits_mip(model: LinearModel) -> bool:
    """Whether the costs are small enough for branch and bound in floats."""
    spans = np.abs(model.costs.astype(np.float64))
    return bool(
        spans.max(initial=0) <= _MIP_LARGEST_COST and spans @ model.upper <= _MIP_TOTAL_COST
    )


def coarsened(model: LinearModel) -> tuple[LinearModel, int]:
    """With its costs rounded down to a unit in which they suit branch and bound, and that unit."""
    unit, coarse = 1, model
    while not suits_mip(coarse) and np.abs(coarse.costs).max() > 1:
        unit *= 2
        coarse = replace(model, costs=model.costs // unit, offset=model.offset // unit)
    return coarse, unit


def relax(model: LinearModel) -> tuple[Certificate, Floats]:
    """Solve the linear relaxation: its certified bound, and its fractional solution."""
    largest = float(np.abs(model.costs).max(initial=1))
    unit = max(1.0, largest / _MIP_LARGEST_COST)
    highs = _highs(model, unit, integral=False)
    highs.setOptionValue("solver", "simplex")
    highs.run()
    solution = highs.getSolution()
    duals = np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(model.rows))
    values = np.array(solution.col_value) if solution.value_valid else np.zeros(len(model.costs))
    return certify(model, duals * unit), values


def mip_bounds(
    model: LinearModel,
    start: NDArray[Any] | None = None,
    *,
    proving: bool = False,
    roughly: bool = False,
) -> Iterator[Found]:
    """Bounds and solutions of branch and bound as they come; nothing if the costs are too large.

    `start` is a solution, a value for each column. Another process may write better ones into
    it, and it may be all NaN until then.
    If `proving`, the start is likely to be optimal, and no time goes into looking for a better one.
    `roughly` takes large costs too, in a larger unit. Its bounds then stay a little short.
    HiGHS cannot be stopped from here: run this in a process that can be killed.
    """
    import highspy

    if not (roughly or suits_mip(model)) or not len(model.costs):
        return
    unit = coarsened(model)[1] if roughly else 1
    highs = _highs(model, unit, integral=True)
    highs.setOptionValue("mip_rel_gap", 0.0)
    for option, value in _PROVING.items() if proving else ():
        highs.setOptionValue(option, value)
    if start is not None:
        _follow(highs, start)
    news: queue.SimpleQueue[Found | None] = queue.SimpleQueue()
    told, largest = -math.inf, float(np.abs(model.costs).max())

    def tell_bound(bound: float) -> None:
        nonlocal told
        if math.isfinite(bound) and (safe := _round_up_safely(bound, largest, unit)) > told:
            told = safe
            news.put(Found("mip", lower_bound=model.offset + safe))

    def tell_solution(values: ArrayLike) -> None:
        whole = np.rint(values).astype(np.int64)
        news.put(Found("mip", model=whole > 0, values=whole))

    def branch_and_bound() -> None:
        try:
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                tell_solution(highs.getSolution().col_value)
                tell_bound(highs.getInfo().mip_dual_bound)
            elif highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                news.put(Found("mip", infeasible=True))
        finally:
            news.put(None)

    highs.cbMipInterrupt.subscribe(lambda event: tell_bound(event.data_out.mip_dual_bound))
    highs.cbMipImprovingSolution.subscribe(lambda event: tell_solution(event.data_out.mip_solution))
    threading.Thread(target=branch_and_bound, daemon=True).start()
    yield from iter(news.get, None)


def _follow(highs: Any, start: NDArray[Any]) -> None:
    known = start.astype(np.float64)
    if not np.isnan(known).any():
        highs.setSolution(len(known), np.arange(len(known), dtype=np.int32), known)

    def hand_over(event: Any) -> None:
        if not np.array_equal(known, start, equal_nan=True):
            known[:] = start
            event.data_in.setSolution(known)

    highs.cbMipUserSolution.subscribe(hand_over)


def _round_up_safely(bound: float, largest_cost: float, unit: int = 1) -> int:
    """Costs are whole, so a bound rounds up, but only past a margin for HiGHS's tolerance.

    A column that is nearly 0 adds a share of its cost, however small the bound. Half a unit is
    the most that is needed, since HiGHS prunes by the whole number nearest to its best cost.
    In a larger unit costs are not whole, and the margin is kept in full.
    """
    margin = 1e-3 * unit + _MIP_TOLERANCE * (abs(bound) * unit + largest_cost)
    return math.ceil(bound * unit - (min(0.5, margin) if unit == 1 else margin + unit))


def _highs(model: LinearModel, unit: float, *, integral: bool) -> Any:
    import highspy

    # HiGHS refuses to run with another number of threads than a host program has used it with.
    highspy.Highs.resetGlobalScheduler(False)
    highs: Any = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    columns, rows = len(model.costs), len(model.rows)
    highs.passModel(
        columns,
        rows,
        len(model.coefficients),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        model.costs.astype(np.float64) / unit,
        np.zeros(columns),
        model.upper.astype(np.float64),
        model.at_least.astype(np.float64),
        np.where(np.arange(rows) < model.equalities, model.at_least, highspy.kHighsInf),
        model.rows.starts.astype(np.int32),
        model.rows.items,
        model.coefficients.astype(np.float64),
        np.full(columns, integral, np.int32),
    )
    return highs


def forked_highs(
    solving: Callable[[], Iterable[Found]],
) -> AbstractContextManager[Iterator[Found | None]]:
    """What `solving` finds in a forked process, which ends with the `with` block."""
    import highspy  # noqa: F401  (once here, not in every forked process)

    return closing(forked(solving))
