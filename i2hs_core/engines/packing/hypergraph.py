"""A schedule as an IPU is asked about it: which options to give up."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.form import Capacity, Charge, Packing
from i2hs_core.engines.packing.pose import packing_inequalities
from i2hs_core.ipu.program import Program, scale_weights
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Floats, Mask, Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class PackingGraph(Hypergraph):
    """The vertices outside a hitting set are the chosen options.

    They must satisfy the packing, and its charges add to the weight.
    """

    packing: Packing

    @classmethod
    def of(cls, problem: Problem) -> PackingGraph:
        cores = problem.hard.with_items(-1 - problem.hard.items)
        return cls(problem.weights, cores, problem.packing, offset=problem.offset)

    @property
    def fingerprint(self) -> Hashable:
        return self.packing, super().fingerprint

    @cached_property
    def links(self) -> Rows:
        return self.cores + self.packing.groups

    def is_hit_by(self, hitting: Mask) -> bool:
        return self.packing.holds(~hitting) and super().is_hit_by(hitting)

    def weight(self, hitting: Mask) -> int:
        return super().weight(hitting) + self.packing.charged(~hitting)

    def used_by(self, hitting: Mask) -> Mask:
        return ~hitting

    def merits(self) -> Floats:
        return self.weights.astype(np.float64)

    def among(self, free: Mask, held: Mask) -> tuple[Hypergraph, Mask]:
        free, chosen = free.copy(), ~held
        _hold_blocked_options(self.packing, chosen, free)
        cores, free = self._open_cores(free, held)
        numbers = (np.cumsum(free) - 1).astype(np.int32)
        packing = _free_packing(self.packing, chosen & ~free, free, numbers)
        return PackingGraph(
            self.weights[free], cores.with_items(numbers[cores.items]), packing
        ), free

    def program(self, precision: int = 53, near: Mask | None = None) -> Program:
        chosen = np.zeros(self.num_vertices, bool) if near is None else ~near
        values, unit = scale_weights(self.weights, precision)
        return packing_inequalities(self.cores, self.packing, values, unit, chosen)


def _hold_blocked_options(packing: Packing, chosen: Mask, free: Mask) -> None:
    """Take out of `free` what the held options leave no room for, or cannot do without."""
    settled = False
    while not settled:
        settled = True
        for capacity in packing.capacities:
            if 0 < _amount(capacity, chosen & ~free) < capacity.floor:
                free[capacity.options[chosen[capacity.options]]] = False
                settled = False
    held = chosen & ~free
    for capacity in packing.capacities:
        room = capacity.limit - _amount(capacity, held)
        free[capacity.options[capacity.amounts > room]] = False
    groups = packing.groups
    free[groups.select(groups.count(held[groups.items]) > 0).items] = False


def _free_packing(packing: Packing, held: Mask, free: Mask, numbers: NDArray[np.int32]) -> Packing:
    """The rules among the free options, given the chosen ones that are held."""
    groups = packing.groups.filter(free[packing.groups.items])
    groups = groups.select(groups.sizes > 1)
    capacities, charges = [], []
    for capacity in packing.capacities:
        kept, used = free[capacity.options], _amount(capacity, held)
        amounts, room = capacity.amounts[kept], capacity.limit - used
        floor = 0 if used else capacity.floor
        if kept.any() and (amounts.sum() > room or amounts.min() < floor):
            capacities.append(Capacity(numbers[capacity.options[kept]], amounts, room, floor))
    for charge in packing.charges:
        kept = free[charge.options]
        if kept.any():
            costs = charge.costs[min(_amount(charge, held), len(charge.costs) - 1) :]
            charges.append(Charge(numbers[charge.options[kept]], charge.amounts[kept], costs))
    return Packing(groups.with_items(numbers[groups.items]), tuple(capacities), tuple(charges))


def _amount(rule: Capacity | Charge, chosen: Mask) -> int:
    return int(rule.amounts[chosen[rule.options]].sum())
