"""Greedy descent on a job, one bit at a time: a control, and the end of every repair."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.problem.rows import Floats, Mask

# A later pass hardly ever finds anything.
_PASSES = 20


def descend(graph: IntegerGraph, bits: Mask, penalty: float, random: np.random.Generator) -> Mask:
    """Flip while that gains, the largest gain first. Each unit of a broken row costs `penalty`."""
    milp, objective = graph.milp, graph.objective
    columns, couplings, values = milp.columns, objective.couplings, bits.astype(np.int64)
    sums, fields = milp.rows.times(values), objective.fields(values)

    def breaches(rows: np.ndarray, changes: np.ndarray) -> Floats:
        least, most, before = milp.least[rows], milp.most[rows], sums[rows]
        after = before + changes
        return np.abs(after - after.clip(least, most)) - np.abs(before - before.clip(least, most))

    for _ in range(_PASSES):
        steps, flipped = 1 - 2 * values, 0
        broken = breaches(columns.items, columns.coefficients * steps[columns.rows.owners])
        losses = steps * fields + penalty * columns.totals(broken)
        gaining = random.permutation(np.flatnonzero(losses < 0))
        for bit in gaining[np.argsort(losses[gaining], kind="stable")].tolist():
            step, own = steps[bit], slice(*columns.starts[bit : bit + 2])
            rows, changes = columns.items[own], step * columns.coefficients[own]
            if step * fields[bit] + penalty * breaches(rows, changes).sum() < 0:
                values[bit] += step
                sums[rows] += changes
                coupled = slice(*couplings.starts[bit : bit + 2])
                fields[couplings.items[coupled]] += step * couplings.coefficients[coupled]
                flipped += 1
        if not flipped:
            break
    return values > 0
