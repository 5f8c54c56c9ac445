"""All the rules of a scenario, over options in the order of their satellites and starts."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias, TypeVar

import numpy as np

from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.engines.service.shapes.band import Band
from i2hs_core.engines.service.shapes.limits import Alternatives, Occupancy, Quota, Succession
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.errors import SettingsError
from i2hs_core.problem.form import Form
from i2hs_core.problem.problem import Problem
from i2hs_core.problem.rows import Indices, Integers, Mask, Rows
from i2hs_core.problem.weights import exact_weights

RuleShape: TypeAlias = Occupancy | Quota | Demand | Revisit | Recorders
_Shape = TypeVar("_Shape", Occupancy, Succession, Alternatives, Quota, Demand, Revisit, Recorders)

COMMITMENTS = "commitments"


@dataclass(frozen=True, eq=False)
class Service(Form):
    """The best plan has the least shortfall, and among those the least objective."""

    engine = "service"

    shapes: Mapping[str, RuleShape]
    """By name: any number of quotas, demands and revisits, and one of each other kind.

    Only a recorder may be lacking.
    """
    days: Integers
    """The day of the horizon in which each option starts."""
    costs: Integers
    """What each option adds to the objective: below 0 if it is a gain."""
    offset: int
    """Added to the objective, so that no cost is below 0."""
    scale: int
    """What a unit of shortfall costs: more than any two plans' objectives differ by."""
    committed: Mask
    """The options of the passes that every plan must use."""
    fallback: Mask
    """A plan that keeps every limit: one option of each committed pass, and no other."""

    def __len__(self) -> int:
        return len(self.costs)

    def of_kind(self, kind: type[_Shape]) -> dict[str, _Shape]:
        return {name: shape for name, shape in self.shapes.items() if type(shape) is kind}

    def _only(self, kind: type[_Shape]) -> _Shape:
        [shape] = self.of_kind(kind).values()
        return shape

    @property
    def antennas(self) -> Occupancy:
        return self._only(Occupancy)

    @property
    def satellites(self) -> Succession:
        return self._only(Succession)

    @property
    def passes(self) -> Alternatives:
        return self._only(Alternatives)

    @property
    def gaps(self) -> Revisit:
        """The first revisit, whose classes are the satellites."""
        return next(iter(self.of_kind(Revisit).values()))

    @cached_property
    def recorder(self) -> Recorders | None:
        return next(iter(self.of_kind(Recorders).values()), None)

    @cached_property
    def limits(self) -> dict[str, Band]:
        shapes = self.shapes.items()
        return {name: it.band for name, it in shapes if isinstance(it, Occupancy | Quota)}

    @cached_property
    def needs(self) -> dict[str, Band]:
        shapes = self.shapes.items()
        return {name: it.band for name, it in shapes if isinstance(it, Demand | Revisit)}

    @cached_property
    def commitments(self) -> Band:
        """A row for each committed pass, of which one option must be taken."""
        wanted = np.zeros(len(self.passes.limits), np.int64)
        wanted[self.passes.classes[self.committed]] = 1
        return replace(self.passes.band, bounds=wanted, penalties=wanted)

    def among(self, free: Indices, plan: Mask) -> dict[str, Band]:
        """The limits, needs and commitments that are open to the free options of a plan."""
        held = plan.copy()
        held[free] = False
        bands = self.limits | self.needs | {COMMITMENTS: self.commitments}
        return {name: band.among(free, np.flatnonzero(held)) for name, band in bands.items()}

    @cached_property
    def open_bands(self) -> dict[str, Band]:
        """With only the rows that the choice of options decides."""
        return self.among(np.arange(len(self)), self.fallback)

    @cached_property
    def unmeetable(self) -> int:
        """What the needs lack if every option is taken, which `open_bands` leave out."""
        return self.lacking(np.ones(len(self), np.bool_))

    @cached_property
    def unavoidable(self) -> int:
        """The shortfall that no limit causes."""
        return self.unmeetable + (self.recorder.unavoidable if self.recorder else 0)

    @cached_property
    def proofs(self) -> Proofs:
        """What searches have proved of it so far."""
        return Proofs(self.unavoidable)

    @cached_property
    def stakes(self) -> Integers:
        """What each option adds to the objective, if it sends all that it can."""
        if self.recorder is None:
            return self.costs
        return np.asarray(self.costs - self.recorder.worth * self.recorder.transfers["sends"])

    def holds(self, model: Mask) -> bool:
        taken = np.flatnonzero(model)
        within = all((band.sums(taken) <= band.bounds).all() for band in self.limits.values())
        return within and not self.commitments.lacking(taken).any()

    def charged(self, model: Mask) -> int:
        unsent = self.recorder.objective(model) if self.recorder else 0
        return self.scale * self.shortfall(model) + unsent

    def clauses(self) -> Rows:
        raise SettingsError("the method paper knows clauses only; plan a scenario by tuned")

    def shortfall(self, chosen: Mask) -> int:
        return self.lacking(chosen) + (self.recorder.shortfall(chosen) if self.recorder else 0)

    def lacking(self, chosen: Mask) -> int:
        """The shortfall of the needs that are bands."""
        taken = np.flatnonzero(chosen)
        return sum(band.shortfall(taken) for band in self.needs.values())

    def objective(self, chosen: Mask) -> int:
        unsent = self.recorder.objective(chosen) if self.recorder else 0
        return self.offset + int(self.costs[chosen].sum()) + unsent

    def cost(self, chosen: Mask) -> int:
        return self.scale * self.shortfall(chosen) + self.objective(chosen)

    def select(self, options: Indices) -> Service:
        """With only these options, in rising order. They must include the fallback's."""
        return replace(
            self,
            shapes={name: shape.select(options) for name, shape in self.shapes.items()},
            days=self.days[options],
            costs=self.costs[options],
            committed=self.committed[options],
            fallback=self.fallback[options],
        )

    def problem(self, decimals: int) -> Problem:
        """Soft clause `i` chooses option `i` if that is a gain, and else drops it."""
        gains = self.costs <= 0
        soft = Rows.singles(np.arange(1, len(self) + 1) * np.where(gains, 1, -1))
        weights, offset = (
            exact_weights(np.abs(self.costs)),
            self.offset + int(self.costs[gains].sum()),
        )
        return Problem(len(self), Rows.of(), soft, weights, decimals, offset, self)
