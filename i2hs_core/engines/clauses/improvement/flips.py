"""The flips of local search over whole assignments.

`weighted_flips` is clause weighting in the manner of SPB-MaxSAT (Zheng et al., 2024): at a local
optimum each false hard clause gains weight, and so does the cost as a whole if it is no better than
the best. `annealing_sweeps` is simulated annealing with the weights as they stand.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.rows import Flat, Floats, Mask, Rows
from i2hs_core.runtime.jit import (
    Bag,
    Rng,
    any_of,
    below,
    drop,
    inline,
    kernel,
    new_bag,
    new_rng,
    put,
    row,
    uniform,
)

# The best of this many improving flips is taken.
_SAMPLE = 32
# The cost's weight grows faster than linearly, so that it can catch up with the hard clauses'.
_SOFT_FACTOR_GROWTH = 1.001
# With no hard clause, a false soft one gains this share of a hard step, up to this many times its
# cost. That keeps it moving through a circuit, where it may meet another and both vanish.
_SOFT_STEP, _MOST_SOFT_GROWTH = 0.03, 2.4
# Sums of floats drift; a gain below this share of the mean weight is none.
_NO_GAIN = 1e-7
HARD, SOFT = range(2)
COST, BEST_COST, SOFT_FACTOR, FLIPS = range(4)


class Occurrences(NamedTuple):
    """The hard clauses, then the soft. Variable `v` is literal `2v`, its negation `2v + 1`."""

    clauses: Flat
    clauses_of: Flat
    num_hard: int
    soft_variables: NDArray[np.int32]


class FlipState(NamedTuple):
    """An assignment, and what a flip of each variable would gain.

    `gains[v, HARD]` and `gains[v, SOFT]` are the weights that the flip would make true, less those
    that it would make false. `improving` holds the variables for which hard + soft factor × soft >
    0.
    """

    values: Mask
    weights: Floats
    costs: Floats
    """The weights as they were at first."""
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
    rng: Rng


def new_occurrences(hard: Rows, soft: Rows, num_variables: int) -> Occurrences:
    signed = hard + soft
    clauses = signed.with_items(2 * np.abs(signed.items) - 2 + (signed.items < 0))
    soft_variables = np.unique(np.abs(soft.items) - 1)
    return Occurrences(
        clauses.flat, clauses.transpose(2 * num_variables).flat, len(hard), soft_variables
    )


def new_flip_state(
    occurrences: Occurrences, weights: Floats, values: Mask, best_cost: float, seed: int
) -> FlipState:
    """A local search from `values` that keeps any model cheaper than `best_cost`."""
    no_clause, no_variable = np.zeros(len(weights), np.bool_), np.zeros(len(values), np.bool_)
    state = FlipState(
        values=values.copy(),
        weights=weights,
        costs=weights.copy(),
        gains=np.zeros((len(values), 2)),
        true_counts=no_clause.astype(np.int32),
        true_variables=no_clause.astype(np.int32),
        false_hard=new_bag(no_clause),
        false_soft=new_bag(no_clause),
        improving=new_bag(no_variable),
        flipped_at=np.zeros(len(values)),
        best=values.copy(),
        totals=np.array([0.0, best_cost, 1.0, 0.0]),
        rng=new_rng(seed),
    )
    _survey(occurrences, state)
    return state


@kernel
def _survey(occurrences: Occurrences, state: FlipState) -> None:
    for clause in range(len(state.weights)):
        for literal in row(occurrences.clauses, clause):
            if state.values[literal >> 1] != literal & 1:
                state.true_counts[clause] += 1
                state.true_variables[clause] ^= literal >> 1
        kind = SOFT if clause >= occurrences.num_hard else HARD
        if state.true_counts[clause] == 0:
            _falsify(occurrences, state, clause, kind)
        elif state.true_counts[clause] == 1:
            _credit(state, state.true_variables[clause], kind, -state.weights[clause])


@inline
def _gain(state: FlipState, variable: int) -> float:
    return state.gains[variable, HARD] + state.totals[SOFT_FACTOR] * state.gains[variable, SOFT]


@inline
def _classify(state: FlipState, variable: int) -> None:
    improves = _gain(state, variable) > _NO_GAIN * state.totals[SOFT_FACTOR]
    if improves != (state.improving.places[variable] >= 0):
        if improves:
            put(state.improving, variable)
        else:
            drop(state.improving, variable)


@inline
def _credit(state: FlipState, variable: int, kind: int, weight: float) -> None:
    state.gains[variable, kind] += weight
    _classify(state, variable)


@inline
def _credit_all(
    occurrences: Occurrences, state: FlipState, clause: int, kind: int, weight: float
) -> None:
    for literal in row(occurrences.clauses, clause):
        _credit(state, literal >> 1, kind, weight)


@inline
def _falsify(occurrences: Occurrences, state: FlipState, clause: int, kind: int) -> None:
    _credit_all(occurrences, state, clause, kind, state.weights[clause])
    if kind == HARD:
        put(state.false_hard, clause)
    else:
        put(state.false_soft, clause)
        state.totals[COST] += state.costs[clause]


@inline
def _satisfy(occurrences: Occurrences, state: FlipState, clause: int, kind: int) -> None:
    _credit_all(occurrences, state, clause, kind, -state.weights[clause])
    if kind == HARD:
        drop(state.false_hard, clause)
    else:
        drop(state.false_soft, clause)
        state.totals[COST] -= state.costs[clause]


@inline
def _flip(occurrences: Occurrences, state: FlipState, variable: int) -> None:
    hard_gain, soft_gain = state.gains[variable, HARD], state.gains[variable, SOFT]
    made_true = 2 * variable + state.values[variable]
    state.values[variable] = not state.values[variable]
    for clause in row(occurrences.clauses_of, made_true):
        kind = SOFT if clause >= occurrences.num_hard else HARD
        if state.true_counts[clause] == 0:
            _satisfy(occurrences, state, clause, kind)
        elif state.true_counts[clause] == 1:
            _credit(state, state.true_variables[clause], kind, state.weights[clause])
        state.true_counts[clause] += 1
        state.true_variables[clause] ^= variable
    for clause in row(occurrences.clauses_of, made_true ^ 1):
        kind = SOFT if clause >= occurrences.num_hard else HARD
        state.true_counts[clause] -= 1
        state.true_variables[clause] ^= variable
        if state.true_counts[clause] == 0:
            _falsify(occurrences, state, clause, kind)
        elif state.true_counts[clause] == 1:
            _credit(state, state.true_variables[clause], kind, -state.weights[clause])
    state.gains[variable, HARD], state.gains[variable, SOFT] = -hard_gain, -soft_gain
    _classify(state, variable)
    state.totals[FLIPS] += 1
    state.flipped_at[variable] = state.totals[FLIPS]


@inline
def _keep_if_best(state: FlipState) -> None:
    """Called before a flip for the worse, so that a long descent is copied only once."""
    if state.false_hard.size[0] == 0 and state.totals[COST] < state.totals[BEST_COST] - _NO_GAIN:
        state.totals[BEST_COST] = state.totals[COST]
        for variable in range(len(state.values)):
            state.best[variable] = state.values[variable]


@inline
def _better(state: FlipState, variable: int, other: int) -> int:
    """The variable with the higher gain; of equals, the one flipped longer ago."""
    lead = _gain(state, variable) - _gain(state, other)
    older = state.flipped_at[variable] < state.flipped_at[other]
    return variable if lead > 0 or (lead == 0 and older) else other


@kernel
def weighted_flips(
    occurrences: Occurrences, state: FlipState, hard_step: float, flips: int
) -> None:
    for _ in range(flips):
        size = state.improving.size[0]
        if size:
            variable = any_of(state.improving, state.rng)
            for place in range(min(size, _SAMPLE)):
                pick = below(state.rng, size) if size > _SAMPLE else place
                variable = _better(state, state.improving.members[pick], variable)
        elif state.false_hard.size[0] or state.false_soft.size[0]:
            variable = _escape(occurrences, state, hard_step)
        else:
            break
        if state.gains[variable, HARD] < 0 or state.gains[variable, SOFT] < 0:
            _keep_if_best(state)
        _flip(occurrences, state, variable)
    _keep_if_best(state)


@inline
def _escape(occurrences: Occurrences, state: FlipState, hard_step: float) -> int:
    """Shift the weights at a local optimum, and name the best variable of some false clause."""
    _keep_if_best(state)
    for clause in state.false_hard.members[: state.false_hard.size[0]]:
        state.weights[clause] += hard_step
        _credit_all(occurrences, state, clause, HARD, hard_step)
    if not occurrences.num_hard:
        for clause in state.false_soft.members[: state.false_soft.size[0]]:
            if state.weights[clause] < _MOST_SOFT_GROWTH * state.costs[clause]:
                step = _SOFT_STEP * hard_step * state.costs[clause]
                state.weights[clause] += step
                _credit_all(occurrences, state, clause, SOFT, step)
    elif state.totals[COST] >= state.totals[BEST_COST] - _NO_GAIN:
        state.totals[SOFT_FACTOR] = _SOFT_FACTOR_GROWTH * (state.totals[SOFT_FACTOR] + 1)
        for variable in occurrences.soft_variables:
            _classify(state, variable)
    if state.false_hard.size[0]:
        literals = row(occurrences.clauses, any_of(state.false_hard, state.rng))
    else:
        literals = row(occurrences.clauses, any_of(state.false_soft, state.rng))
    best = literals[0] >> 1
    for literal in literals:
        best = _better(state, literal >> 1, best)
    return best


@kernel
def tabu_flips(occurrences: Occurrences, state: FlipState, tenure: int, flips: int) -> None:
    """Always the best flip, but for the last few variables, unless it brings the best cost yet."""
    totals = state.totals
    for _ in range(flips):
        recent = totals[FLIPS] - tenure - below(state.rng, tenure)
        record = totals[COST] - totals[BEST_COST] + _NO_GAIN
        best, highest = below(state.rng, len(state.values)), -np.inf
        for variable in range(len(state.values)):
            gain = state.gains[variable, SOFT]
            if gain > highest and (state.flipped_at[variable] <= max(recent, 0) or gain > record):
                best, highest = variable, gain
        if highest < 0:
            _keep_if_best(state)
        _flip(occurrences, state, best)
    _keep_if_best(state)


@kernel
def annealing_sweeps(
    occurrences: Occurrences, state: FlipState, temperature: float, sweeps: int
) -> None:
    for _ in range(sweeps):
        for variable in range(len(state.values)):
            loss = -_gain(state, variable)
            if loss > 12 * temperature:
                continue
            if loss <= 0 or loss < -temperature * np.log(uniform(state.rng)):
                if loss > 0:
                    _keep_if_best(state)
                _flip(occurrences, state, variable)
    _keep_if_best(state)
