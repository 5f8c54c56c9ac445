"""Calls to an IPU that runs in this process."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from i2hs_core.ipu.control import Control, beats_chance
from i2hs_core.ipu.posing import Posed
from i2hs_core.ipu.protocol import Answer, Asker, Credit, Graph, Ipu, Job, Sample
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.weights import unscale
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall, Observer


class NoIpu:
    """The control `none`: it gives back what it got."""

    def anneal(self, job: Job) -> Sample:
        start = np.zeros(job.graph.num_vertices, bool) if job.start is None else job.start
        return Sample(start, 0, 0, 0)


class DirectDispatcher:
    """Anneals each job at once on the machine `name`, and traces the call."""

    def __init__(
        self, name: str, ipu: Ipu, engine: Asker, clock: Clock, observer: Observer, decimals: int
    ) -> None:
        self.name, self.ipu, self.engine, self.control = name, ipu, engine, Control(engine)
        self.clock, self.observer, self.decimals = clock, observer, decimals

    def judge(
        self, job: Job, raw: Mask, record: IpuCall, bits: tuple[Posed, Mask] | None
    ) -> tuple[Answer, IpuCall]:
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
        return Answer(job, raw, hitting, record.backend, bits), record

    def call(self, job: Job) -> Answer:
        answer, record = self.anneal(job)
        self.observer.ipu_call(record)
        return answer

    def credit(self, answer: Answer) -> Credit | None:
        if not beats_chance(answer):
            return None
        weight, bar = answer.job.graph.weight(answer.hitting), self.control.bar(answer)
        return Credit(answer.backend, bar) if weight < bar else None

    def close(self) -> None:
        """Nothing is held open."""

    def anneal(self, job: Job) -> tuple[Answer, IpuCall]:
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
        return self.judge(job, raw if valid else np.zeros(size, bool), record, sample.bits)
