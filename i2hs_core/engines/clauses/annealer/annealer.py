"""The local Ising machine for plain cores, which needs no slack bits."""

from __future__ import annotations

import time
from functools import partial

import numpy as np

from i2hs_core.engines.clauses.annealer.moves import Cover, cool, new_cover, weight_rows
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.ipu.protocol import Job, Sample
from i2hs_core.problem.rows import Floats, Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.pace import Pace
from i2hs_core.search.hitting.hypergraph import Hypergraph

# Just above a core's lightest vertex, so that the ground state is a hitting set.
_PENALTY = 1.02
# The first and the last temperature, in mean weights of the starting set.
_HOT, _COLD = 0.3, 0.03
# The temperature falls in at least this many steps, none too long for a deadline.
_SLICES = 100
_LONGEST_SLICE = 0.01
# Cooling wins on large or weighted graphs, row weighting on set covers. The leader gets this share.
_LEADING_SHARE = 0.8


class CoverAnnealer:
    """Cools, then weights rows. Most of the time goes to whichever finds lighter sets."""

    def __init__(self, clock: Clock | None = None) -> None:
        self._clock = clock or Clock()
        self._cooling_leads = False

    def anneal(self, job: Job) -> Sample:
        graph, began = job.graph, time.monotonic()
        nothing = np.zeros(graph.num_vertices, np.bool_)
        best = start = repair(graph, nothing if job.start is None else job.start)
        weights = graph.weights.astype(np.float64).clip(min=1e-9)
        prepared = time.monotonic()
        if len(graph.cores):
            share = _LEADING_SHARE if self._cooling_leads else 1 - _LEADING_SHARE
            cooled = self._cool(job, weights, start, job.seconds * share)
            best = self._weight_rows(job, weights, cooled, prepared + job.seconds)
            self._learn(*(graph.weight(hitting) for hitting in (start, cooled, best)))
        return Sample(best, prepared - began, time.monotonic() - prepared, graph.num_vertices)

    def _cool(self, job: Job, weights: Floats, start: Mask, seconds: float) -> Mask:
        cores = job.graph.cores
        lightest = np.minimum.reduceat(weights[cores.items], cores.starts[:-1])
        cover = new_cover(job.graph, weights, _PENALTY * lightest, start, job.seed)
        hot = _HOT * weights[start].mean()
        # Where weights differ by orders of magnitude, the light vertices must freeze too.
        cold = min(_COLD * weights[start].mean(), _HOT * float(np.quantile(weights[start], 0.2)))
        pace, began = Pace(min(_LONGEST_SLICE, seconds / _SLICES)), time.monotonic()
        while (spent := time.monotonic() - began) < seconds and not self._clock.expired:
            pace.run(partial(cool, cover, hot * (cold / hot) ** (spent / seconds)))
        return _best_of(job.graph, cover)

    def _weight_rows(self, job: Job, weights: Floats, start: Mask, end: float) -> Mask:
        cover = new_cover(job.graph, weights, np.ones(len(job.graph.cores)), start, job.seed)
        pace = Pace(min(_LONGEST_SLICE, job.seconds / 10), 16)
        while time.monotonic() < end and not self._clock.expired:
            pace.run(partial(weight_rows, cover))
        return cover.best

    def _learn(self, at_start: int, cooled: int, weighted: int) -> None:
        """The stage that gained more leads the next call; after no gain, the other one does."""
        if weighted < at_start:
            self._cooling_leads = at_start - cooled > cooled - weighted
        else:
            self._cooling_leads = not self._cooling_leads


def _best_of(graph: Hypergraph, cover: Cover) -> Mask:
    """The best set that was seen, or the last one, which may be lighter once it is repaired."""
    return min(repair(graph, cover.chosen.places >= 0), cover.best, key=graph.weight)
