"""The question that an IPU is asked: which vertices to give up so that every core is met."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from i2hs_core.engines.packing.form import Packing
from i2hs_core.engines.service.form import Service
from i2hs_core.problem.rows import Mask, Rows
from i2hs_core.problem.weights import Weights


@dataclass(frozen=True, eq=False)
class Hypergraph:
    """Weighted vertices, numbered from 0, and cores: non-empty rows of distinct vertices.

    A hitting set is a mask over the vertices. With a `packing`, the vertices outside the hitting
    set are the chosen options: they must satisfy it, and its charges add to the weight.
    So it is with a `service`, whose needs are the cores, and whose shortfall adds to the weight.
    `offset` is the weight that was settled before the question was put.
    """

    weights: Weights
    cores: Rows
    packing: Packing | None = None
    offset: int = 0
    service: Service | None = None

    @classmethod
    def of_service(cls, service: Service) -> Hypergraph:
        """A scenario's options. Giving one up weighs what it would gain, which may be below 0."""
        offset = service.offset + sum(service.costs.tolist())
        return cls(-service.costs, Rows.of(), None, offset, service)

    @property
    def num_vertices(self) -> int:
        return len(self.weights)

    @cached_property
    def cores_of(self) -> Rows:
        """For each vertex, the cores that hold it."""
        return self.cores.transpose(self.num_vertices)

    def unmet(self, hitting: Mask) -> Mask:
        return self.cores.count(hitting[self.cores.items]) == 0

    def is_hit_by(self, hitting: Mask) -> bool:
        if self.service is not None:
            return self.service.holds(~hitting)
        packed = self.packing is None or self.packing.holds(~hitting)
        return packed and not self.unmet(hitting).any()

    def weight(self, hitting: Mask) -> int:
        """The exact weight of a set of vertices."""
        if self.service is not None:
            return self.service.cost(~hitting)
        charged = 0 if self.packing is None else self.packing.charged(~hitting)
        return self.offset + int(self.weights[hitting].sum()) + charged
