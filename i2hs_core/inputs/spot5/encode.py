"""A SPOT5 day as a problem: an option for each shot, with cliques of conflicts as groups."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from i2hs_core.engines.packing.form import Capacity, Packing
from i2hs_core.inputs.spot5.read import RECORDER_UNITS, Day, Shot
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights

# Growing cliques may look at this many options in all, a few seconds' work. Then pairs stay pairs.
_CLIQUE_WORK = 30_000_000
# A photo with more cameras than this keeps them as a group of their own, outside the cliques.
_MOST_CAMERAS = 16


def encode(day: Day, previous: set[Shot] | None) -> tuple[list[Shot], Problem]:
    """The shot of each option, and the problem, whose cost is the profit forgone.

    After a previous plan, a kept shot earns and a new one costs one unit of the last decimal. A
    new shot of no profit could only lose, and is no option.
    """
    shots = [(name, camera) for name, photo in day.photos.items() for camera in photo.memory]
    if previous is not None:
        shots = [shot for shot in shots if day.photos[shot[0]].profit or shot in previous]
    number = {shot: option for option, shot in enumerate(shots)}
    photos = [
        [number[name, camera] for camera in photo.memory if (name, camera) in number]
        for name, photo in day.photos.items()
    ]
    decimals = 0 if previous is None else len(str(2 * len(day.photos)))
    weights = [day.photos[name].profit * 10**decimals for name, _ in shots]
    if previous is not None:
        changes = (1 if shot in previous else -1 for shot in shots)
        weights = [weight + change for weight, change in zip(weights, changes, strict=True)]

    conflicts = sorted(set(_conflicts(day, number)))
    rivals: list[set[int]] = [set() for _ in shots]
    few_cameras = [options for options in photos if len(options) <= _MOST_CAMERAS]
    for options in (*few_cameras, *(conflict for conflict in conflicts if len(conflict) == 2)):
        for option, rival in permutations(options, 2):
            rivals[option].add(rival)
    groups = [*_covering_cliques(rivals), *(own for own in photos if len(own) > _MOST_CAMERAS)]
    memory = np.array([day.photos[name].memory[camera] for name, camera in shots], np.int64)
    recorded = np.flatnonzero(memory).astype(np.int32)
    recorder = Capacity(recorded, memory[recorded], RECORDER_UNITS)
    attainable = sum(max((weights[option] for option in own), default=0) for own in photos)
    return shots, Problem.of_options(
        exact_weights(weights),
        Packing(Rows.of(groups), () if day.stated_limit is None else (recorder,)),
        Rows.of(conflict for conflict in conflicts if len(conflict) != 2),
        offset=attainable - sum(weights),
        decimals=decimals,
    )


def _conflicts(day: Day, number: dict[Shot, int]) -> Iterator[tuple[int, ...]]:
    """The sets of options that cannot all be chosen."""
    for constraint in day.constraints:
        for cameras in constraint.forbidden:
            options = {
                number.get(shot, -1) for shot in zip(constraint.photos, cameras, strict=True)
            }
            if -1 not in options:
                yield tuple(sorted(options))


def _covering_cliques(rivals: list[set[int]]) -> Iterator[list[int]]:
    """Maximal cliques that hold every pair of rivals, each grown towards pairs not yet held."""
    open_pairs, work = [set(others) for others in rivals], 0
    for seed in sorted(range(len(rivals)), key=lambda option: -len(rivals[option])):
        while fresh := open_pairs[seed]:
            clique, candidates = [seed], rivals[seed]
            while candidates and (len(clique) == 1 or work < _CLIQUE_WORK):
                work += len(candidates)
                clique.append(next(iter(fresh & candidates or candidates)))
                candidates = candidates & rivals[clique[-1]]
            for member in clique:
                open_pairs[member].difference_update(clique)
            yield sorted(clique)
