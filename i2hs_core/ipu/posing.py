"""From a job to a model that fits a machine, and from the machine's bits back to vertices."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from i2hs_core.hitting import qubo
from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.inequalities import Forms, Program, program_of
from i2hs_core.hitting.neighbourhood import Neighbourhood
from i2hs_core.hitting.neighbourhood_order import Surroundings
from i2hs_core.ipu.machines import Shape
from i2hs_core.ipu.protocol import Job
from i2hs_core.rows import Mask

# Each try at a neighbourhood that fits frees at most this share of the last one's vertices.
_SHRINK = 0.9


@dataclass(frozen=True, eq=False)
class Model:
    """Minimise the objective, with every rule at 0 or above."""

    objective: qubo.Qubo
    rules: Forms


@dataclass(frozen=True, eq=False)
class Posed:
    model: Model
    program: Program
    part: Neighbourhood
    whole: bool
    """The model holds every choice that the hypergraph has."""

    def vertices(self, bits: Mask) -> Mask:
        return self.part.lift(self.program.hitting(bits))


class Poser:
    """Poses jobs: whole if they fit, else reduced, else a new neighbourhood each time."""

    def __init__(self, seed: int) -> None:
        self._rng = np.random.default_rng(abs(seed))
        self._surroundings: Surroundings | None = None

    def pose(self, job: Job, base: Mask, shape: Shape) -> Posed:
        """`base` is the best hitting set at hand. Vertices that are left out stay as in it."""
        part = Neighbourhood.whole(job.graph, base)
        if job.published and (posed := _fit(part, job, shape, whole=True)[0]):
            return posed
        part = part.reduced()
        posed, excess = _fit(part, job, shape, whole=True)
        if posed:
            return posed
        ranks = self._around(job.graph).ranks(base, self._rng)
        while not posed:
            free = ranks[part.vertices]
            count = int(len(free) * min(1 / excess, _SHRINK))
            part = part.narrowed(free < np.partition(free, count)[count])
            posed, excess = _fit(part, job, shape, whole=False)
        return posed

    def _around(self, graph: Hypergraph) -> Surroundings:
        if self._surroundings is None or self._surroundings.graph is not graph:
            self._surroundings = Surroundings(graph)
        return self._surroundings


def _fit(part: Neighbourhood, job: Job, shape: Shape, *, whole: bool) -> tuple[Posed | None, float]:
    """The model, if it fits; and about how many times too many vertices it has."""
    if part.graph.num_vertices > shape.variables:
        return None, part.graph.num_vertices / shape.variables
    exact = job.published and part.graph.packing is None
    program = program_of(part.graph, shape.precision, None if exact else part.centre)
    if job.published:
        squares, rules = qubo.published(program), Forms.of()
    elif shape.inequalities:
        squares, rules = qubo.objective(program), program.rules
    else:
        squares, rules = qubo.lean(program), Forms.of()
    terms = squares.num_terms + len(rules.coefficients)
    # Terms and slack bits both grow about as the square of the free vertices.
    excess = math.sqrt(max(len(squares.linear) / shape.variables, terms / shape.terms))
    if excess > 1:
        return None, excess
    return Posed(Model(squares.expand(), rules), program, part, whole), excess
