"""Annealing each option's odds of being chosen, in place of one choice: belief propagation.

On a large, contended table single moves freeze some per cent short of the best, since every
improvement must first drop a whole contact. Odds have no such barrier. Consecutive groups form
*lanes*, such as a station's time line, in which the odds are worked out exactly; lanes then tell
each other what an option costs them. Each option's belief is fed back into its weight, more and
more, until all are decided.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.packing_conflicts import runs_of, transposed
from i2hs_core.jit import inline, kernel
from i2hs_core.rows import Flat, Floats, Mask

# These are in units of a typical chosen option's weight.
_TEMPERATURE = 0.03
_NOISE = 0.002
_MOST_FEEDBACK = 1.0
# The share of its belief that is added to an option's weight at the end.
_REINFORCEMENT = 0.4
# Below this, the chance that a run is not taken is lost in rounding.
_LEAST_DOUBT = 1e-9
_LARGEST_EXPONENT = 300.0


class Lanes(NamedTuple):
    """The options' runs of groups, in the order of their ends."""

    edges: NDArray[np.int64]
    """The groups at which lanes begin. No run crosses one."""
    ending: NDArray[np.int64]
    """The runs from `ending[g]` up to `ending[g + 1]` have `g` as their last group."""
    firsts: NDArray[np.int32]
    options: NDArray[np.int32]


class _Messages(NamedTuple):
    """All in units of the temperature."""

    bias: Floats
    """For each option, its weight with the feedback."""
    heard: Floats
    """For each option, the sum of what its runs say."""
    said: Floats
    odds: Floats
    """For each run, its odds against leaving its last group free, as seen from before it."""
    log_sums: Floats
    """For each group, the log of the partition sum of its lane's earlier groups."""
    scales: Floats
    reach: Floats
    """For each group, the chance that no run of a choice crosses its beginning."""


def lanes_of(graph: Hypergraph) -> Lanes | None:
    """The lanes of a graph whose only rules are groups; None for any other."""
    packing = graph.packing
    if packing is None or packing.capacities or packing.charges or len(graph.cores):
        return None
    # A group inside another would have its conflicts counted twice.
    groups, inner = packing.groups, np.zeros(len(packing.groups), np.bool_)
    _flag_inner_groups(groups.flat, transposed(groups, graph.num_vertices).flat, inner)
    groups = groups.select(~inner)
    runs = runs_of(transposed(groups, graph.num_vertices))
    order = np.argsort(runs.items[1::2], kind="stable")
    firsts, ends = runs.items[::2][order], runs.items[1::2][order]
    size = len(groups) + 1
    crossing = np.cumsum(
        np.bincount(firsts + 1, minlength=size) - np.bincount(ends, minlength=size)
    )
    ending = np.searchsorted(ends, np.arange(size), side="right")
    return Lanes(np.flatnonzero(crossing == 0), ending, firsts, runs.owners[::2][order])


class Beliefs:
    """One run of reinforced belief propagation. `weights` are in units of a typical one."""

    def __init__(self, lanes: Lanes, weights: Floats, rng: np.random.Generator) -> None:
        self._lanes = lanes
        self._weights = (weights + _NOISE * rng.random(len(weights))) / _TEMPERATURE
        runs, groups = len(lanes.firsts), len(lanes.ending)
        sizes = len(weights), runs, runs, groups, groups, groups
        self._messages = _Messages(self._weights.copy(), *map(np.zeros, sizes))

    def iterate(self, progress: float) -> None:
        bias, most = self._messages.bias, _MOST_FEEDBACK / _TEMPERATURE
        feedback = np.clip(bias + self._messages.heard, -most, most)
        np.add(self._weights, _REINFORCEMENT * progress * feedback, out=bias)
        _update_lanes(self._lanes, self._messages)

    @property
    def likely(self) -> Mask:
        return self._messages.bias + self._messages.heard > 0


@inline
def _sum_forwards(lanes: Lanes, messages: _Messages, first: int, end: int) -> None:
    log_sums = messages.log_sums
    log_sums[first] = 0.0
    for group in range(first, end):
        scale = 1.0
        for run in range(lanes.ending[group], lanes.ending[group + 1]):
            option = lanes.options[run]
            cavity = messages.bias[option] + messages.heard[option] - messages.said[run]
            exponent = cavity + log_sums[lanes.firsts[run]] - log_sums[group]
            messages.odds[run] = math.exp(min(max(exponent, -_LARGEST_EXPONENT), _LARGEST_EXPONENT))
            scale += messages.odds[run]
        messages.scales[group], messages.reach[group] = scale, 0.0
        log_sums[group + 1] = log_sums[group] + math.log(scale)


@inline
def _tell_backwards(lanes: Lanes, messages: _Messages, first: int, end: int) -> None:
    messages.reach[end] = 1.0
    for group in range(end - 1, first - 1, -1):
        free = max(messages.reach[group + 1] / messages.scales[group], 1e-300)
        messages.reach[group] += free
        for run in range(lanes.ending[group], lanes.ending[group + 1]):
            taken = free * messages.odds[run]
            messages.reach[lanes.firsts[run]] += taken
            if 1 - taken > _LEAST_DOUBT:
                displaced = messages.log_sums[group] - messages.log_sums[lanes.firsts[run]]
                news = math.log(free / (1 - taken)) - displaced - messages.said[run]
                messages.said[run] += news
                messages.heard[lanes.options[run]] += news


@kernel
def _update_lanes(lanes: Lanes, messages: _Messages) -> None:
    """Each lane in turn says to each of its runs: the log of the room that the others leave it."""
    for lane in range(len(lanes.edges) - 1):
        _sum_forwards(lanes, messages, lanes.edges[lane], lanes.edges[lane + 1])
        _tell_backwards(lanes, messages, lanes.edges[lane], lanes.edges[lane + 1])


@inline
def _holds(rows: Flat, row: int, item: int) -> bool:
    """Binary search in a sorted row."""
    low, high = rows.starts[row], rows.starts[row + 1]
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if rows.items[middle] <= item else (low, middle)
    return rows.items[low] == item


@kernel
def _flag_inner_groups(groups: Flat, groups_of: Flat, inner: Mask) -> None:
    """Flag the groups that say nothing: those of one option, and those within an unflagged one."""
    for group in range(len(inner)):
        first, end = groups.starts[group], groups.starts[group + 1]
        if end - first < 2:
            inner[group] = True
            continue
        member = groups.items[first]
        for index in range(groups_of.starts[member], groups_of.starts[member + 1]):
            other, at = groups_of.items[index], end - 1
            if other != group and not inner[other]:
                while at > first and _holds(groups_of, groups.items[at], other):
                    at -= 1
                if at == first:
                    inner[group] = True
                    break
