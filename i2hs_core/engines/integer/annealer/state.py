"""What the annealer's kernels share: the values, what each sum has to spare, and lists of moves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.integer.form import Milp
from i2hs_core.engines.integer.matrix import Matrix
from i2hs_core.engines.integer.objective import Objective
from i2hs_core.engines.integer.sums import OneSided, by_side
from i2hs_core.problem.rows import Flat, Floats, Integers, Mask, Rows
from i2hs_core.runtime.jit import Bag, Rng, inline, kernel, new_bag, new_rng, unsigned

LONGEST_CHAIN = 256
# The first lists hold all moves that raise a variable, that lower one, and that save cost. Then
# each sum has two: the moves that relieve it, and the saving ones that it may be in the way of.
RAISING, LOWERING, SAVING, OF_SUMS = range(4)
COST, BEST_COST = range(2)
MOVES, STEPS, PENDING, FREED, WORK, FEASIBLE, UPHILL, CLIMBED, COUNTERS = range(9)


class Moves(NamedTuple):
    """Lists of sides. In each, those that have room to rise come first, up to its end."""

    starts: Integers
    ends: Integers
    members: NDArray[np.int32]
    """Places in `lists_of`."""
    lists_of: Flat
    sides: NDArray[np.int32]
    coefficients: Integers
    slots: NDArray[np.int32]
    """These three are by place in `lists_of`: the side, its coefficient, its place in `members`."""
    listed: Mask


class Walk(NamedTuple):
    """The values as they stand, and the move that is being tried."""

    sums: OneSided
    objective: Objective
    moves: Moves
    room: Integers
    """How far each side can rise. That of a variable's negation is its value."""
    fields: Floats
    """The objective's slope in each variable."""
    slack: Integers
    weights: Floats
    """What each unit costs by which a sum passes its limit."""
    broken: Bag
    steps: Integers
    """Of the move: a side, and its rise."""
    pending: Integers
    """Sums that the move has made worse, each with the slack that it is owed."""
    freed: Integers
    """Sums that the move has given room."""
    moved: Integers
    """The last move that touched each variable."""
    best: Integers
    changed: Bag
    """The variables that may differ from `best`."""
    figures: Floats
    counters: Integers
    rng: Rng


def moves_of(milp: Milp) -> Moves:
    """With no side listed yet."""
    sums, size = milp.sums, 2 * len(milp.spans)
    of_side, sides = sums.of_side, np.arange(size)
    equal = milp.rows.rows.select(milp.least == milp.most).items
    saves = by_side(milp.costs < 0, milp.costs > 0)
    alone = saves & np.repeat(np.bincount(equal, minlength=size // 2) == 0, 2)
    owners, ruled = of_side.rows.owners, of_side.items > 0
    held = ruled & alone[owners]
    movers = np.concatenate((sides, sides[saves], owners[ruled] ^ 1, owners[held]), dtype=np.int32)
    lists = np.concatenate(
        (
            sides & 1,
            np.full(saves.sum(), SAVING),
            OF_SUMS + 2 * of_side.items[ruled],
            OF_SUMS + 2 * of_side.items[held] + 1,
        ),
        dtype=np.int32,
    )
    coefficients = np.ones(len(lists), np.int64)
    coefficients[size + saves.sum() :][: ruled.sum()] = of_side.coefficients[ruled]
    by_mover = Matrix.of(Rows.singles(movers), coefficients).transpose(size)
    lists_of = by_mover.rows.with_items(lists[by_mover.items])
    members = Matrix.of(Rows.singles(lists_of.items), coefficients)
    members = members.transpose(OF_SUMS + 2 * len(sums.limits))
    slots = np.empty_like(members.items)
    slots[members.items] = np.arange(len(slots), dtype=np.int32)
    return Moves(
        members.starts,
        members.starts[:-1].copy(),
        members.items,
        lists_of.flat,
        lists_of.owners,
        by_mover.coefficients,
        slots,
        np.zeros(size, np.bool_),
    )


def new_walk(
    sums: OneSided, objective: Objective, moves: Moves, weights: Floats, values: Integers, seed: int
) -> Walk:
    """Its costs count from that of `values`."""
    slack = sums.limits - sums.terms.times(by_side(values, -values))
    walk = Walk(
        sums=sums,
        objective=objective,
        moves=moves,
        room=by_side(sums.spans - values, values),
        fields=objective.fields(values),
        slack=slack,
        weights=weights,
        broken=new_bag(slack < 0),
        steps=np.zeros((LONGEST_CHAIN, 2), np.int64),
        pending=np.zeros((4 * LONGEST_CHAIN, 2), np.int64),
        freed=np.zeros(4 * LONGEST_CHAIN, np.int64),
        moved=np.zeros(len(values), np.int64),
        best=values.copy(),
        changed=new_bag(np.zeros(len(values), np.bool_)),
        figures=np.array([0, np.inf]),
        counters=np.zeros(COUNTERS, np.int64),
        rng=new_rng(seed),
    )
    _list_all(walk)
    return walk


@inline
def relist(walk: Walk, side: int) -> None:
    """Put a side among those with room to rise, or take it out."""
    moves, wanted = walk.moves, walk.room[side] > 0
    if moves.listed[side] == wanted:
        return
    moves.listed[side] = wanted
    first, end = moves.lists_of.starts[side], moves.lists_of.starts[side + 1]
    for member in range(unsigned(first), unsigned(end)):
        listing = moves.lists_of.items[member]
        border = moves.ends[listing] if wanted else moves.ends[listing] - 1
        moves.ends[listing] = border + 1 if wanted else border
        other, slot = moves.members[border], moves.slots[member]
        moves.members[slot], moves.slots[other] = other, slot
        moves.members[border], moves.slots[member] = member, border


@kernel
def _list_all(walk: Walk) -> None:
    for side in range(len(walk.room)):
        relist(walk, side)
