"""The question that I²HS asks an IPU: which vertices to give up so that every core is met."""

from __future__ import annotations

import zlib
from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from i2hs_core.ipu.program import Forms, Program, penalties_above, per_row, scale_weights
from i2hs_core.problem.rows import Floats, Mask, Rows
from i2hs_core.problem.weights import Weights


@dataclass(frozen=True, eq=False)
class Hypergraph:
    """Weighted vertices, numbered from 0, and cores: non-empty rows of distinct vertices.

    A hitting set is a mask over the vertices. `offset` is the weight that was settled before the
    question was put.
    """

    weights: Weights
    cores: Rows
    offset: int = field(default=0, kw_only=True)

    @property
    def num_vertices(self) -> int:
        return len(self.weights)

    @property
    def num_cores(self) -> int:
        return len(self.cores)

    @property
    def fingerprint(self) -> Hashable:
        weights, cores = self.weights, self.cores
        exact = repr(weights.tolist()).encode() if weights.dtype == object else weights.tobytes()
        sums = (zlib.crc32(data) for data in (exact, cores.starts.data, cores.items.data))
        return self.offset, len(cores.items), *sums

    @cached_property
    def cores_of(self) -> Rows:
        """For each vertex, the cores that hold it."""
        return self.cores.transpose(self.num_vertices)

    @cached_property
    def links(self) -> Rows:
        """The sets of vertices that bear on each other."""
        return self.cores

    @cached_property
    def links_of(self) -> Rows:
        return self.links.transpose(self.num_vertices)

    def is_hit_by(self, hitting: Mask) -> bool:
        return bool(self.cores.count(hitting[self.cores.items]).all())

    def weight(self, hitting: Mask) -> int:
        """The exact weight of a set of vertices."""
        return self.offset + int(self.weights[hitting].sum())

    def used_by(self, hitting: Mask) -> Mask:
        """The few vertices that an answer is made of."""
        return hitting

    def merits(self) -> Floats:
        """How likely each vertex is to be used by a good answer."""
        met = np.bincount(self.cores.items, minlength=self.num_vertices)
        return met / np.maximum(self.weights.astype(np.float64), 0.5)

    def among(self, free: Mask, held: Mask) -> tuple[Hypergraph, Mask]:
        """The graph of the free vertices that have a choice, while the others are as in `held`."""
        cores, free = self._open_cores(free, held)
        # A vertex of the held set stays free even with no core to meet: it can be dropped.
        free &= held | (np.bincount(cores.items, minlength=len(free)) > 0)
        numbers = np.cumsum(free) - 1
        return Hypergraph(self.weights[free], cores.with_items(numbers[cores.items])), free

    def program(self, precision: int = 53, near: Mask | None = None) -> Program:
        """For a machine whose floats have `precision` bits, and most faithful `near` a good set."""
        weights = self.weights
        if near is not None:
            # No better set holds a vertex heavier than this whole one, however much heavier it is.
            weights = np.minimum(weights, int(weights[near].sum()) + 1)
        linear = scale_weights(weights, precision)[0]
        rules = Forms.counting(self.cores, 1, np.full(len(self.cores), -1.0))
        penalties = penalties_above(per_row(np.minimum, self.cores, linear))
        return Program(linear, Forms.of(), rules, penalties, self.num_vertices)

    def _open_cores(self, free: Mask, held: Mask) -> tuple[Rows, Mask]:
        """The free part of the cores that no held vertex meets. A lone vertex is held too."""

        def still_open(cores: Rows) -> Rows:
            cores = cores.select(cores.count((held & ~free)[cores.items]) == 0)
            return cores.filter(free[cores.items])

        free, cores = free.copy(), still_open(self.cores)
        free[cores.select(cores.sizes == 1).items] = False
        return still_open(cores), free
