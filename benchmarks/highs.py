"""HiGHS as a peer, on a model of rows `a·x ≥ b`."""

import highspy
import numpy as np

from i2hs_core.linear.model import LinearModel


def solve_with_highs(model: LinearModel, whole: int, seconds: float) -> tuple[np.ndarray, str]:
    """The first `whole` columns are integers. With no solution, none is taken."""
    highs, columns, rows = highspy.Highs(), len(model.costs), len(model.rows)
    highs.silent()
    for name, value in {"threads": 1, "time_limit": seconds, "mip_rel_gap": 0.0}.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        columns,
        rows,
        len(model.coefficients),
        highspy.MatrixFormat.kRowwise,
        highspy.ObjSense.kMinimize,
        0.0,
        model.costs.astype(float),
        np.zeros(columns),
        model.upper.astype(float),
        model.at_least.astype(float),
        np.full(rows, highspy.kHighsInf),
        model.rows.starts.astype(np.int32),
        model.rows.items,
        model.coefficients.astype(float),
        (np.arange(columns) < whole).astype(np.int32),
    )
    highs.run()
    solution, proved = highs.getSolution(), highspy.HighsModelStatus.kOptimal
    values = np.array(solution.col_value) if solution.value_valid else np.zeros(columns)
    about = f"{highs.getRunTime():.0f} s" + ", proved" * (highs.getModelStatus() == proved)
    return values[:whole] > 0.5, about
