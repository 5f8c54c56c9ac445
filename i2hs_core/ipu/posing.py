"""From a job to a model that fits a machine, and from the machine's bits back to vertices."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from i2hs_core.ipu import qubo
from i2hs_core.ipu.program import Forms, Program
from i2hs_core.ipu.protocol import Asker, Job, Room, Subproblem
from i2hs_core.ipu.shape import Shape
from i2hs_core.problem.rows import Mask

# A neighbourhood aims this much below the size that should just fit, and the next one may be
# this much larger.
_SHRINK, _GROWTH = 0.95, 1.5
# Rules share pairs of vertices, so a QUBO with this many times too many terms may fit once they
# are merged. Merging takes about 80 bytes a term, which bounds how many are tried.
_MERGING, _MOST_UNMERGED = 8, 2_000_000


@dataclass(frozen=True, eq=False)
class MachineModel:
    """Minimise the objective, with every rule at 0 or above."""

    objective: qubo.Qubo
    rules: Forms

    @property
    def is_settled(self) -> bool:
        """Whether it has nothing to ask: no bit matters to the objective, and none need be set."""
        matters = self.objective.linear.any() or self.objective.couplings.any()
        return not (matters or (self.rules.constants < 0).any())


@dataclass(frozen=True, eq=False)
class Posed:
    model: MachineModel
    part: Subproblem
    crowded: bool = False
    """The machine could not take much more."""

    @property
    def whole(self) -> bool:
        return self.part.whole

    def vertices(self, bits: Mask) -> Mask:
        vertices = self.part.base.copy()
        vertices[self.part.vertices] = self.part.program.hitting(bits)
        return vertices


class Poser:
    """Has the engine pose what fits a machine: all of a job, or a new part each time."""

    def __init__(self, engine: Asker, seed: int) -> None:
        self._engine, self._random = engine, np.random.default_rng(abs(seed))
        self._sizes: dict[Shape, float] = {}
        """How many free vertices to try first, going by the last neighbourhood that fitted."""

    def pose(self, job: Job, base: Mask, shape: Shape) -> Posed:
        """`base` is the best hitting set at hand. Vertices that are left out stay as in it."""
        size = min(job.room or self._sizes.get(shape, self._engine.first_vertices), shape.variables)
        while True:
            part = self._engine.pose(job, base, Room(int(size), shape.precision, self._random))
            model, excess = _model(part.program, job, shape)
            if model:
                if not part.whole:
                    self._sizes[shape] = max(size, 1) / max(excess, 1 / _GROWTH)
                return Posed(model, part, excess > 1 / _GROWTH)
            size = len(part.vertices) * _SHRINK / excess


def _model(program: Program, job: Job, shape: Shape) -> tuple[MachineModel | None, float]:
    """The model, if it fits; and about how many times too many vertices it has."""
    if job.published:
        squares, rules = qubo.published(program), Forms.of()
    elif shape.inequalities:
        squares, rules = qubo.objective(program), program.rules
    else:
        squares, rules = qubo.lean(program), Forms.of()
    unmerged = min(_MERGING * shape.terms, _MOST_UNMERGED)
    excess = max(len(squares.linear) / shape.variables, squares.num_terms / unmerged)
    if excess <= 1:
        objective = squares.expand()
        terms = objective.num_variables + len(objective.couplings) + len(rules.coefficients)
        excess = terms / shape.terms
        if excess <= 1:
            return MachineModel(objective, rules), excess
    # Terms and slack bits both grow about as the square of the free vertices.
    return None, math.sqrt(excess)
