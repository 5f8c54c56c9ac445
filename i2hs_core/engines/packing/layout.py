"""A hypergraph with a packing, laid out for the kernels that repair and anneal it.

The kernels number the options in a shuffled order, so that a sweep reads memory in sequence and
yet proposes moves at random. Capacities and charges are both *tallies*: sums of amounts, with a
limit, a floor and a table of costs, of which each kind leaves some idle.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.conflicts import conflicts
from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.problem.rows import Flat, Indices, Mask, Rows
from i2hs_core.problem.weights import Weights

# Weights and costs are shifted until their sum has this many bits: no sum of them overflows.
_TOTAL_BITS = 60
NO_LIMIT = 2**62


class Tallies(NamedTuple):
    """An *entry* is one option's part in one tally. The last tally is a blank, with no entry."""

    of: Flat
    """For each option, the tally of each of its entries."""
    amounts: NDArray[np.int64]
    options: NDArray[np.int32]
    """The option of each entry."""
    roster_starts: NDArray[np.int64]
    limits: NDArray[np.int64]
    floors: NDArray[np.int64]
    cost_starts: NDArray[np.int64]
    costs: NDArray[np.int64]
    charge: NDArray[np.int32]
    """For each option, one charge that it relieves, or the blank. It serves estimates only."""
    relief: NDArray[np.float32]
    """The option's amount in that charge."""
    floored: NDArray[np.int32]
    """For each option, one capacity whose floor it cannot reach alone, or the blank."""


class Layout(NamedTuple):
    weights: NDArray[np.int64]
    rivals: Flat
    """For each option, those that it excludes one by one."""
    runs: Flat
    """For each option, its other groups, as pairs: the first of a run and the one past its last."""
    num_groups: int
    cores: Flat
    """The cores of three or more options."""
    cores_of: Flat
    tallies: Tallies


@dataclass(frozen=True, eq=False)
class Prepared:
    """A layout, and the way between its numbers and the hypergraph's."""

    layout: Layout
    vertices: Indices
    """The vertex of each option. A vertex that can never be chosen is no option."""
    num_vertices: int
    filling_order: Indices
    """The options that repair may keep or add, the best first."""

    def chosen(self, hitting: Mask) -> Mask:
        return ~hitting[self.vertices]

    def hitting(self, chosen: Mask) -> Mask:
        hitting = np.ones(self.num_vertices, np.bool_)
        hitting[self.vertices[chosen]] = False
        return hitting


_prepared: WeakKeyDictionary[PackingGraph, Prepared] = WeakKeyDictionary()


def prepare(graph: PackingGraph) -> Prepared:
    """The graph's layout, which is kept for as long as the graph lives."""
    if graph not in _prepared:
        _prepared[graph] = _lay_out(graph)
    return _prepared[graph]


def _lay_out(graph: PackingGraph) -> Prepared:
    packing = graph.packing
    possible = np.ones(graph.num_vertices, np.bool_)
    possible[graph.cores.select(graph.cores.sizes == 1).items] = False
    for capacity in packing.capacities:
        possible[capacity.options[capacity.amounts > capacity.limit]] = False
    vertices = np.random.default_rng(0).permutation(np.flatnonzero(possible))
    count = len(vertices)
    number = np.full(graph.num_vertices, -1, np.int32)
    number[vertices] = np.arange(count)

    cores = graph.cores.with_items(number[graph.cores.items])
    groups = packing.groups.with_items(number[packing.groups.items])
    if not possible.all():
        cores = cores.select(cores.count(cores.items < 0) == 0)
        groups = groups.filter(groups.items >= 0)
    rivals, runs = conflicts(cores.select(cores.sizes == 2), groups, count)
    cores = cores.select(cores.sizes > 2)

    total = int(graph.weights.sum()) + sum(int(charge.costs[0]) for charge in packing.charges)
    shift = _TOTAL_BITS - max(1, total.bit_length())
    weights = _shifted(graph.weights[vertices], shift)
    layout = Layout(
        weights,
        rivals.flat,
        runs.flat,
        len(groups),
        cores.flat,
        cores.transpose(count).flat,
        _tallies(packing, number, count, shift),
    )
    return Prepared(layout, vertices, graph.num_vertices, np.argsort(-weights, kind="stable"))


def _shifted(values: Weights, shift: int) -> NDArray[np.int64]:
    return (values << shift if shift >= 0 else values >> -shift).astype(np.int64)


def _tallies(packing: Packing, number: Indices, count: int, shift: int) -> Tallies:
    capacities, charges = packing.capacities, packing.charges
    blank = len(capacities) + len(charges)
    idle = len(charges) + 1
    limits = np.array([capacity.limit for capacity in capacities] + [NO_LIMIT] * idle, np.int64)
    floors = np.array([capacity.floor for capacity in capacities] + [0] * idle, np.int64)
    free = np.zeros(1, np.int64)
    tables = [free] * len(capacities) + [_shifted(c.costs, shift) for c in charges] + [free]

    members = [rule.options for rule in capacities + charges]
    options = number[np.concatenate([*members, free[:0]])]
    amounts = np.concatenate([*(rule.amounts for rule in capacities + charges), free[:0]])
    tallies = np.repeat(np.arange(blank, dtype=np.int32), [len(member) for member in members])
    entries = np.flatnonzero((options >= 0) & (amounts > 0))
    entries = entries[np.argsort(options[entries], kind="stable")]
    options, amounts, tallies = options[entries], amounts[entries], tallies[entries]

    charge, floored = np.full(count, blank, np.int32), np.full(count, blank, np.int32)
    relief = np.zeros(count, np.float32)
    charged, partial = tallies >= len(capacities), amounts < floors[tallies]
    charge[options[charged]] = tallies[charged]
    relief[options[charged]] = amounts[charged]
    floored[options[partial]] = tallies[partial]
    return Tallies(
        Rows.sized(np.bincount(options, minlength=count), tallies).flat,
        amounts,
        options,
        np.cumsum([0, *np.bincount(tallies, minlength=blank + 1)]),
        limits,
        floors,
        np.cumsum([0, *map(len, tables)]),
        np.concatenate(tables),
        charge,
        relief,
        floored,
    )
