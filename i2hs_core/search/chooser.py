"""Choosing the next hitting set: what is sent to the IPU, for how long, and what comes back."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.hitting.reduce import Reduction, reduce
from i2hs_core.hitting.repair import repair
from i2hs_core.ipu.protocol import Job
from i2hs_core.rows import Mask
from i2hs_core.search.anneal_time import AnnealTime
from i2hs_core.search.shortlist import Shortlist
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps


class Chooser:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._time = AnnealTime(search.cores.complete)
        self._shortlist = Shortlist(search)
        self._last = np.zeros(len(search.formula.wishes), np.bool_)
        self._sent: WeakKeyDictionary[Job, Reduction] = WeakKeyDictionary()
        self._settled: Hypergraph | None = None
        """A hypergraph on which the IPU has no more to say."""
        self._reduced: tuple[Hypergraph, Mask, Reduction] | None = None

    def lighter_set(self) -> Steps[Mask]:
        """A hitting set lighter than the best model: no other is worth the SAT solver's time."""
        search = self._search
        while True:
            graph = search.cores.graph
            candidates = self._arrived(graph)
            if not candidates and graph is not self._settled:
                candidates = [(yield from self._ask(graph))]
            if candidates:
                self._last = min(candidates, key=graph.weight)
                if graph.weight(self._last) < search.cost:
                    search.stalled = False
                    return self._last
            search.stalled = graph is self._settled or self._time.struggling
            yield None if candidates else WAITING

    def _arrived(self, graph: Hypergraph) -> list[Mask]:
        """Sets from a remote machine and from the MIP, made to meet the cores found since."""
        search = self._search
        sets = [self._sent[late.job].expand(late.hitting) for late in search.ipu.late_answers()]
        if search.suggestion is not None:
            sets.append(search.suggestion)
            search.suggestion = None
        return [repair(graph, hitting) for hitting in sets]

    def _ask(self, graph: Hypergraph) -> Steps[Mask]:
        search = self._search
        best = search.formula.given_up(search.best)
        start = min(repair(graph, self._last), repair(graph, best), key=graph.weight)
        shortlist = yield from self._shortlist.vertices(graph, start)
        allowed = start | ~search.cores.hardened if shortlist is None else start | shortlist
        reduction = self._reduce(graph, allowed)
        if not len(reduction.graph.cores):
            if shortlist is None:
                self._settled = graph
                search.incumbent.prove(graph.weight(reduction.forced), "reductions")
            return reduction.forced

        seconds = search.settings.anneal_seconds or self._time.seconds(reduction.graph)
        job = Job(
            reduction.graph,
            min(seconds, search.clock.remaining),
            search.seed(),
            reduction.restrict(start),
            iteration=search.incumbent.turn,
        )
        self._sent[job] = reduction
        with search.clock.phase("ipu"):
            hitting = reduction.expand(search.ipu.call(job).hitting)
        self._time.learn(paid=graph.weight(hitting) < search.cost)
        if self._time.exhausted:
            self._settled = graph
        if graph.weight(hitting) >= search.cost:
            search.end_turn()
        return min(hitting, start, key=graph.weight)

    def _reduce(self, graph: Hypergraph, allowed: Mask) -> Reduction:
        if self._reduced is not None:
            last_graph, last_allowed, reduction = self._reduced
            if last_graph is graph and np.array_equal(last_allowed, allowed):
                return reduction
        reduction = reduce(graph, allowed, rules=self._search.uses("reductions"))
        self._reduced = graph, allowed, reduction
        return reduction
