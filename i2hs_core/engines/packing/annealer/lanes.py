"""Belief propagation over lanes: runs of consecutive groups, such as a station's time line.

Within a lane, the odds of each option are worked out exactly, by a pass forwards and one back.
Each lane then tells its options what they cost it, which the other lanes take into account.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.conflicts import runs_of
from i2hs_core.problem.rows import Flat, Floats, Mask, Rows
from i2hs_core.runtime.jit import inline, kernel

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


class Messages(NamedTuple):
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


def lanes_of(groups: Rows, count: int) -> Lanes:
    """The lanes of groups over `count` options."""
    # A group inside another would have its conflicts counted twice.
    inner = np.zeros(len(groups), np.bool_)
    _flag_inner_groups(groups.flat, groups.transpose(count).flat, inner)
    groups = groups.select(~inner)
    runs = runs_of(groups.transpose(count))
    order = np.argsort(runs.items[1::2], kind="stable")
    firsts, ends = runs.items[::2][order], runs.items[1::2][order]
    size = len(groups) + 1
    changes = np.bincount(firsts + 1, minlength=size) - np.bincount(ends, minlength=size)
    ending = np.searchsorted(ends, np.arange(size), side="right")
    return Lanes(np.flatnonzero(np.cumsum(changes) == 0), ending, firsts, runs.owners[::2][order])


def blank_messages(lanes: Lanes, count: int) -> Messages:
    runs, groups = len(lanes.firsts), len(lanes.ending)
    return Messages(*map(np.zeros, (count, count, runs, runs, groups, groups, groups)))


@inline
def _sum_forwards(lanes: Lanes, messages: Messages, first: int, end: int) -> None:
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
def _tell_backwards(lanes: Lanes, messages: Messages, first: int, end: int) -> None:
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
def update_lanes(lanes: Lanes, messages: Messages) -> None:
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
    # Of two equal groups the earlier stays, so that a lane is not broken by a later one.
    for group in range(len(inner) - 1, -1, -1):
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
