"""The local Ising machine for hypergraphs with a packing."""

import math
import time
from weakref import WeakKeyDictionary

import numpy as np

from i2hs_core.clock import Clock
from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.packing_layout import Prepared, prepare
from i2hs_core.hitting.packing_repair import repaired_state
from i2hs_core.hitting.packing_state import PROFIT, State
from i2hs_core.ipu.packing_beliefs import Beliefs, Network
from i2hs_core.ipu.packing_cooling import Cooling, narrowed
from i2hs_core.ipu.packing_merge import merge
from i2hs_core.ipu.packing_moves import begin_walk, propose
from i2hs_core.ipu.protocol import Job, Sample
from i2hs_core.packing import Packing
from i2hs_core.rows import Rows

# A run cools in at least this many steps, none so long that a stop has to wait for it.
_STEPS = 100
_LONGEST_STEP_SECONDS = 0.02
_FEWEST_PROPOSALS = 500
# Past these lengths, several runs merged do better than a longer one.
_MOST_SWEEPS = 20_000
_MOST_BELIEF_ITERATIONS = 500
# Moves finish what beliefs began, briefly and too cold to melt it.
_POLISH_SWEEPS = 20
_POLISH_SHARE = 0.1
# The share of the time for beliefs, if they beat the moves when the two last met, and if not.
_WINNING_SHARE, _LOSING_SHARE = 0.92, 0.4


class PackingAnnealer:
    """Simulated annealing over valid choices of options. It never does worse than its start."""

    name = "local"

    def __init__(self, clock: Clock | None = None) -> None:
        self._clock = clock or Clock()
        self._networks: WeakKeyDictionary[Hypergraph, Network | None] = WeakKeyDictionary()
        self._beliefs_share, self._longest_beliefs = _LOSING_SHARE, 0.0

    def anneal(self, job: Job) -> Sample:
        began = time.monotonic()
        graph = job.graph
        prepared = prepare(graph)
        if graph not in self._networks:
            self._networks[graph] = Network.of(graph, prepared)
        network = self._networks[graph]
        start = np.ones(graph.num_vertices, np.bool_) if job.start is None else job.start
        best = repaired_state(prepared, prepared.chosen(start))
        first = prepared.hitting(best.chosen)
        ready = time.monotonic()
        rng = np.random.default_rng(job.seed % 2**64)
        end = began + max(job.seconds, ready - began + job.seconds / 2)
        end = min(end, ready + self._clock.remaining)
        while not (best.chosen.all() or self._clock.expired):
            best = _merged(prepared, best, self._round(prepared, network, best, end, rng))
            if time.monotonic() >= end:
                break
        hitting = prepared.hitting(best.chosen)
        # The kernels round weights that do not fit 64 bits, so the last word is exact.
        if graph.weights.dtype == object and graph.weight(first) <= graph.weight(hitting):
            hitting = first
        return Sample(hitting, ready - began, time.monotonic() - ready, graph.num_vertices)

    def _round(
        self,
        prepared: Prepared,
        network: Network | None,
        start: State,
        end: float,
        rng: np.random.Generator,
    ) -> State:
        """One run of moves, after one of beliefs if they apply."""
        began, share = time.monotonic(), self._beliefs_share
        if network is None:
            return self._move(prepared, start, end - began, rng)
        believed = self._believe(prepared, network, start, share * (end - began), rng)
        if self._clock.expired:
            return believed
        now = time.monotonic()
        moved = self._move(prepared, start, min(end - now, (now - began) * (1 / share - 1)), rng)
        # A scrap of time at the end of a call says nothing about the next call.
        if now - began > self._longest_beliefs / 2:
            won = believed.totals[PROFIT] > moved.totals[PROFIT]
            self._beliefs_share = _WINNING_SHARE if won else _LOSING_SHARE
            self._longest_beliefs = max(self._longest_beliefs, now - began)
        return _merged(prepared, believed, moved)

    def _believe(
        self,
        prepared: Prepared,
        network: Network,
        start: State,
        seconds: float,
        rng: np.random.Generator,
    ) -> State:
        began, done, progress = time.monotonic(), 0, 0.0
        beliefs = Beliefs(prepared, network, start, rng)
        while progress < 1 and not self._clock.expired:
            beliefs.iterate(progress)
            done += 1
            by_time = _share(time.monotonic() - began, (1 - _POLISH_SHARE) * seconds)
            progress = max(by_time, done / _MOST_BELIEF_ITERATIONS)
        state = repaired_state(prepared, beliefs.likely)
        polished = self._move(prepared, state, _POLISH_SHARE * seconds, rng, melt=False)
        return _merged(prepared, state, polished)

    def _move(
        self,
        prepared: Prepared,
        start: State,
        seconds: float,
        rng: np.random.Generator,
        *,
        melt: bool = True,
    ) -> State:
        """Heat a choice and cool it, in the time given or in the most sweeps that pay."""
        layout, began = prepared.layout, time.monotonic()
        has_charges = layout.tallies.costs.any()
        guide = None if has_charges else narrowed(layout.weights, rng)
        state = repaired_state(prepared, start.chosen, guide)
        cooling = Cooling.fitted(state.guide, state.chosen, melt=melt)
        walk = begin_walk(state, int(rng.integers(2**63)))
        step_seconds = min(seconds / _STEPS, _LONGEST_STEP_SECONDS)
        most = (_MOST_SWEEPS if melt else _POLISH_SWEEPS) * len(state.chosen)
        done, proposals, progress, now = 0, _FEWEST_PROPOSALS, 0.0, time.monotonic()
        while progress < 1 and not self._clock.expired:
            temperature, forfeit = cooling.temperature(progress), cooling.forfeit(progress)
            propose(layout, state, walk, proposals, temperature, forfeit)
            done += proposals
            before, now = now, time.monotonic()
            progress = max(_share(now - began, seconds), done / most)
            growth = min(2.0, _share(step_seconds, now - before))
            proposals = max(_FEWEST_PROPOSALS, min(int(proposals * growth), most // _STEPS))
        # The best is no news if it is still the start; the last choice may be, in some regions.
        last = repaired_state(prepared, state.chosen)
        if np.array_equal(walk.best, start.chosen):
            return last
        return _merged(prepared, repaired_state(prepared, walk.best), last)


def _share(part: float, whole: float) -> float:
    return part / whole if whole > 0 else math.inf


def _merged(prepared: Prepared, old: State, new: State) -> State:
    """The better of two valid states, with what is better in the other. A tie goes to the new."""
    better, other = (new, old) if new.totals[PROFIT] >= old.totals[PROFIT] else (old, new)
    merge(prepared.layout, better, other)
    return better


def warm_up() -> None:
    """Call each kernel of the annealer and of repair once."""
    graph = Hypergraph(np.ones(3, np.int64), Rows.of(), Packing(Rows.of([[0, 1], [1, 2]])))
    PackingAnnealer().anneal(Job(graph, seconds=1e-4))
