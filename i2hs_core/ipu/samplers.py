"""D-Wave's samplers as IPUs in this process: annealing, tabu search and path integrals."""

from __future__ import annotations

import math
import time
import warnings
from typing import Any

import dimod
import numpy as np
from dwave.samplers import PathIntegralAnnealingSampler, SimulatedAnnealingSampler, TabuSampler

from i2hs_core.ipu.bqm import best_values, bqm_of
from i2hs_core.ipu.posing import Posed, Poser
from i2hs_core.ipu.protocol import Asker, Job, Sample
from i2hs_core.ipu.qubo import Qubo
from i2hs_core.ipu.shape import Shape
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock

# Building a QUBO and handing it over goes at about this many terms a second.
_TERMS_PER_SECOND = 500_000
# The upper end keeps a call within about 300 MB.
_FEWEST_TERMS, _MOST_TERMS = 30_000, 2_000_000
# A published QUBO is cut down only if it would take more than this share of the time left.
_PUBLISHED_SHARE = 0.2
# Visiting a variable in a sweep costs as many steps as this many couplings do.
_STEPS_PER_VARIABLE = 10
_FEWEST_SWEEPS, _MOST_SWEEPS = 10, 1_000_000
# The transverse field, times β, at the first sweep. It falls to nothing.
_FIRST_FIELD = 2.0


class NealIpu:
    """Anneals the lean QUBO, or the published one, for as many sweeps as the time allows."""

    most_variables = _MOST_TERMS
    seconds_per_step = 2e-9
    """There is no time limit, so sweeps are counted out. Each call corrects this first guess."""

    def __init__(self, engine: Asker, clock: Clock, seed: int = 0) -> None:
        self._engine, self._clock, self._poser = engine, clock, Poser(engine, seed)

    def anneal(self, job: Job) -> Sample:
        began = time.monotonic()
        start = np.zeros(job.graph.num_vertices, bool) if job.start is None else job.start
        posed = self._poser.pose(job, self._engine.repair(job.graph, start), self._shape(job))
        variables, bits, annealing = posed.model.objective.num_variables, np.zeros(0, bool), 0.0
        if variables:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "All bqm biases are zero")
                bits, annealing = self._sample(posed, job, min(job.seconds, self._clock.remaining))
        preparation = time.monotonic() - began - annealing
        return Sample(posed.vertices(bits), preparation, annealing, variables, (posed, bits))

    def _shape(self, job: Job) -> Shape:
        seconds = _PUBLISHED_SHARE * self._clock.remaining
        if job.is_warm:
            seconds = min(seconds, job.seconds)
        terms = int(np.clip(seconds * _TERMS_PER_SECOND, _FEWEST_TERMS, _MOST_TERMS))
        return Shape(min(terms, self.most_variables), terms, inequalities=False, precision=53)

    def _sample(self, posed: Posed, job: Job, seconds: float) -> tuple[Mask, float]:
        objective = posed.model.objective
        steps = _STEPS_PER_VARIABLE * objective.num_variables + len(objective.couplings)
        sweeps = int(np.clip(seconds / self.seconds_per_step / steps, _FEWEST_SWEEPS, _MOST_SWEEPS))
        start: dict[str, Any] = {"beta_range": _cold_range(objective)} if job.cold else {}
        if job.is_warm:
            start = {"initial_states": _base_state(posed), "beta_range": _warm_range(posed)}
        samples = self._sweep(bqm_of(objective), sweeps, seed=job.seed % 2**31, **start)
        annealing = samples.info["timing"]["sampling_ns"] / 1e9
        self.seconds_per_step = (self.seconds_per_step + annealing / (sweeps * steps)) / 2
        return best_values(samples) == 1, annealing

    def _sweep(self, bqm: dimod.BQM, sweeps: int, **arguments: Any) -> dimod.SampleSet:
        return SimulatedAnnealingSampler().sample(bqm, num_sweeps=sweeps, **arguments)


class SqaIpu(NealIpu):
    """Simulated quantum annealing. With no transverse field, the sampler would be classical."""

    seconds_per_step = 3e-8

    def _sweep(self, bqm: dimod.BQM, sweeps: int, **arguments: Any) -> dimod.SampleSet:
        field = np.linspace(_FIRST_FIELD, 0, sweeps)
        sampler = PathIntegralAnnealingSampler()
        return sampler.sample(bqm, num_sweeps=sweeps, Hd_field=field, **arguments)


class TabuIpu(NealIpu):
    most_variables = 1000
    """It keeps a dense matrix, whose making does not heed the time limit."""

    def _sample(self, posed: Posed, job: Job, seconds: float) -> tuple[Mask, float]:
        bqm, began = bqm_of(posed.model.objective), time.monotonic()
        samples = TabuSampler().sample(
            bqm,
            initial_states=_base_state(posed) if job.is_warm else None,
            timeout=max(1, round(1000 * seconds)),
            seed=job.seed % 2**31,
        )
        return best_values(samples) == 1, time.monotonic() - began


SAMPLERS = {"neal": NealIpu, "sqa": SqaIpu, "tabu": TabuIpu}


def _base_state(posed: Posed) -> tuple[Any, list[int]]:
    """The set at hand. A hot start would freeze slack bits at random, each forcing vertices in."""
    program, size = posed.part.program, posed.model.objective.num_variables
    bits = np.zeros((1, size), np.int8)
    bits[0, : program.num_vertices] = posed.part.base[posed.part.vertices] ^ program.of_options
    return bits, list(range(size))


def _cold_range(qubo: Qubo) -> tuple[float, float]:
    """Of β: from where half of the worst flips are taken, to where hardly any of the mildest is.

    The samplers' own choice is much the same, but takes them seconds.
    """
    linear, couplings = np.abs(qubo.linear), np.abs(qubo.couplings)
    ends = np.append(qubo.heads, qubo.tails)
    worst = (linear + np.bincount(ends, np.tile(couplings, 2), len(linear))).max() or 1.0
    biases = np.append(linear, couplings)
    return math.log(2) / worst, math.log(100 * len(linear)) / biases[biases > 0].min(initial=worst)


def _warm_range(posed: Posed) -> tuple[float, float]:
    """Of β: from warm enough to break rules, to where the lightest vertex is frozen."""
    program = posed.part.program
    penalties = program.penalties if len(program.penalties) else np.ones(1)
    warmest = penalties.max() if program.of_options else penalties.mean() / 2
    weights = np.abs(program.linear)
    return 1 / warmest, 10 / max(weights[weights > 0].min(initial=warmest), 1.0)
