"""D-Wave's simulated annealer as an IPU."""

from __future__ import annotations

import time
import warnings
from typing import Any

import numpy as np
from dwave.samplers import SimulatedAnnealingSampler

from i2hs_core.ipu.bqm import best_values, bqm_of
from i2hs_core.ipu.posing import Posed, Poser
from i2hs_core.ipu.protocol import Asker, Job, Sample
from i2hs_core.ipu.shape import Shape
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock

# Building a QUBO and handing it over goes at about this many terms a second.
_TERMS_PER_SECOND = 500_000
# The upper end keeps a call within about 300 MB.
_FEWEST_TERMS, _MOST_TERMS = 30_000, 2_000_000
# A published QUBO is cut down only if it would take more than this share of the time left.
_PUBLISHED_SHARE = 0.2
# neal has no time limit, so sweeps are counted out. This first guess is corrected by each call.
_SECONDS_PER_STEP = 2e-9
# Visiting a variable in a sweep costs as many steps as this many couplings do.
_STEPS_PER_VARIABLE = 10
_FEWEST_SWEEPS, _MOST_SWEEPS = 10, 1_000_000


class NealIpu:
    """Anneals the lean QUBO, or the published one, for as many sweeps as the time allows."""

    def __init__(self, engine: Asker, clock: Clock, seed: int = 0) -> None:
        self._engine, self._clock, self._poser = engine, clock, Poser(engine, seed)
        self._seconds_per_step = _SECONDS_PER_STEP

    def anneal(self, job: Job) -> Sample:
        began = time.monotonic()
        start = np.zeros(job.graph.num_vertices, bool) if job.start is None else job.start
        posed = self._poser.pose(job, self._engine.repair(job.graph, start), self._shape(job))
        variables = posed.model.objective.num_variables
        bits, annealing = self._sample(posed, job) if variables else (np.zeros(0, bool), 0.0)
        preparation = time.monotonic() - began - annealing
        return Sample(posed.vertices(bits), preparation, annealing, variables)

    def _shape(self, job: Job) -> Shape:
        seconds = _PUBLISHED_SHARE * self._clock.remaining
        if not job.published:
            seconds = min(seconds, job.seconds)
        terms = int(np.clip(seconds * _TERMS_PER_SECOND, _FEWEST_TERMS, _MOST_TERMS))
        return Shape(variables=terms, terms=terms, inequalities=False, precision=53)

    def _sample(self, posed: Posed, job: Job) -> tuple[Mask, float]:
        objective = posed.model.objective
        steps = _STEPS_PER_VARIABLE * objective.num_variables + len(objective.couplings)
        seconds = min(job.seconds, self._clock.remaining)
        sweeps = int(
            np.clip(seconds / self._seconds_per_step / steps, _FEWEST_SWEEPS, _MOST_SWEEPS)
        )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "All bqm biases are zero")
            samples = SimulatedAnnealingSampler().sample(
                bqm_of(objective),
                num_sweeps=sweeps,
                seed=job.seed % 2**31,
                **({} if job.published else _warm_start(posed)),
            )
        annealing = samples.info["timing"]["sampling_ns"] / 1e9
        self._seconds_per_step = (self._seconds_per_step + annealing / (sweeps * steps)) / 2
        return best_values(samples) == 1, annealing


def _warm_start(posed: Posed) -> dict[str, Any]:
    """From the set at hand, warm enough to break rules, to where the lightest vertex is frozen.

    A hot start would leave slack bits frozen at random values, each forcing vertices in.
    """
    program, size = posed.part.program, posed.model.objective.num_variables
    bits = np.zeros((1, size), np.int8)
    bits[0, : program.num_vertices] = posed.part.base[posed.part.vertices] ^ program.of_options
    penalties = program.penalties if len(program.penalties) else np.ones(1)
    warmest = penalties.max() if program.of_options else penalties.mean() / 2
    weights = np.abs(program.linear)
    lightest = max(weights[weights > 0].min(initial=warmest), 1.0)
    return {"initial_states": (bits, list(range(size))), "beta_range": (1 / warmest, 10 / lightest)}
