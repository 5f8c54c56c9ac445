"""Depth-first branch and bound in a fixed order of the variables, in exact integers.

Variable `v` is the `v`-th to be assigned, and `2v + value` names one of its values. Doll `d` is
the problem of the clauses that name only variables from `d` on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Integers, Mask
from i2hs_core.runtime.jit import inline, kernel, row

FIRST, DEPTH, BEST = range(3)


class Triggers(NamedTuple):
    """Each clause of two or more literals, filed under the value that falsifies its last but one.

    Those of value `x` are `starts[x]` to `starts[x + 1]`, in falling order of first variable.
    """

    starts: Integers
    first_variables: NDArray[np.int32]
    earlier: Flat
    """The values that falsify its other literals."""
    last: NDArray[np.int32]
    """The value that falsifies its last literal."""
    weights: Integers


class Dolls(NamedTuple):
    """A paused search of the doll `cursor[FIRST]`, for anything cheaper than `cursor[BEST]`."""

    units: Integers
    """What each value costs in unit clauses."""
    looming: Integers
    """What each value would cost in clauses whose other literals are false by now."""
    optima: Integers
    """The optimum of each doll that is solved."""
    values: Mask
    tried: Integers
    paid: Integers
    """By depth: the cost of the variables above it."""
    due: Integers
    """By depth: the least that the variables from it on will pay of `looming`."""
    due_with_units: Integers
    best: Mask
    cursor: Integers


@kernel
def descend(triggers: Triggers, dolls: Dolls, nodes: int) -> bool:
    """Search on for that many nodes. True once the doll is solved.

    What is paid, what is due and the inner doll count disjoint clauses, so their sum is a bound.
    """
    first, depth, size = dolls.cursor[FIRST], dolls.cursor[DEPTH], len(dolls.values)
    for _ in range(nodes):
        if depth == size or dolls.tried[depth] == 2:
            if depth == size:
                _keep(dolls)
            depth -= 1
            if depth < first:
                return True
            _fire(triggers, dolls, first, depth, -1)
            continue
        if_false, if_true = _price(dolls, 2 * depth), _price(dolls, 2 * depth + 1)
        value = (if_true < if_false) != (dolls.tried[depth] == 1)
        dolls.values[depth] = value
        dolls.tried[depth] += 1
        dolls.paid[depth + 1] = dolls.paid[depth] + (if_true if value else if_false)
        least = min(dolls.looming[2 * depth], dolls.looming[2 * depth + 1])
        dolls.due[depth + 1] = dolls.due[depth] - least
        dolls.due_with_units[depth + 1] = dolls.due_with_units[depth] - min(if_false, if_true)
        if _hopeless(dolls, depth + 1):
            dolls.tried[depth] = 2  # The other value is no cheaper.
            continue
        _fire(triggers, dolls, first, depth, 1)
        depth += 1
        dolls.tried[depth] = 2 if _hopeless(dolls, depth) else 0
    dolls.cursor[DEPTH] = depth
    return False


@inline
def _price(dolls: Dolls, value: int) -> int:
    return dolls.looming[value] + dolls.units[value]


@inline
def _hopeless(dolls: Dolls, depth: int) -> bool:
    rest = max(dolls.due[depth] + dolls.optima[depth], dolls.due_with_units[depth])
    return dolls.paid[depth] + rest >= dolls.cursor[BEST]


@inline
def _keep(dolls: Dolls) -> None:
    if dolls.paid[len(dolls.values)] < dolls.cursor[BEST]:
        dolls.cursor[BEST] = dolls.paid[len(dolls.values)]
        for variable in range(len(dolls.values)):
            dolls.best[variable] = dolls.values[variable]


@inline
def _fire(triggers: Triggers, dolls: Dolls, first: int, variable: int, sign: int) -> None:
    """Add to `looming` the clauses that the variable's value makes unit, or take them off."""
    value = 2 * variable + dolls.values[variable]
    due = due_with_units = 0
    for clause in range(triggers.starts[value], triggers.starts[value + 1]):
        if triggers.first_variables[clause] < first:
            break
        if triggers.first_variables[clause] < variable and not _all_taken(triggers, dolls, clause):
            continue
        last = triggers.last[clause]
        before, other = dolls.looming[last], dolls.looming[last ^ 1]
        after = dolls.looming[last] = before + sign * triggers.weights[clause]
        if sign > 0:
            due += min(after, other) - min(before, other)
            other += dolls.units[last ^ 1] - dolls.units[last]
            due_with_units += min(after, other) - min(before, other)
    dolls.due[variable + 1] += due
    dolls.due_with_units[variable + 1] += due_with_units


@inline
def _all_taken(triggers: Triggers, dolls: Dolls, clause: int) -> bool:
    taken = True
    for value in row(triggers.earlier, clause):
        taken &= dolls.values[value >> 1] == value & 1
    return taken
