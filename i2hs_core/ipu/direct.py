"""Calls to an IPU that runs in this process."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from i2hs_core.engines.clauses.repair import repair
from i2hs_core.ipu.protocol import Answer, Ipu, Job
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


def judge(job: Job, raw: Mask, record: IpuCall, decimals: int) -> Judged:
    """Repair a machine's set, and weigh it exactly before and after."""
    graph = job.graph
    hitting = repair(graph, raw)
    weight = graph.weight(hitting)
    untouched = np.array_equal(raw, hitting)
    record = replace(
        record,
        raw_feasible=untouched or graph.is_hit_by(raw),
        raw_weight=unscale(weight if untouched else graph.weight(raw), decimals),
        repaired_weight=unscale(weight, decimals),
    )
    return Judged(Answer(job, raw, hitting, record.backend), weight, record)


class DirectDispatcher:
    """Anneals each job at once, and traces the call."""

    def __init__(self, ipu: Ipu, clock: Clock, observer: Observer, decimals: int) -> None:
        self._ipu, self._clock, self._observer, self._decimals = ipu, clock, observer, decimals

    def call(self, job: Job) -> Answer:
        judged = self.anneal(job)
        self._observer.ipu_call(judged.record)
        return judged.answer

    def late_answers(self) -> list[Answer]:
        return []

    def close(self) -> None:
        """Nothing is held open."""

    def anneal(self, job: Job) -> Judged:
        """Answer a job, and leave the tracing to the caller."""
        began, size = self._clock.elapsed, job.graph.num_vertices
        sample = self._ipu.anneal(job)
        raw = np.asarray(sample.vertices, bool)
        valid = raw.shape == (size,)
        record = IpuCall(
            iteration=job.iteration,
            elapsed=began,
            backend=self._ipu.name,
            outcome="ok" if valid else "garbled",
            error=None if valid else f"{raw.size} values for {size} vertices",
            vertices=size,
            cores=len(job.graph.cores),
            variables=sample.variables,
            asked_seconds=job.seconds,
            waited_seconds=self._clock.elapsed - began,
            preparation_seconds=sample.preparation_seconds,
            annealing_seconds=sample.annealing_seconds,
        )
        return judge(job, raw if valid else np.zeros(size, bool), record, self._decimals)
