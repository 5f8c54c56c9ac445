"""Calls to an IPU that runs in this process."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from i2hs_core.ipu.protocol import Answer, Asker, Graph, Ipu, Job
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import unscale
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall, Observer


@dataclass(frozen=True, eq=False)
class Judged:
    """An answer, the exact weight of its hitting set, and its row of the trace."""

    answer: Answer
    weight: int
    record: IpuCall


@dataclass(frozen=True, eq=False)
class DirectDispatcher:
    """Anneals each job at once on the machine `name`, and traces the call."""

    name: str
    ipu: Ipu
    engine: Asker
    clock: Clock
    observer: Observer
    decimals: int

    def judge(self, job: Job, raw: Mask, record: IpuCall) -> Judged:
        """Repair any machine's set, and weigh it exactly before and after."""
        graph: Graph = job.graph
        hitting = self.engine.repair(graph, raw)
        weight = graph.weight(hitting)
        untouched = np.array_equal(raw, hitting)
        feasible = (untouched and self.engine.always_repairs) or graph.is_hit_by(raw)
        record = replace(
            record,
            raw_feasible=feasible,
            raw_weight=unscale(weight if untouched else graph.weight(raw), self.decimals),
            repaired_weight=None if untouched and not feasible else unscale(weight, self.decimals),
        )
        return Judged(Answer(job, raw, hitting, record.backend), weight, record)

    def call(self, job: Job) -> Answer:
        judged = self.anneal(job)
        self.observer.ipu_call(judged.record)
        return judged.answer

    def late_answers(self) -> list[Answer]:
        return []

    def close(self) -> None:
        """Nothing is held open."""

    def anneal(self, job: Job) -> Judged:
        """Answer a job, and leave the tracing to the caller."""
        began, size = self.clock.elapsed, job.graph.num_vertices
        sample = self.ipu.anneal(job)
        raw = np.asarray(sample.vertices, bool)
        valid = raw.shape == (size,)
        record = IpuCall(
            iteration=job.iteration,
            elapsed=began,
            backend=self.name,
            outcome="ok" if valid else "garbled",
            error=None if valid else f"{raw.size} values for {size} vertices",
            vertices=size,
            cores=job.graph.num_cores,
            variables=sample.variables,
            asked_seconds=job.seconds,
            waited_seconds=self.clock.elapsed - began,
            preparation_seconds=sample.preparation_seconds,
            annealing_seconds=sample.annealing_seconds,
        )
        return self.judge(job, raw if valid else np.zeros(size, bool), record)
