"""Choosing the next hitting set: what is sent to the IPU, for how long, and what comes back."""

from __future__ import annotations

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from i2hs_core.engines.clauses.anneal_time import AnnealTime
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.engines.clauses.subgraph import Subgraph
from i2hs_core.ipu.protocol import Job
from i2hs_core.problem.rows import Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.steps import WAITING, Steps


class ChosenSet(NamedTuple):
    hitting: Mask
    backend: str | None = None
    """The IPU that chose it, if one did."""


class Chooser:
    def __init__(self, search: ClauseSearch) -> None:
        self._search = search
        self._time = AnnealTime(search.cores.complete)
        self._last = np.zeros(len(search.formula.soft_literals), np.bool_)
        self._sent: WeakKeyDictionary[Job, Subgraph] = WeakKeyDictionary()
        self._posed: tuple[Hypergraph, Mask, Subgraph] | None = None

    def lighter_set(self) -> Steps[ChosenSet]:
        """A hitting set lighter than the best model: no other is worth the SAT solver's time."""
        search = self._search
        while True:
            graph = search.cores.graph
            candidates = self._arrived(graph)
            if not candidates and self._worth_a_call(graph):
                began = search.clock.elapsed
                candidates = [self._ask(graph)]
                paid = graph.weight(candidates[0].hitting) < search.cost
                self._time.learn(search.clock.elapsed - began, paid=paid)
            if candidates:
                lightest = min(candidates, key=lambda each: graph.weight(each.hitting))
                self._last = lightest.hitting
                if graph.weight(self._last) < search.cost:
                    search.stalled = False
                    return lightest
                search.end_iteration()
            search.stalled = self._time.struggling
            yield None if candidates else WAITING

    def _arrived(self, graph: Hypergraph) -> list[ChosenSet]:
        """Sets from a remote machine and from the MIP, made to meet the cores found since."""
        search = self._search
        sets = [
            ChosenSet(self._sent[late.job].expand(late.hitting), late.backend)
            for late in search.ipu.late_answers()
        ]
        if search.suggestion is not None:
            sets.append(ChosenSet(search.suggestion))
            search.suggestion = None
        return [ChosenSet(repair(graph, hitting), backend) for hitting, backend in sets]

    def _worth_a_call(self, graph: Hypergraph) -> bool:
        search = self._search
        new_cores = self._posed is None or self._posed[0] is not graph
        fixed = search.settings.anneal_seconds is not None
        return fixed or self._time.worth_a_call(search.clock.elapsed, new_cores=new_cores)

    def _ask(self, graph: Hypergraph) -> ChosenSet:
        search, clock = self._search, self._search.clock
        best = search.formula.given_up(search.best)
        start = min(repair(graph, self._last), repair(graph, best), key=graph.weight)
        if search.prices is None:
            allowed = np.ones(len(start), np.bool_)
        else:
            allowed = search.prices.shortlist(search.random) | start
        subgraph = self._subgraph(graph, allowed)
        if not len(subgraph.graph.cores):
            if search.prices is None:
                search.incumbent.prove(graph.weight(subgraph.forced), "reductions")
            return ChosenSet(subgraph.forced)

        seconds = search.settings.anneal_seconds or self._time.seconds(
            subgraph.graph, clock.elapsed
        )
        job = search.job(subgraph.graph, seconds, subgraph.restrict(start))
        self._sent[job] = subgraph
        with clock.phase("ipu"):
            answer = search.ipu.call(job)
            hitting = subgraph.expand(answer.hitting)
        if graph.weight(hitting) < graph.weight(start):
            return ChosenSet(hitting, answer.backend)
        return ChosenSet(min(hitting, start, key=graph.weight))

    def _subgraph(self, graph: Hypergraph, allowed: Mask) -> Subgraph:
        if self._posed is not None:
            last_graph, last_allowed, subgraph = self._posed
            if last_graph is graph and np.array_equal(last_allowed, allowed):
                return subgraph
        self._posed = graph, allowed, (subgraph := Subgraph.of(graph, allowed))
        return subgraph
