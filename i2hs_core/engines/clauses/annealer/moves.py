"""The moves of the slack-free annealer for plain cores.

There are no slack bits: a count of chosen vertices is kept for each core, and an unmet core pays
a penalty. `cool` keeps the penalties fixed and lowers a temperature. `weight_rows` works at zero
temperature and raises the penalty of each core that stays unmet, which deforms the landscape until
the local minimum is gone (row weighting; Gao et al., 2015).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Floats, Mask
from i2hs_core.runtime.jit import (
    Bag,
    Rng,
    any_of,
    drop,
    inline,
    kernel,
    new_bag,
    new_rng,
    put,
    row,
    uniform,
)
from i2hs_core.search.hitting.hypergraph import Hypergraph

# A set larger than this is sampled, not scanned, for the vertex to drop.
_SAMPLE = 64
WEIGHT, BEST_WEIGHT, MOVES = range(3)


class Cover(NamedTuple):
    """A set of vertices, and what makes a move's effect known without trying it.

    `stakes[v]` sums the penalties of the cores that depend on `v`: those that only it meets if
    it is chosen, the unmet ones that it would meet if it is not.
    """

    cores: Flat
    cores_of: Flat
    weights: Floats
    penalties: Floats
    stakes: Floats
    hits: NDArray[np.int32]
    hitters: NDArray[np.int32]
    """The exclusive or of each core's chosen vertices: the vertex itself, if there is one."""
    chosen: Bag
    unmet: Bag
    moved_at: Floats
    may_return: Mask
    """False for a dropped vertex until one of its cores changes, which prevents cycling."""
    best: Mask
    totals: Floats
    rng: Rng


def new_cover(
    graph: Hypergraph, weights: Floats, penalties: Floats, start: Mask, seed: int
) -> Cover:
    """A cover that stands at the hitting set `start`."""
    size, none = graph.num_vertices, np.zeros(len(graph.cores), np.int32)
    cover = Cover(
        cores=graph.cores.flat,
        cores_of=graph.cores_of.flat,
        weights=weights,
        penalties=penalties,
        stakes=np.bincount(graph.cores.items, penalties[graph.cores.owners], size).astype(float),
        hits=none.copy(),
        hitters=none.copy(),
        chosen=new_bag(np.zeros(size, np.bool_)),
        unmet=new_bag(none == 0),
        moved_at=np.zeros(size),
        may_return=np.ones(size, np.bool_),
        best=start.copy(),
        totals=np.array([0.0, weights[start].sum(), 1.0]),
        rng=new_rng(seed),
    )
    _choose_all(cover, np.flatnonzero(start))
    return cover


@inline
def _choose(cover: Cover, vertex: int) -> None:
    put(cover.chosen, vertex)
    cover.totals[WEIGHT] += cover.weights[vertex]
    stake = cover.stakes[vertex]
    for core in row(cover.cores_of, vertex):
        if cover.hits[core] == 0:
            drop(cover.unmet, core)
            _restake(cover, core, -cover.penalties[core])
        elif cover.hits[core] == 1:
            cover.stakes[cover.hitters[core]] -= cover.penalties[core]
        cover.hits[core] += 1
        cover.hitters[core] ^= vertex
    cover.stakes[vertex] = stake
    cover.moved_at[vertex] = cover.totals[MOVES]


@inline
def _unchoose(cover: Cover, vertex: int) -> None:
    drop(cover.chosen, vertex)
    cover.totals[WEIGHT] -= cover.weights[vertex]
    stake = cover.stakes[vertex]
    for core in row(cover.cores_of, vertex):
        cover.hits[core] -= 1
        cover.hitters[core] ^= vertex
        if cover.hits[core] == 0:
            put(cover.unmet, core)
            _restake(cover, core, cover.penalties[core])
        elif cover.hits[core] == 1:
            cover.stakes[cover.hitters[core]] += cover.penalties[core]
    cover.stakes[vertex] = stake
    cover.moved_at[vertex] = cover.totals[MOVES]
    cover.may_return[vertex] = False


@inline
def _restake(cover: Cover, core: int, change: float) -> None:
    for vertex in row(cover.cores, core):
        cover.stakes[vertex] += change
        cover.may_return[vertex] = True


@inline
def _keep_if_best(cover: Cover) -> None:
    if cover.unmet.size[0] == 0 and cover.totals[WEIGHT] < cover.totals[BEST_WEIGHT]:
        cover.totals[BEST_WEIGHT] = cover.totals[WEIGHT]
        for vertex in range(len(cover.best)):
            cover.best[vertex] = cover.chosen.places[vertex] >= 0


@kernel
def _choose_all(cover: Cover, vertices: NDArray[np.int64]) -> None:
    for vertex in vertices:
        _choose(cover, vertex)


@kernel
def cool(cover: Cover, temperature: float, sweeps: int) -> None:
    """Metropolis sweeps over the vertices, at one temperature."""
    for _ in range(sweeps):
        for vertex in range(len(cover.weights)):
            inside = cover.chosen.places[vertex] >= 0
            rise = cover.weights[vertex] - cover.stakes[vertex]
            rise = -rise if inside else rise
            if rise > 12 * temperature:
                continue
            if rise > 0 and rise > -temperature * np.log(uniform(cover.rng)):
                continue
            if inside:
                _unchoose(cover, vertex)
            else:
                _choose(cover, vertex)
            _keep_if_best(cover)
    cover.totals[MOVES] += sweeps * len(cover.weights)


@kernel
def weight_rows(cover: Cover, moves: int) -> None:
    """Stay just below the best weight, and trade vertices until no core is unmet."""
    for _ in range(moves):
        cover.totals[MOVES] += 1
        newest = -1
        if cover.unmet.size[0]:
            newest = _best_to_choose(cover, any_of(cover.unmet, cover.rng))
            _choose(cover, newest)
        _keep_if_best(cover)
        while cover.chosen.size[0] and cover.totals[WEIGHT] >= cover.totals[BEST_WEIGHT]:
            _unchoose(cover, _best_to_drop(cover, newest))
            _keep_if_best(cover)
        for core in cover.unmet.members[: cover.unmet.size[0]]:
            cover.penalties[core] += 1
            for vertex in row(cover.cores, core):
                cover.stakes[vertex] += 1


@inline
def _best_to_choose(cover: Cover, core: int) -> int:
    """The core's vertex with the highest stake for its weight; of equals, the longest unmoved."""
    best, best_value = row(cover.cores, core)[0], -1.0
    for vertex in row(cover.cores, core):
        value = cover.stakes[vertex] / cover.weights[vertex] if cover.may_return[vertex] else 0.0
        if value > best_value or (value == best_value and _older(cover, vertex, best)):
            best, best_value = vertex, value
    return best


@inline
def _best_to_drop(cover: Cover, spared: int) -> int:
    size = cover.chosen.size[0]
    best, best_value = cover.chosen.members[0], np.inf
    for place in range(min(size, _SAMPLE)):
        vertex = any_of(cover.chosen, cover.rng) if size > _SAMPLE else cover.chosen.members[place]
        value = cover.stakes[vertex] / cover.weights[vertex]
        if vertex != spared and (
            value < best_value or (value == best_value and _older(cover, vertex, best))
        ):
            best, best_value = vertex, value
    return best


@inline
def _older(cover: Cover, vertex: int, other: int) -> bool:
    return cover.moved_at[vertex] < cover.moved_at[other]
