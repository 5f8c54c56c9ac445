"""The local Ising machine for hypergraphs with a packing."""

import time

import numpy as np

from i2hs_core.clock import Clock
from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.packing_layout import Prepared, prepare
from i2hs_core.hitting.packing_repair import repaired_state
from i2hs_core.hitting.packing_state import PROFIT, State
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
# Past this many proposals for each option, several runs merged do better than a longer one.
_MOST_SWEEPS = 20_000


class PackingAnnealer:
    """Simulated annealing over valid choices of options. It never does worse than its start."""

    name = "local"

    def __init__(self, clock: Clock | None = None) -> None:
        self._clock = clock or Clock()

    def anneal(self, job: Job) -> Sample:
        began = time.monotonic()
        graph = job.graph
        prepared = prepare(graph)
        start = np.ones(graph.num_vertices, np.bool_) if job.start is None else job.start
        best = repaired_state(prepared, prepared.chosen(start))
        first = prepared.hitting(best.chosen)
        ready = time.monotonic()
        rng = np.random.default_rng(job.seed % 2**64)
        end = ready + min(job.seconds, self._clock.remaining)
        while not best.chosen.all():
            best = _merged(prepared, best, self._run(prepared, best, end, rng))
            if time.monotonic() >= end or self._clock.expired:
                break
        hitting = prepared.hitting(best.chosen)
        # The kernels round weights that do not fit 64 bits, so the last word is exact.
        if graph.weights.dtype == object and graph.weight(first) <= graph.weight(hitting):
            hitting = first
        return Sample(hitting, ready - began, time.monotonic() - ready, graph.num_vertices)

    def _run(self, prepared: Prepared, start: State, end: float, rng: np.random.Generator) -> State:
        """Melt a choice and cool it, by `end` or in the most sweeps that pay."""
        layout = prepared.layout
        has_charges = layout.tallies.costs.any()
        guide = None if has_charges else narrowed(layout.weights, rng)
        state = repaired_state(prepared, start.chosen, guide)
        cooling = Cooling.fitted(state.guide, state.chosen)
        walk = begin_walk(state, int(rng.integers(2**63)))
        began = now = time.monotonic()
        seconds = max(end - began, 1e-4)
        step_seconds = min(seconds / _STEPS, _LONGEST_STEP_SECONDS)
        most = _MOST_SWEEPS * len(state.chosen)
        done, proposals, progress = 0, _FEWEST_PROPOSALS, 0.0
        while progress < 1 and not self._clock.expired:
            temperature, forfeit = cooling.temperature(progress), cooling.forfeit(progress)
            propose(layout, state, walk, proposals, temperature, forfeit)
            done += proposals
            before, now = now, time.monotonic()
            progress = max((now - began) / seconds, done / most)
            growth = min(2.0, step_seconds / max(now - before, 1e-9))
            proposals = max(_FEWEST_PROPOSALS, min(int(proposals * growth), most // _STEPS))
        last = repaired_state(prepared, state.chosen)
        return _merged(prepared, repaired_state(prepared, walk.best), last)


def _merged(prepared: Prepared, old: State, new: State) -> State:
    """The better of two valid states, with what is better in the other. A tie goes to the new."""
    better, other = (new, old) if new.totals[PROFIT] >= old.totals[PROFIT] else (old, new)
    merge(prepared.layout, better, other)
    return better


def warm_up() -> None:
    """Call each kernel of the annealer and of repair once."""
    graph = Hypergraph(np.ones(3, np.int64), Rows.of([[0, 1]]), Packing(Rows.of([[1, 2]])))
    PackingAnnealer().anneal(Job(graph, seconds=1e-4))
