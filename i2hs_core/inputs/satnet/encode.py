"""A week's options as a problem, whose cost is the score forgone.

The problem counts in whole numbers and rounds only downwards, so no plan costs less than its model,
and a bound on the problem holds for the score itself.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from i2hs_core.engines.packing.form import Capacity, Charge, Packing
from i2hs_core.errors import InputError
from i2hs_core.inputs.satnet.options import Options
from i2hs_core.inputs.satnet.read import SHORTEST_PIECE, Request
from i2hs_core.inputs.satnet.score import WeekScore
from i2hs_core.problem.cliques import interval_cliques
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Integers, Mask, Rows, spread

# A charge counts time in steps that divide its tracks, if it can. Short steps suffer from rounding,
# and long ones mislead the annealer, which takes the next step for the slope.
_SHORTEST_STEP, _LONGEST_STEP = 60, 300
# Steps are longer still if that keeps a table to this length.
_MOST_STEPS = 12_000
# Times stay below this, so a lane and a time make one sortable number.
_LANE = 2**36
_MOST_ITEMS = 50_000_000


def encode(options: Options, score: WeekScore, kept: Mask | None) -> Problem:
    """After a previous plan, a kept track earns and a new one costs a unit of the last decimal."""
    requests, bonus = options.week.requests, math.floor(score.bonus)
    halved = np.array([_splits_in_two(one) and bonus % 2 == 0 for one in requests], np.bool_)
    bonuses = np.where(options.is_piece, halved[options.request] * (bonus // 2), bonus)
    weights = options.off - options.on + bonuses
    attainable = sum(request.wanted + bonus for request in requests)
    decimals = 0
    if kept is not None:
        most_tracks = sum(max(1, request.wanted // SHORTEST_PIECE) for request in requests)
        decimals = len(str(most_tracks + max(most_tracks, int(kept.sum()))))
        weights = weights * 10**decimals + np.where(kept, 1, -1)
        attainable = attainable * 10**decimals + int(kept.sum())
    charges: list[Charge] = []
    if bonus:
        charges += _first_piece_bonuses(options, ~halved, bonus * 10**decimals)
        attainable -= len(charges) * bonus * 10**decimals
    # The annealer's estimates follow an option's last charge, and a mission's matters most.
    if score.bonus:
        charges += _mission_charges(options, score, 10**decimals)
    packing = Packing(_groups(options), tuple(_split_requests(options)), tuple(charges))
    offset = attainable - sum(weights.tolist())
    return Problem.of_options(weights, packing, offset=offset, decimals=decimals)


def _splits_in_two(request: Request) -> bool:
    """Whether one piece is too little and three are too much, so each earns half the bonus."""
    return request.wanted - SHORTEST_PIECE < request.minimum and request.wanted < 3 * SHORTEST_PIECE


def _first_piece_bonuses(options: Options, among: Mask, bonus: int) -> Iterator[Charge]:
    """However many pieces serve a request, they earn one bonus: a charge that the first lifts."""
    for applies, own in zip(among, _members(options.request), strict=False):
        if applies and len(pieces := own[options.is_piece[own]]):
            yield Charge(pieces, np.ones(len(pieces), np.int64), np.array([bonus, 0]))


def _groups(options: Options) -> Rows:
    """A request has one whole track at most, its pieces do not overlap, nor do an antenna's."""
    count, piece = len(options.week.requests), options.is_piece
    names = sorted({antenna for array in options.arrays for antenna in array})
    lanes = {name: 2 * count + place for place, name in enumerate(names)}
    antennas = Rows.of([lanes[name] for name in array] for array in options.arrays)
    user, place = spread(antennas.starts[options.array], antennas.starts[options.array + 1])
    on_antenna = antennas.items[place].astype(np.int64) * _LANE
    on_request = (options.request + count * piece) * _LANE
    starts = on_antenna + (options.on - options.each("setup"))[user]
    ends = on_antenna + (options.off + options.each("teardown"))[user]
    user = np.concatenate((np.arange(len(options)), user))
    starts = np.concatenate((on_request + np.where(piece, options.on, 0), starts))
    ends = np.concatenate((on_request + np.where(piece, options.off, 1), ends))

    moments, first, end = interval_cliques(starts, ends)
    if (end - first).sum() > _MOST_ITEMS:
        cause = "its view periods overlap in too many ways; plan a shorter period"
        raise InputError(options.week.file, None, cause)
    groups = Rows.ranges(first, end).transpose(len(moments))
    return groups.with_items(user.astype(np.int32)[groups.items])


def _split_requests(options: Options) -> Iterator[Capacity]:
    """Pieces add up to between a request's minimum and its duration. A whole track fills it."""
    lengths = options.off - options.on
    for request, own in zip(options.week.requests, _members(options.request), strict=False):
        if options.is_piece[own].any():
            amounts = np.where(options.is_piece[own], lengths[own], request.wanted)
            yield Capacity(own, amounts, request.wanted, request.minimum)


def _mission_charges(options: Options, score: WeekScore, unit: int) -> Iterator[Charge]:
    numbers = {mission: number for number, mission in enumerate(score.asked)}
    missions = np.array([numbers[str(request.mission)] for request in options.week.requests], int)
    lengths = options.off - options.on
    members = _members(missions[options.request], len(numbers))
    for wanted, own in zip(score.asked.values(), members, strict=True):
        exact = int(np.gcd.reduce(lengths[own], initial=_LONGEST_STEP))
        step = max(exact, _SHORTEST_STEP, -(-wanted // _MOST_STEPS))
        unmet = np.maximum(1 - np.arange(0, wanted + step, step) / wanted, 0)
        rounded = np.floor(score.charge(unmet)).astype(np.int64)
        # With its steepest steps first the table is convex again, and nowhere higher.
        costs = np.append(np.cumsum(np.sort(-np.diff(rounded)))[::-1], 0)
        yield Charge(own, -(-lengths[own] // step), costs * unit)


def _members(labels: Integers, count: int = 0) -> Iterator[NDArray[np.int32]]:
    """For each label below `count` or up to the last one in use, the options that bear it."""
    rows = Rows.singles(labels).transpose(count)
    return (rows[label] for label in range(len(rows)))
