"""From a job to a model that fits a machine, and from the machine's bits back to vertices."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.guidance import Guidance
from i2hs_core.engines.service.pose import free_options, service_program
from i2hs_core.ipu import qubo
from i2hs_core.ipu.program import Forms, Program, program_of
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.shape import Shape
from i2hs_core.problem.rows import Mask, Rows
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.hitting.neighbourhood import Neighbourhood
from i2hs_core.search.hitting.surroundings import Surroundings, shrink

# A neighbourhood aims this much below the size that should just fit, and the next one may be
# this much larger.
_SHRINK, _GROWTH = 0.95, 1.5
# A scenario's first neighbourhood has this many options.
_FIRST_OPTIONS = 400
# Rules share pairs of vertices, so a QUBO with this many times too many terms may fit once they
# are merged. Merging takes about 80 bytes a term, which bounds how many are tried.
_MERGING, _MOST_UNMERGED = 8, 2_000_000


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
        self._sizes: dict[Shape, float] = {}
        """How many free vertices to try first, going by the last neighbourhood that fitted."""

    def pose(self, job: Job, base: Mask, shape: Shape) -> Posed:
        """`base` is the best hitting set at hand. Vertices that are left out stay as in it."""
        if job.graph.service is not None:
            return self._pose_scenario(job, job.graph.service, base, shape)
        part = Neighbourhood.whole(job.graph, base)
        if job.published and (posed := _fit(part, job, shape, whole=True)[0]):
            return posed
        part = part.reduced()
        posed, excess = _fit(part, job, shape, whole=True)
        if posed:
            return posed
        ranks = self._around(job.graph).ranks(self._rng)
        size = min(len(part.vertices) * _SHRINK / excess, self._sizes.get(shape, math.inf))
        while True:
            smaller = shrink(part, int(size), ranks, self._rng)
            posed, excess = _fit(smaller, job, shape, whole=False)
            if posed:
                self._sizes[shape] = max(size, 1) / max(excess, 1 / _GROWTH)
                return posed
            size = len(smaller.vertices) * _SHRINK / excess

    def _pose_scenario(self, job: Job, service: Service, base: Mask, shape: Shape) -> Posed:
        guidance, size = job.guidance or Guidance(), self._sizes.get(shape, _FIRST_OPTIONS)
        while True:
            free = free_options(service, ~base, guidance, max(1, int(size)), self._rng)
            program = service_program(service, ~base, free, guidance.for_shortfall)
            model, excess = _model(program, job, shape)
            if model or not len(free) > 1:
                self._sizes[shape] = len(free) / max(excess, 1 / _GROWTH)
                part = Neighbourhood(Hypergraph(job.graph.weights[free], Rows.of()), free, base)
                model = model or Model(qubo.objective(program).expand(), Forms.of())
                return Posed(model, program, part, whole=False)
            size = len(free) * _SHRINK / excess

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
    model, excess = _model(program, job, shape)
    return None if model is None else Posed(model, program, part, whole), excess


def _model(program: Program, job: Job, shape: Shape) -> tuple[Model | None, float]:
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
            return Model(objective, rules), excess
    # Terms and slack bits both grow about as the square of the free vertices.
    return None, math.sqrt(excess)
