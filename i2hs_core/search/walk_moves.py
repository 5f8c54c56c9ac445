"""The moves of local search over whole assignments.

`climb` is clause weighting in the manner of SPB-MaxSAT (Zheng et al., 2024): at a local optimum
each false hard clause gains weight, and so does the cost as a whole if it is no better than the
best. `shake` is simulated annealing with the weights as they stand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.jit import (
    Bag,
    Dice,
    any_of,
    below,
    drop,
    inline,
    kernel,
    new_bag,
    new_dice,
    put,
    row,
    uniform,
)
from i2hs_core.rows import Flat, Floats, Mask, Rows

# The best of this many improving flips is taken.
_SAMPLE = 32
# The cost's weight grows faster than linearly, so that it can catch up with the hard clauses'.
_URGE_GROWTH = 1.001
# Sums of floats drift; a gain below this share of the mean weight is none.
_NO_GAIN = 1e-7
HARD, SOFT = range(2)
COST, BEST_COST, URGE, FLIPS = range(4)


class Terrain(NamedTuple):
    """The hard clauses, then the soft. Variable `v` is literal `2v`, its negation `2v + 1`."""

    clauses: Flat
    clauses_of: Flat
    num_hard: int
    soft_variables: NDArray[np.int32]


class Walk(NamedTuple):
    """An assignment, and what a flip of each variable would gain.

    `gains[v, HARD]` and `gains[v, SOFT]` are the weights that the flip would make true, less those
    that it would make false. `improving` holds the variables for which hard + urge × soft > 0.
    """

    values: Mask
    weights: Floats
    gains: Floats
    true_counts: NDArray[np.int32]
    true_variables: NDArray[np.int32]
    """The exclusive or of the variables that make each clause true."""
    false_hard: Bag
    false_soft: Bag
    improving: Bag
    flipped_at: Floats
    best: Mask
    totals: Floats
    dice: Dice


def new_terrain(hard: Rows, soft: Rows, num_variables: int) -> Terrain:
    signed = hard + soft
    clauses = signed.with_items(2 * np.abs(signed.items) - 2 + (signed.items < 0))
    soft_variables = np.unique(np.abs(soft.items) - 1)
    return Terrain(
        clauses.flat, clauses.transpose(2 * num_variables).flat, len(hard), soft_variables
    )


def new_walk(terrain: Terrain, weights: Floats, values: Mask, best_cost: float, seed: int) -> Walk:
    """A walk from `values` that keeps any model cheaper than `best_cost`."""
    no_clause, no_variable = np.zeros(len(weights), np.bool_), np.zeros(len(values), np.bool_)
    walk = Walk(
        values=values.copy(),
        weights=weights,
        gains=np.zeros((len(values), 2)),
        true_counts=no_clause.astype(np.int32),
        true_variables=no_clause.astype(np.int32),
        false_hard=new_bag(no_clause),
        false_soft=new_bag(no_clause),
        improving=new_bag(no_variable),
        flipped_at=np.zeros(len(values)),
        best=values.copy(),
        totals=np.array([0.0, best_cost, 1.0, 0.0]),
        dice=new_dice(seed),
    )
    _survey(terrain, walk)
    return walk


@kernel
def _survey(terrain: Terrain, walk: Walk) -> None:
    for clause in range(len(walk.weights)):
        for literal in row(terrain.clauses, clause):
            if walk.values[literal >> 1] != literal & 1:
                walk.true_counts[clause] += 1
                walk.true_variables[clause] ^= literal >> 1
        kind = SOFT if clause >= terrain.num_hard else HARD
        if walk.true_counts[clause] == 0:
            _falsify(terrain, walk, clause, kind)
        elif walk.true_counts[clause] == 1:
            _credit(walk, walk.true_variables[clause], kind, -walk.weights[clause])


@inline
def _gain(walk: Walk, variable: int) -> float:
    return walk.gains[variable, HARD] + walk.totals[URGE] * walk.gains[variable, SOFT]


@inline
def _classify(walk: Walk, variable: int) -> None:
    improves = _gain(walk, variable) > _NO_GAIN * walk.totals[URGE]
    if improves != (walk.improving.places[variable] >= 0):
        if improves:
            put(walk.improving, variable)
        else:
            drop(walk.improving, variable)


@inline
def _credit(walk: Walk, variable: int, kind: int, weight: float) -> None:
    walk.gains[variable, kind] += weight
    _classify(walk, variable)


@inline
def _credit_all(terrain: Terrain, walk: Walk, clause: int, kind: int, weight: float) -> None:
    for literal in row(terrain.clauses, clause):
        _credit(walk, literal >> 1, kind, weight)


@inline
def _falsify(terrain: Terrain, walk: Walk, clause: int, kind: int) -> None:
    _credit_all(terrain, walk, clause, kind, walk.weights[clause])
    if kind == HARD:
        put(walk.false_hard, clause)
    else:
        put(walk.false_soft, clause)
        walk.totals[COST] += walk.weights[clause]


@inline
def _satisfy(terrain: Terrain, walk: Walk, clause: int, kind: int) -> None:
    _credit_all(terrain, walk, clause, kind, -walk.weights[clause])
    if kind == HARD:
        drop(walk.false_hard, clause)
    else:
        drop(walk.false_soft, clause)
        walk.totals[COST] -= walk.weights[clause]


@inline
def _flip(terrain: Terrain, walk: Walk, variable: int) -> None:
    hard_gain, soft_gain = walk.gains[variable, HARD], walk.gains[variable, SOFT]
    made_true = 2 * variable + walk.values[variable]
    walk.values[variable] = not walk.values[variable]
    for clause in row(terrain.clauses_of, made_true):
        kind = SOFT if clause >= terrain.num_hard else HARD
        if walk.true_counts[clause] == 0:
            _satisfy(terrain, walk, clause, kind)
        elif walk.true_counts[clause] == 1:
            _credit(walk, walk.true_variables[clause], kind, walk.weights[clause])
        walk.true_counts[clause] += 1
        walk.true_variables[clause] ^= variable
    for clause in row(terrain.clauses_of, made_true ^ 1):
        kind = SOFT if clause >= terrain.num_hard else HARD
        walk.true_counts[clause] -= 1
        walk.true_variables[clause] ^= variable
        if walk.true_counts[clause] == 0:
            _falsify(terrain, walk, clause, kind)
        elif walk.true_counts[clause] == 1:
            _credit(walk, walk.true_variables[clause], kind, -walk.weights[clause])
    walk.gains[variable, HARD], walk.gains[variable, SOFT] = -hard_gain, -soft_gain
    _classify(walk, variable)
    walk.totals[FLIPS] += 1
    walk.flipped_at[variable] = walk.totals[FLIPS]


@inline
def _keep_if_best(walk: Walk) -> None:
    """Called where the walk is about to get worse, so that a long descent is copied only once."""
    if walk.false_hard.size[0] == 0 and walk.totals[COST] < walk.totals[BEST_COST] - _NO_GAIN:
        walk.totals[BEST_COST] = walk.totals[COST]
        for variable in range(len(walk.values)):
            walk.best[variable] = walk.values[variable]


@inline
def _better(walk: Walk, variable: int, other: int) -> int:
    """The variable with the higher gain; of equals, the one flipped longer ago."""
    lead = _gain(walk, variable) - _gain(walk, other)
    older = walk.flipped_at[variable] < walk.flipped_at[other]
    return variable if lead > 0 or (lead == 0 and older) else other


@kernel
def climb(terrain: Terrain, walk: Walk, hard_step: float, flips: int) -> None:
    for _ in range(flips):
        size = walk.improving.size[0]
        if size:
            variable = any_of(walk.improving, walk.dice)
            for place in range(min(size, _SAMPLE)):
                pick = below(walk.dice, size) if size > _SAMPLE else place
                variable = _better(walk, walk.improving.members[pick], variable)
        elif walk.false_hard.size[0] or walk.false_soft.size[0]:
            variable = _escape(terrain, walk, hard_step)
        else:
            break
        if walk.gains[variable, HARD] < 0 or walk.gains[variable, SOFT] < 0:
            _keep_if_best(walk)
        _flip(terrain, walk, variable)
    _keep_if_best(walk)


@inline
def _escape(terrain: Terrain, walk: Walk, hard_step: float) -> int:
    """Shift the weights at a local optimum, and name the best variable of some false clause."""
    _keep_if_best(walk)
    for clause in walk.false_hard.members[: walk.false_hard.size[0]]:
        walk.weights[clause] += hard_step
        _credit_all(terrain, walk, clause, HARD, hard_step)
    if terrain.num_hard and walk.totals[COST] >= walk.totals[BEST_COST] - _NO_GAIN:
        walk.totals[URGE] = _URGE_GROWTH * (walk.totals[URGE] + 1)
        for variable in terrain.soft_variables:
            _classify(walk, variable)
    if walk.false_hard.size[0]:
        literals = row(terrain.clauses, any_of(walk.false_hard, walk.dice))
    else:
        literals = row(terrain.clauses, any_of(walk.false_soft, walk.dice))
    best = literals[0] >> 1
    for literal in literals:
        best = _better(walk, literal >> 1, best)
    return best


@kernel
def shake(terrain: Terrain, walk: Walk, temperature: float, sweeps: int) -> None:
    for _ in range(sweeps):
        for variable in range(len(walk.values)):
            loss = -_gain(walk, variable)
            if loss > 12 * temperature:
                continue
            if loss <= 0 or loss < -temperature * np.log(uniform(walk.dice)):
                if loss > 0:
                    _keep_if_best(walk)
                _flip(terrain, walk, variable)
    _keep_if_best(walk)
