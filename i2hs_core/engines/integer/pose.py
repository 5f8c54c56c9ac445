"""An integer model as a job for a machine: whole if it fits, and else a neighbourhood."""

from __future__ import annotations

import numpy as np

from i2hs_core.engines.integer.form import OPEN, Milp
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.engines.integer.vicinity import warmth
from i2hs_core.ipu.program import Forms, Program, penalties_above
from i2hs_core.ipu.protocol import Room, Subproblem
from i2hs_core.problem.rows import Floats, Indices, Mask, Rows, spread


def pose_model(graph: IntegerGraph, base: Mask, room: Room) -> Subproblem:
    """The bits are the binary digits of the free variables. The others stay as in `base`."""
    milp, digits = graph.milp, graph.program.digits
    values = graph.program.values(base).clip(max=milp.spans)
    order = np.arange(len(values)) if graph.free is None else graph.free
    if digits.sizes[order].sum() > room.vertices:
        order = order[np.argsort(-warmth(milp, values, room.random)[order])]
    freed = np.zeros(len(values), np.bool_)
    freed[order[digits.sizes[order].cumsum() <= room.vertices]] = True
    part = milp.within(np.where(freed, 0, values), np.where(freed, milp.spans, values))
    free, objective = part.free, graph.objective
    powers = digits.take(free)
    variables = Matrix.of(powers.with_items(np.arange(len(powers.items))), 2.0**powers.items)

    slopes = objective.fields(part.lower)[free]
    products, factors = _products(objective.couplings, objective.squares, free, len(values))
    # What a step of each variable can gain at most, if the others are binary.
    swings = np.abs(slopes) + 2 * np.bincount(
        products.items, np.abs(factors)[products.rows.owners], len(free)
    )
    rules, constants, spare = _rules(part.milp)
    program = Program(
        np.repeat(slopes, powers.sizes) * variables.coefficients,
        _in_bits(products, np.zeros(len(factors)), variables),
        _in_bits(rules, constants, variables),
        penalties_above(rules.largest(swings[rules.items] / np.abs(rules.coefficients))),
        len(powers.items),
        factors=factors,
        spare=spare,
    )
    vertices = spread(digits.starts[free], digits.starts[free + 1])[1]
    return Subproblem(program, vertices, graph.program.bits(values), whole=bool(freed.all()))


def _rules(milp: Milp) -> tuple[Matrix, Floats, Floats]:
    """Each side of a row, and each span that its digits could pass, as a form not below 0."""
    sums, odd = milp.rows.rows.sizes > 0, np.flatnonzero(milp.spans & (milp.spans + 1))
    floored, capped = (
        np.flatnonzero(sums & (milp.least > -OPEN)),
        np.flatnonzero(sums & (milp.most < OPEN)),
    )
    rows = np.append(floored, capped)
    rules = milp.rows.take(rows).above(Matrix.of(Rows.singles(odd), np.ones(len(odd), np.int64)))
    rules.coefficients[rules.starts[len(floored)] :] *= -1
    constants = np.concatenate((-milp.least[floored], milp.most[capped], milp.spans[odd]))
    spare = np.append((milp.most - milp.least)[rows], milp.spans[odd])
    return rules, constants.astype(np.float64), spare.clip(min=0).astype(np.float64)


def _products(
    couplings: Matrix, squares: Floats, free: Indices, size: int
) -> tuple[Matrix, Floats]:
    """Among the free variables, as multiples of squares: `xy` is `((x + y)² − (x − y)²) / 4`."""
    places = np.full(size, -1)
    places[free] = np.arange(len(free))
    own = couplings.take(free)
    once = places[own.items] > own.rows.owners
    pairs = np.column_stack((own.rows.owners, places[own.items]))[once].ravel()
    twos, count = Rows(np.arange(0, len(pairs) + 1, 2), pairs), int(once.sum())
    squared = np.flatnonzero(squares[free])
    signs = np.concatenate((np.ones(2 * count), np.tile([1.0, -1.0], count), np.ones(len(squared))))
    quarters = own.coefficients[once] / 4
    factors = np.concatenate((quarters, -quarters, squares[free][squared]))
    return Matrix.of(twos + twos + Rows.singles(squared), signs), factors


def _in_bits(forms: Matrix, constants: Floats, variables: Matrix) -> Forms:
    digits = variables.take(forms.items)
    coefficients = digits.coefficients * np.repeat(forms.coefficients, digits.rows.sizes)
    return Forms(Rows(digits.starts[forms.starts], digits.items), coefficients, constants)
