"""Two ways to show that a model has no solution. False means only that it was not shown."""

from typing import Any

import highspy
import numpy as np

from i2hs_core.engines.kernels import engines_for, ensure_compiled
from i2hs_core.engines.run import run_search
from i2hs_core.errors import InputError
from i2hs_core.inputs.model.encode import encode
from i2hs_core.inputs.model.model import Domain, Model
from i2hs_core.inputs.model.tolerance import limits
from i2hs_core.problem.result import Status
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings

# Between these sizes, HiGHS's tolerances are far above the error of its floats.
_SMALLEST, _LARGEST = 1e-4, 1e7


def by_search(model: Model, seconds: float) -> bool:
    """Exact, on the local annealer. It cannot tell if a variable has lost its bounds."""
    try:
        problem = encode(model).problem
    except InputError:
        return False
    ensure_compiled(engines=engines_for(problem))
    return run_search(problem, Settings(), Clock(seconds)).status is Status.INFEASIBLE


def suits_highs(model: Model) -> bool:
    """Whether its rows are hard and linear, in modest numbers."""
    if not model.hard.all() or (model.domains == Domain.SPIN).any():
        return False
    sizes = np.abs(model.coefficients[model.coefficients != 0])
    sides = np.abs(np.concatenate((model.least, model.most)))
    return bool(
        (model.rows.items < len(model.variables)).all()
        and ((sizes >= _SMALLEST) & (sizes <= _LARGEST)).all()
        and ((sides <= _LARGEST**2) | (sides == np.inf)).all()
    )


def by_highs(model: Model, seconds: float) -> bool:
    """Much quicker, and it needs no bounds. Run it in a process that can be killed."""
    if not len(model.rows.items):
        # HiGHS does not look at the rows of a model that has no variable.
        return bool(((model.least > 0) | (model.most < 0)).any())
    highs = _highs(model, seconds, integral=True)
    highs.run()
    return highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible


def farkas_rows(model: Model, seconds: float) -> Mask:
    """If even the linear relaxation is infeasible, the rows that its proof uses."""
    highs = _highs(model, seconds, integral=False)
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        _, found, ray = highs.getDualRay()
        if found:
            return np.asarray(ray) != 0
    return np.zeros(len(model.rows), np.bool_)


def _highs(model: Model, seconds: float, *, integral: bool) -> Any:
    # HiGHS refuses to run with another number of threads than a host program has used it with.
    highspy.Highs.resetGlobalScheduler(False)
    highs: Any = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.setOptionValue("time_limit", seconds)
    used, columns = np.unique(model.rows.items, return_inverse=True)
    # HiGHS takes no column twice in a row.
    places, which = np.unique(
        model.rows.owners * np.int64(len(used)) + columns, return_inverse=True
    )
    coefficients = np.bincount(which, model.coefficients.astype(np.float64))
    highs.addVars(len(used), model.lower[used], model.upper[used])
    if integral:
        kinds = (model.domains[used] == Domain.INTEGER).astype(np.uint8)
        highs.changeColsIntegrality(len(used), np.arange(len(used), dtype=np.int32), kinds)
    least, most = (side.astype(np.float64) for side in limits(model))
    starts = np.searchsorted(places, np.arange(len(least)) * len(used))
    highs.addRows(len(least), least, most, len(places), starts, places % len(used), coefficients)
    return highs
