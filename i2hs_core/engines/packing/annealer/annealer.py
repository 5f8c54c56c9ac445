"""The local Ising machine for hypergraphs with a packing."""

import time
from weakref import WeakKeyDictionary

import numpy as np

from i2hs_core.engines.packing.annealer.belief_propagation import FactorGraph
from i2hs_core.engines.packing.annealer.lagrangian import Lagrangian
from i2hs_core.engines.packing.annealer.runs import Runs
from i2hs_core.engines.packing.choice import PROFIT, State
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.packing.layout import prepare
from i2hs_core.engines.packing.merge import merged
from i2hs_core.engines.packing.repair import repaired_state
from i2hs_core.ipu.protocol import Job, Sample
from i2hs_core.runtime.clock import Clock

# The share of the time for belief propagation, if it beat the moves when the two last met, and if
# not.
_WINNING_SHARE, _LOSING_SHARE = 0.92, 0.4
# Where a capacity is full, this share of the runs puts a price on it.
_LAGRANGIAN_SHARE = 0.7


class PackingAnnealer:
    """Anneals again and again, and merges each result into the best. It never loses its start."""

    def __init__(self, clock: Clock | None = None) -> None:
        self._clock = clock or Clock()
        self._factor_graphs: WeakKeyDictionary[PackingGraph, FactorGraph | None] = (
            WeakKeyDictionary()
        )
        self._propagation_share, self._longest_propagation = _LOSING_SHARE, 0.0

    def anneal(self, job: Job) -> Sample:
        began, graph = time.monotonic(), job.graph
        prepared = prepare(graph)
        if graph not in self._factor_graphs:
            self._factor_graphs[graph] = FactorGraph.of(graph, prepared)
        start = np.ones(graph.num_vertices, np.bool_) if job.start is None else job.start
        best = repaired_state(prepared, prepared.chosen(start))
        first = prepared.hitting(best.chosen)
        runs = Runs(prepared, self._clock, np.random.default_rng(job.seed % 2**64))
        ready = time.monotonic()
        end = ready + min(job.seconds, self._clock.remaining)
        while not (best.chosen.all() or self._clock.expired):
            best = merged(prepared, best, self._round(runs, self._factor_graphs[graph], best, end))
            if time.monotonic() >= end:
                break
        hitting = prepared.hitting(best.chosen)
        # The kernels round weights that do not fit 64 bits, so the last word is exact.
        if graph.weights.dtype == object and graph.weight(first) <= graph.weight(hitting):
            hitting = first
        return Sample(hitting, ready - began, time.monotonic() - ready, graph.num_vertices)

    def _round(self, runs: Runs, factors: FactorGraph | None, start: State, end: float) -> State:
        """One run of moves, after one of belief propagation if that applies."""
        began, share = time.monotonic(), self._propagation_share
        if factors is None:
            return _moved(runs, start, end - began)
        believed = runs.belief_propagation(factors, start, share * (end - began))
        if self._clock.expired:
            return believed
        took = time.monotonic() - began
        moved = _moved(runs, start, min(end - began - took, took * (1 / share - 1)))
        # A scrap of time at the end of a call says nothing about the next call.
        if took > self._longest_propagation / 2:
            won = believed.totals[PROFIT] > moved.totals[PROFIT]
            self._propagation_share = _WINNING_SHARE if won else _LOSING_SHARE
            self._longest_propagation = max(self._longest_propagation, took)
        return merged(runs.prepared, believed, moved)


def _moved(runs: Runs, start: State, seconds: float) -> State:
    if runs.rng.random() < _LAGRANGIAN_SHARE and (
        lagrangian := Lagrangian.at(runs.prepared, start)
    ):
        return runs.lagrangian_moves(lagrangian, start, seconds)
    return runs.moves(start, seconds)
