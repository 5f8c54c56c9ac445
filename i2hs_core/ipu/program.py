"""A hypergraph as a machine can take it: bits, an objective in floats, and linear inequalities."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.form import Charge, Packing
from i2hs_core.problem.rows import Floats, Indices, Mask, Rows
from i2hs_core.problem.weights import Weights
from i2hs_core.search.hitting.hypergraph import Hypergraph

# A broken rule must cost more than mending it. Much more would freeze an annealer early.
_MARGIN = 1.1
# A charge's table is sampled at this many points for its fit.
_FIT_POINTS = 200

_Form: TypeAlias = tuple[Indices, NDArray[np.number], float]


@dataclass(frozen=True, eq=False)
class Forms:
    """Form `i` is `constants[i]` plus the bits of row `i`, each times its coefficient."""

    rows: Rows
    coefficients: Floats
    constants: Floats

    @classmethod
    def of(cls, forms: Iterable[_Form] = ()) -> Forms:
        forms = list(forms)
        sizes = np.array([len(bits) for bits, _, _ in forms], np.int64)
        items = np.concatenate([np.zeros(0, np.int32), *(bits for bits, _, _ in forms)])
        coefficients = np.concatenate([np.zeros(0), *(values for _, values, _ in forms)])
        constants = np.array([constant for _, _, constant in forms], np.float64)
        return cls(Rows.sized(sizes, items), coefficients.astype(np.float64), constants)

    @classmethod
    def counting(cls, rows: Rows, sign: int, constants: Floats) -> Forms:
        return cls(rows, np.full(len(rows.items), float(sign)), constants)

    def __add__(self, other: Forms) -> Forms:
        return Forms(
            self.rows + other.rows,
            np.concatenate((self.coefficients, other.coefficients)),
            np.concatenate((self.constants, other.constants)),
        )

    @property
    def maxima(self) -> Floats:
        rises = np.maximum(self.coefficients, 0)
        return self.constants + np.bincount(self.rows.owners, rises, len(self.rows))


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise `linear · bits` plus the squares of `squares`, with every rule at 0 or above.

    The first bits are the vertices; the others switch capacities with a floor on and off. Rules
    have whole coefficients, and `penalties` says what breaking each must cost to be no gain.
    """

    linear: Floats
    squares: Forms
    rules: Forms
    penalties: Floats
    num_vertices: int
    of_options: bool = False
    """A set bit is a chosen option, which is a vertex *outside* the hitting set."""

    def hitting(self, bits: Mask) -> Mask:
        return bits[: self.num_vertices] ^ self.of_options


def program_of(graph: Hypergraph, precision: int = 53, near: Mask | None = None) -> Program:
    """The program of a hypergraph, for a machine whose floats have `precision` bits.

    `near` is a good hitting set, if one is known: the program is most faithful around it.
    """
    weights = graph.weights
    if near is not None and graph.packing is None:
        # No better set holds a vertex heavier than this whole one, however much heavier it is.
        weights = np.minimum(weights, int(weights[near].sum()) + 1)
    linear, unit = scale_weights(weights, precision)
    if graph.packing is not None:
        chosen = np.zeros(graph.num_vertices, bool) if near is None else ~near
        return _packing_program(graph.cores, graph.packing, linear, unit, chosen)
    rules = Forms.counting(graph.cores, 1, np.full(len(graph.cores), -1.0))
    penalties = _above(_per_row(np.minimum, graph.cores, linear))
    return Program(linear, Forms.of(), rules, penalties, graph.num_vertices)


def scale_weights(weights: Weights, precision: int) -> tuple[Floats, float]:
    """Whole floats whose every sum is exact in `precision` bits, and the weight that 1 stands for.

    Weights keep their ratios if that is possible. If not they are rounded up, so none turns free.
    """
    divisor = math.gcd(*weights.tolist()) or 1
    total = int(weights.sum()) // divisor
    if total > 2**precision:
        divisor *= -(-total // max(2**precision - len(weights), 1))
    return (-(-weights // divisor)).astype(np.float64), float(divisor)


def _packing_program(
    cores: Rows, packing: Packing, values: Floats, unit: float, chosen: Mask
) -> Program:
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
        _per_row(np.minimum, cores, worth),
        _per_row(np.maximum, packing.groups, worth),
        _per_row(np.maximum, limits.rows, np.pad(worth, (0, switches))),
    )
    return Program(
        np.pad(linear, (0, switches)),
        Forms.of(squares),
        rules + limits,
        _above(np.concatenate(losses)),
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
    rules: list[_Form] = []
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


def _per_row(pick: np.ufunc, rows: Rows, values: Floats) -> Floats:
    picked = np.zeros(len(rows))
    filled = rows.sizes > 0
    picked[filled] = pick.reduceat(values[rows.items], rows.starts[:-1][filled])
    return picked


def _above(losses: Floats) -> Floats:
    return _MARGIN * np.maximum(losses, 1)
