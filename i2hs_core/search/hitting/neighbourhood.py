"""A hypergraph with some vertices held as they are in a good hitting set, and the rest free."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.form import Capacity, Charge, Packing
from i2hs_core.problem.rows import Indices, Mask, Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Vertex `i` of `graph` is `vertices[i]` of the whole, where `base` is a hitting set.

    Every hitting set of `graph` lifts to one of the whole, whose weight differs by a constant.
    """

    graph: Hypergraph
    vertices: Indices
    base: Mask

    @classmethod
    def whole(cls, graph: Hypergraph, base: Mask) -> Neighbourhood:
        return cls(graph, np.arange(graph.num_vertices), base)

    @property
    def centre(self) -> Mask:
        """The base, as a hitting set of `graph`."""
        return self.base[self.vertices]

    def lift(self, hitting: Mask) -> Mask:
        lifted = self.base.copy()
        lifted[self.vertices] = hitting
        return lifted

    def reduced(self) -> Neighbourhood:
        """Without the vertices that have no choice. No better set is lost."""
        return self.narrowed(np.ones(self.graph.num_vertices, bool))

    def narrowed(self, free: Mask) -> Neighbourhood:
        """With at most these vertices of `graph` free: less those that then have no choice."""
        graph, centre, free = self.graph, self.centre, free.copy()
        if graph.packing is not None:
            _hold_blocked_options(graph.packing, ~centre, free)
        cores = _open_cores(graph.cores, centre, free)
        free[cores.select(cores.sizes == 1).items] = False
        cores = _open_cores(cores, centre, free)
        if graph.packing is None:
            # A vertex of the base stays free even with no core to meet: it can be dropped.
            free &= centre | (np.bincount(cores.items, minlength=len(free)) > 0)
        numbers = (np.cumsum(free) - 1).astype(np.int32)
        packing = graph.packing and _free_packing(graph.packing, ~centre & ~free, free, numbers)
        part = Hypergraph(graph.weights[free], cores.with_items(numbers[cores.items]), packing)
        return Neighbourhood(part, self.vertices[free], self.base)


def _open_cores(cores: Rows, centre: Mask, free: Mask) -> Rows:
    """What is free of the cores that no held vertex meets."""
    cores = cores.select(cores.count((centre & ~free)[cores.items]) == 0)
    return cores.filter(free[cores.items])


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
