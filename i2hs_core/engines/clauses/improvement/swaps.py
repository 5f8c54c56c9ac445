"""The moves of local search for a heavy independent set: take a vertex, and drop its neighbours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Integers, Mask
from i2hs_core.runtime.jit import Rng, below, inline, kernel, new_rng, row, signed, unsigned

WEIGHT, BEST_WEIGHT, MOVES, RESTARTS, PLATEAU = range(5)
# Taken off the gain of a vertex that is chosen or tabu. Weights sum to less.
BARRED = 2**29
# A dropped vertex is tabu for some moves, fewer than this.
_TENURE = 16
# One move in this many takes any vertex at all, which leaves a plateau that has been walked.
_KICK = 400
# Penalties fall once in this many restarts.
_PENALTY_DELAY = 15


class IndependentSet(NamedTuple):
    neighbours: Flat
    weights: NDArray[np.int32]
    gains: NDArray[np.int32]
    """A vertex's weight, less that of its chosen neighbours, less `BARRED` if it may not come."""
    chosen: Mask
    tabu: NDArray[np.int32]
    """A ring with a slot for each coming move: the vertex that it sets free, or -1."""
    penalties: NDArray[np.int32]
    ties: NDArray[np.int32]
    best: Mask
    totals: Integers
    rng: Rng


def new_independent_set(neighbours: Flat, weights: NDArray[np.int32], seed: int) -> IndependentSet:
    """The empty set."""
    nothing = np.zeros(len(weights), np.bool_)
    return IndependentSet(
        neighbours=neighbours,
        weights=weights,
        gains=weights.copy(),
        chosen=nothing.copy(),
        tabu=np.full(_TENURE, -1, np.int32),
        penalties=nothing.astype(np.int32),
        ties=nothing.astype(np.int32),
        best=nothing.copy(),
        totals=np.zeros(5, np.int64),
        rng=new_rng(seed),
    )


@kernel
def swap(state: IndependentSet, penalised: bool, moves: int) -> None:
    """Tabu search. If `penalised`, it starts over after a short plateau, and shuns the vertices
    that it has often ended with (Pullan and Hoos, 2006), which finds sets that greed passes by.
    """
    totals = state.totals
    for _ in range(moves):
        totals[MOVES] += 1
        slot = totals[MOVES] % _TENURE
        if state.tabu[slot] >= 0:
            state.gains[state.tabu[slot]] += BARRED
            state.tabu[slot] = -1
        vertex = _best_vertex(state)
        gain = state.gains[vertex]
        totals[PLATEAU] = 0 if gain > 0 else totals[PLATEAU] + 1
        if penalised and (gain < 0 or totals[PLATEAU] > _TENURE):
            _start_over(state)
            vertex = below(state.rng, len(state.gains))
        elif not penalised and not below(state.rng, _KICK):
            vertex = below(state.rng, len(state.gains))
        if state.gains[vertex] > -BARRED // 2:
            _take(state, vertex)


@inline
def _best_vertex(state: IndependentSet) -> int:
    """Of those with the highest gain, any with the least penalty."""
    gains, count, least = state.gains, 0, BARRED
    highest = gains[0]
    for vertex in range(len(gains)):
        highest = max(highest, gains[vertex])
    for vertex in range(len(gains)):
        if gains[vertex] == highest and state.penalties[vertex] <= least:
            count = count if state.penalties[vertex] == least else 0
            state.ties[count], least = vertex, state.penalties[vertex]
            count += 1
    return signed(state.ties[below(state.rng, count)])


@inline
def _take(state: IndependentSet, vertex: int) -> None:
    weight = state.weights[vertex]
    for other in row(state.neighbours, vertex):
        state.gains[unsigned(other)] -= weight
        if state.chosen[unsigned(other)]:
            _drop(state, signed(other))
            slot = (state.totals[MOVES] + 2 + below(state.rng, _TENURE - 2)) % _TENURE
            if state.tabu[slot] >= 0:
                state.gains[state.tabu[slot]] += BARRED
            state.tabu[slot] = other
    state.chosen[vertex] = True
    state.gains[vertex] -= BARRED
    state.totals[WEIGHT] += weight
    if state.totals[WEIGHT] > state.totals[BEST_WEIGHT]:
        state.totals[BEST_WEIGHT] = state.totals[WEIGHT]
        for place in range(len(state.best)):
            state.best[place] = state.chosen[place]


@inline
def _drop(state: IndependentSet, vertex: int) -> None:
    """The vertex stays barred."""
    weight = state.weights[vertex]
    state.chosen[vertex] = False
    state.totals[WEIGHT] -= weight
    for other in row(state.neighbours, vertex):
        state.gains[unsigned(other)] += weight


@inline
def _start_over(state: IndependentSet) -> None:
    state.totals[RESTARTS] += 1
    relief = state.totals[RESTARTS] % _PENALTY_DELAY == 0
    for vertex in range(len(state.gains)):
        state.penalties[vertex] = max(0, state.penalties[vertex] + state.chosen[vertex] - relief)
        state.gains[vertex], state.chosen[vertex] = state.weights[vertex], False
    for slot in range(_TENURE):
        state.tabu[slot] = -1
    state.totals[WEIGHT] = 0
