"""Some needs of a scenario as clauses, with the limits among the options that could meet them.

Leaving an option out breaks no limit, so needs that cannot hold here cannot hold in any plan.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from i2hs_core.engines.service.form import Service
from i2hs_core.problem.rows import Indices, Integers
from i2hs_core.search.sat import Sat

# A sum is counted in at most this many steps, rounded so that no plan is lost.
_MOST_STEPS = 256


class TooManyClausesError(Exception):
    pass


class Wanted(NamedTuple):
    """The amounts of the options that are taken should sum to `least`."""

    options: Indices
    amounts: Integers
    least: int


class NeedsFormula:
    """Variable `i + 1` takes `options[i]`, and `selectors[k]` demands need `k`."""

    def __init__(
        self,
        service: Service,
        needs: Sequence[Wanted],
        most_steps: int = _MOST_STEPS,
        most_clauses: float = math.inf,
    ) -> None:
        self.options = np.unique(np.concatenate([need.options for need in needs]))
        self.sat, self._most_steps = Sat(len(self.options)), most_steps
        self._clauses_left = most_clauses
        for whole in service.limits.values():
            band = whole.among(self.options, self.options[:0])
            for members, bound in zip(band.rows(), band.bounds.tolist(), strict=True):
                step = self._step(bound)
                amounts = (band.amounts[members] // step).tolist()
                self._at_most([member + 1 for member in members], amounts, bound // step, None)
        self.selectors = [self._demand(need) for need in needs]

    def _step(self, bound: int) -> int:
        return max(1, -(-bound // self._most_steps))

    def _demand(self, need: Wanted) -> int:
        selector, step = self.sat.fresh(), self._step(need.least)
        literals = (np.searchsorted(self.options, need.options) + 1).tolist()
        amounts, least = (-(-need.amounts // step)).tolist(), -(-need.least // step)
        if least <= min(amounts, default=least):
            self.sat.add([[-selector, *literals]])
        else:
            self._at_most(
                [-literal for literal in literals], amounts, sum(amounts) - least, selector
            )
        return selector

    def _at_most(
        self, literals: list[int], amounts: list[int], most: int, selector: int | None
    ) -> None:
        """A decision diagram: a node says that the remaining literals sum to at most its room."""
        root, rest = selector or self.sat.fresh(), sum(amounts)
        clauses = [[-root]] if most < 0 else []
        clauses += [] if selector else [[root]]
        layer = {most: root} if 0 <= most < rest else {}
        for literal, amount in zip(literals, amounts, strict=True):
            rest -= amount
            following: dict[int, int] = {}
            for room, node in layer.items():
                for left, taken in ((room, []), (room - amount, [-literal])):
                    if left < 0:
                        clauses.append([-node, *taken])
                    elif left < rest:
                        following[left] = following.get(left) or self.sat.fresh()
                        clauses.append([-node, *taken, following[left]])
            layer = following
            if len(clauses) > self._clauses_left:
                raise TooManyClausesError
        self._clauses_left -= len(clauses)
        self.sat.add(clauses)
