"""The variables of a formula that must change together for a soft clause to be won.

A clause is *open* once all its true literals are free. Flipping those breaks it, so its other
variables are the next to be freed, as in an ejection chain.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.engines.clauses.form import Formula
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows, distinct

# A round frees at most this share of the size, so that chains grow long as well as wide.
_SHARE_A_ROUND = 1 / 12
# Rounds cost a tenth of a millisecond each, and through a circuit they could go on for long.
_MOST_ROUNDS = 400
# A chain starts from so many false soft clauses, and twice as many each time that it runs out.
_FIRST_SEEDS = 2


class Vicinity(NamedTuple):
    """The open clauses, with only the literals of the `free` variables."""

    free: Indices
    hard: Rows
    soft: Rows
    vertices: Indices
    """Of the soft clauses."""
    whole: bool
    """Every false soft clause has been followed to the end."""


class Vicinities:
    def __init__(self, formula: Formula) -> None:
        self._num_hard, self._clauses = len(formula.hard), formula.hard + formula.soft
        self._weights = formula.weights.astype(np.float64)
        size, literals = len(formula.variables), self._clauses.items
        codes = 2 * (np.abs(literals) - 1) + (literals > 0)
        self._holders = self._clauses.with_items(codes).transpose(2 * size)

    def around(self, assignment: Mask, size: int, random: np.random.Generator) -> Vicinity:
        truth = np.concatenate(([False], assignment, ~assignment[::-1]))
        held = self._clauses.count(truth[self._clauses.items])
        free, whole = self._grow(assignment, held, size, random)
        touched = self._holders.take(np.append(2 * free, 2 * free + 1)).items
        return self._without_forced(free, distinct(touched[held[touched] == 0]), truth, whole)

    def _grow(
        self, assignment: Mask, held: Integers, size: int, random: np.random.Generator
    ) -> tuple[Indices, bool]:
        """`held` counts each clause's true literals that are not free, before and after."""
        false = np.flatnonzero(held[self._num_hard :] == 0)
        # The heavier a clause, the sooner its turn is likely to come.
        luck = random.exponential(size=len(false)) / np.sqrt(self._weights[false].clip(min=1))
        seeds, count = self._num_hard + false[np.argsort(luck)], _FIRST_SEEDS
        seen, freed = np.zeros(len(assignment), np.bool_), [np.zeros(0, np.int64)]
        opened, waiting, room = seeds[:0], seeds[:0], size
        for _ in range(_MOST_ROUNDS):
            if not len(waiting) + len(opened):
                opened, seeds, count = seeds[:count], seeds[count:], 2 * count
            found = distinct(np.abs(self._clauses.take(opened).items).astype(np.int64) - 1)
            waiting = random.permutation(np.append(waiting, found[~seen[found]]))
            seen[found] = True
            taken, waiting = np.split(waiting, [min(room, 1 + int(_SHARE_A_ROUND * size))])
            losing = self._holders.take(2 * taken + assignment[taken]).items
            np.subtract.at(held, losing, 1)
            opened, room = distinct(losing[held[losing] == 0]), room - len(taken)
            freed.append(taken)
            if (whole := not len(waiting) + len(opened) + len(seeds)) or not room:
                break
        return np.sort(np.concatenate(freed)), whole

    def _without_forced(self, free: Indices, opened: Indices, truth: Mask, whole: bool) -> Vicinity:
        """A hard clause with one free literal holds that variable, which may close others."""
        is_free = np.zeros(len(truth) // 2 + 1, np.bool_)
        is_free[free + 1] = True
        rows = self._clauses.take(opened)
        for _ in range(_MOST_ROUNDS):
            movable = is_free[np.abs(rows.items)]
            kept = (rows.count(truth[rows.items] & ~movable) == 0) & (rows.count(movable) > 0)
            rows, opened = rows.filter(movable).select(kept), opened[kept]
            forced = np.abs(rows.select((rows.sizes == 1) & (opened < self._num_hard)).items)
            if not len(forced):
                break
            is_free[forced] = False
        hard, free = opened < self._num_hard, distinct(np.abs(rows.items)) - 1
        vertices = opened[~hard] - self._num_hard
        return Vicinity(free, rows.select(hard), rows.select(~hard), vertices, whole)
