"""A packing as a machine takes it: groups and capacities as rows, and charges as squares."""

import math

import numpy as np

from i2hs_core.engines.packing.form import Charge, Packing
from i2hs_core.ipu.program import Forms, LinearForm, Program, penalties_above, per_row
from i2hs_core.problem.rows import Floats, Mask, Rows

# A charge's table is sampled at this many points for its fit.
_FIT_POINTS = 200


def packing_inequalities(
    cores: Rows, packing: Packing, values: Floats, unit: float, chosen: Mask
) -> Program:
    """`values` are the weights in `unit`s. The program is most faithful around `chosen`."""
    linear, squares = -values, []
    for charge in packing.charges:
        curvature, slope = _fit(charge, chosen)
        np.add.at(linear, charge.options, slope / unit * charge.amounts)
        if curvature > 0:
            squares.append((charge.options, math.sqrt(curvature / unit) * charge.amounts, 0.0))
    worth = _losses(packing, np.maximum(-linear, 0))
    limits, switches = _capacity_rules(packing, len(values))
    rules = Forms.counting(cores, -1, (cores.sizes - 1).astype(np.float64))
    rules += Forms.counting(packing.groups, -1, np.ones(len(packing.groups)))
    losses = (
        per_row(np.minimum, cores, worth),
        per_row(np.maximum, packing.groups, worth),
        per_row(np.maximum, limits.rows, np.pad(worth, (0, switches))),
    )
    return Program(
        np.pad(linear, (0, switches)),
        Forms.of(squares),
        rules + limits,
        penalties_above(np.concatenate(losses)),
        len(values),
        of_options=True,
    )


def _losses(packing: Packing, values: Floats) -> Floats:
    """The most that dropping each option loses: those that then miss their floor go with it."""
    losses = values.copy()
    for capacity in packing.capacities:
        if capacity.floor and len(capacity.options):
            count = -(-capacity.floor // max(int(capacity.amounts.min()), 1))
            loss = np.sort(values[capacity.options])[-count:].sum()
            np.maximum.at(losses, capacity.options, loss)
    return losses


def _capacity_rules(packing: Packing, first_switch: int) -> tuple[Forms, int]:
    """The rules, and how many switches they use: `floor·switch ≤ used ≤ limit·switch`."""
    rules: list[LinearForm] = []
    switches = 0
    for capacity in packing.capacities:
        step = math.gcd(*capacity.amounts.tolist()) or 1
        amounts, limit = capacity.amounts // step, capacity.limit // step
        floor = -(-capacity.floor // step)
        if (amounts < floor).any():
            bits = np.append(capacity.options, first_switch + switches)
            rules += [(bits, np.append(-amounts, limit), 0), (bits, np.append(amounts, -floor), 0)]
            switches += 1
        else:
            rules.append((capacity.options, -amounts, limit))
    return Forms.of(rules), switches


def _fit(charge: Charge, chosen: Mask) -> tuple[float, float]:
    """`a ≥ 0` and `b` such that the charge is about `a·n² + b·n + c`, best near today's `n`."""
    stride = int(charge.amounts.max(initial=0))
    if stride == 0:
        return 0.0, 0.0
    given = int(charge.amounts[chosen[charge.options]].sum())
    last = len(charge.costs) - 1
    reach = min(int(charge.amounts.sum()), max(last, given, stride))
    points = np.unique(np.linspace(0, reach, _FIT_POINTS).round())
    costs = charge.costs[np.minimum(points.astype(np.int64), last)].astype(np.float64)
    closeness = 1 / (1 + np.abs(points - given) / stride) ** 2
    if len(points) > 2:
        curvature, slope, _ = np.polyfit(points, costs, 2, w=closeness)
        if curvature > 0:
            return float(curvature), float(slope)
    return 0.0, float(np.polyfit(points, costs, 1, w=closeness)[0])
