"""A kept job as machines are asked it: whole, from a cold start, and with one repair for all."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from i2hs_core.engines.integer.annealer.annealer import ModelAnnealer
from i2hs_core.engines.integer.graph import IntegerGraph
from i2hs_core.engines.integer.posed import as_integer_program
from i2hs_core.engines.integer.repair import Repairer
from i2hs_core.ipu import qubo
from i2hs_core.ipu.protocol import Asker, Job, Room, Sample, Subproblem
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.trial.descent import descend
from i2hs_core.trial.job import KeptJob


class TooLargeError(Exception):
    """A part of the job would be another job."""


class TrialAsker(Asker):
    """The graph's vertices are all the job's bits. Nothing is learnt from one call for the next."""

    always_repairs = False

    def __init__(self, kept: KeptJob, clock: Clock) -> None:
        self._program, self._clock = replace(kept.program, num_vertices=kept.size), clock
        objective = qubo.objective(kept.program).expand()
        model, self.unit = as_integer_program(objective, kept.program.rules)
        self.graph, self.constant = IntegerGraph(model, 0), objective.constant
        # No flip can gain as much as this, so descent would mend a row at any price.
        self.penalty = 1.0 + float(np.abs(model.costs).sum() + np.abs(model.couplings).sum())
        # The job's further bits stand in for what a need lacks, so all of them are never too few.
        given = np.append(kept.given, np.ones(kept.size - len(kept.given), np.bool_))
        self.known = self.repair(self.graph, given)

    def anneal(self, job: Job) -> Sample:
        return ModelAnnealer(self.graph, self._clock).anneal(replace(job, start=None))

    def pose(self, job: Job, base: Mask, room: Room) -> Subproblem:
        if room.vertices < len(base):
            raise TooLargeError
        return Subproblem(self._program, np.arange(len(base)), base, whole=True)

    def repair(self, graph: IntegerGraph, raw: Mask) -> Mask:
        """The SAT solver keeps what it can, and descent then takes what is free to take."""
        mended = Repairer(self._clock).repair(graph, raw)
        if not graph.is_hit_by(mended):
            return raw
        return descend(graph, mended, self.penalty, np.random.default_rng(0))

    def value(self, bits: Mask) -> float | None:
        """The job's objective, if the bits keep every row."""
        feasible = self.graph.is_hit_by(bits)
        return self.graph.weight(bits) * self.unit + self.constant if feasible else None


class RandomControl:
    def __init__(self, asker: TrialAsker) -> None:
        self._asker = asker

    def anneal(self, job: Job) -> Sample:
        began, size = time.monotonic(), job.graph.num_vertices
        bits = self._bits(size, np.random.default_rng(job.seed))
        return Sample(bits, 0, time.monotonic() - began, size)

    def _bits(self, size: int, random: np.random.Generator) -> Mask:
        return random.random(size) < 0.5


class GreedyControl(RandomControl):
    def _bits(self, size: int, random: np.random.Generator) -> Mask:
        return descend(self._asker.graph, np.zeros(size, np.bool_), self._asker.penalty, random)


CONTROLS = {"random": RandomControl, "greedy": GreedyControl}
