"""The order of a CDCL solver's decisions: each conflict moves its variables to the front (VMTF)."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Indices, Integers
from i2hs_core.runtime.jit import inline, unsigned


class Queue(NamedTuple):
    """A list of the variables, which one more entry closes to a ring."""

    behind: NDArray[np.int32]
    ahead: NDArray[np.int32]
    ranks: Integers
    """They fall along the queue, and are above 0 for a variable that has been in a conflict."""
    foremost: Integers
    """No open variable stands ahead of this one."""


def new_queue(order: Indices) -> Queue:
    ring = np.append(order, len(order))
    behind, ahead = np.empty((2, len(ring)), np.int32)
    behind[ring], ahead[ring] = np.roll(ring, -1), np.roll(ring, 1)
    ranks = np.zeros(len(ring), np.int64)
    ranks[order] = -np.arange(len(order))
    return Queue(behind, ahead, ranks, ring[:1].astype(np.int64))


@inline
def bump(queue: Queue, variable: int) -> None:
    """Move a variable to the front. If it is open, `reopen` must follow."""
    behind, ahead, ring = queue.behind, queue.ahead, len(queue.ranks) - 1
    behind[ahead[variable]], ahead[behind[variable]] = behind[variable], ahead[variable]
    behind[variable], ahead[variable] = behind[ring], ring
    ahead[behind[ring]] = variable
    behind[ring] = variable
    queue.ranks[ring] += 1
    queue.ranks[variable] = queue.ranks[ring]


@inline
def reopen(queue: Queue, variable: int) -> None:
    if queue.ranks[unsigned(variable)] > queue.ranks[unsigned(queue.foremost[0])]:
        queue.foremost[0] = variable


def luby(index: int) -> int:
    """The lengths of a solver's restarts: 1, 1, 2, 1, 1, 2, 4, …"""
    while index & (index + 1):
        index -= (1 << (index.bit_length() - 1)) - 1
    return (index + 1) // 2
