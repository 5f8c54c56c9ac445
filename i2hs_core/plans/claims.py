"""Claims on resources that serve one at a time: stations, satellites and requests."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from i2hs_core.problem.cliques import interval_cliques
from i2hs_core.problem.rows import Indices, Mask, Rows

Positions = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Claims:
    """Claim `i` holds `resource[i]` from `start[i]` to `end[i]`. To touch is not to collide."""

    resource: Indices
    start: Positions
    end: Positions

    @classmethod
    def for_good(cls, resource: Indices) -> Claims:
        """Any two claims on the same resource collide."""
        return cls(resource, np.zeros(len(resource), np.int64), np.ones(len(resource), np.int64))

    def __len__(self) -> int:
        return len(self.resource)

    def __getitem__(self, which: Indices | Mask) -> Claims:
        return Claims(self.resource[which], self.start[which], self.end[which])

    def cliques(self, most: int) -> Rows | None:
        """The maximal sets of claims that all collide, or None if they have over `most` members."""
        moments, first, past = interval_cliques(*_on_one_line(self))
        if (past - first).sum() > most:
            return None
        cliques = Rows.ranges(first, past).transpose(len(moments))
        return cliques.select(cliques.sizes > 1)

    def colliding_pair(self) -> tuple[int, int] | None:
        start, end = _on_one_line(self)
        order = np.argsort(start, kind="stable")
        for place in np.flatnonzero(start[order[1:]] < end[order[:-1]]):
            return int(order[place]), int(order[place + 1])
        return None

    def against(self, others: Claims) -> Collisions:
        both = Claims(
            np.concatenate((self.resource, others.resource)),
            np.concatenate((self.start, others.start)),
            np.concatenate((self.end, others.end)),
        )
        (start, other_start), (end, other_end) = (
            np.split(line, [len(self)]) for line in _on_one_line(both)
        )
        order = np.argsort(other_start, kind="stable")
        first = np.searchsorted(np.maximum.accumulate(other_end[order]), start, side="right")
        return Collisions(order, first, np.searchsorted(other_start[order], end))


@dataclass(frozen=True, eq=False)
class Collisions:
    """Which other claims each claim runs into.

    If the others collide among themselves, only the first that is listed is sure to be one.
    """

    order: Positions
    first: Positions
    past: Positions

    @property
    def any(self) -> Mask:
        return self.first < self.past

    def __getitem__(self, claim: int) -> list[int]:
        others: list[int] = self.order[self.first[claim] : self.past[claim]].tolist()
        return others


def _on_one_line(claims: Claims) -> tuple[Positions, Positions]:
    """Starts and ends with the resources laid end to end, so that one sort serves them all."""
    moments, ranks = np.unique(np.concatenate((claims.start, claims.end)), return_inverse=True)
    base = claims.resource.astype(np.int64) * len(moments)
    return base + ranks[: len(claims)], base + ranks[len(claims) :]
