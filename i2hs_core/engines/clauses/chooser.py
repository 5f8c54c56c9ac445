"""Choosing the next hitting set: what is sent to the IPU, for how long, and what comes back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.engines.clauses.anneal_time import AnnealTime
from i2hs_core.engines.clauses.repair import repair
from i2hs_core.engines.clauses.state import ClauseSearch
from i2hs_core.engines.clauses.subgraph import Subgraph
from i2hs_core.ipu.protocol import Answer
from i2hs_core.problem.rows import Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.steps import WAITING, Steps


class ChosenSet(NamedTuple):
    hitting: Mask
    answer: Answer | None = None
    """If an IPU chose it."""
    source: str = "hitting_set"


class Chooser:
    def __init__(self, search: ClauseSearch) -> None:
        self._search = search
        self._time = AnnealTime(search.cores.complete)
        self._last = np.zeros(len(search.formula.soft_literals), np.bool_)
        self._posed: tuple[Hypergraph, Mask, Subgraph] | None = None

    def lighter_set(self) -> Steps[ChosenSet]:
        """A hitting set lighter than the best model: no other is worth the SAT solver's time."""
        search = self._search
        while True:
            graph = search.cores.graph
            chosen = self._suggested(graph)
            if chosen is None and self._worth_a_call(graph):
                began, chosen = search.clock.elapsed, self._ask(graph)
                paid = graph.weight(chosen.hitting) < search.cost
                self._time.learn(search.clock.elapsed - began, paid=paid)
            if chosen:
                self._last = chosen.hitting
                if graph.weight(self._last) < search.cost:
                    search.stalled = False
                    return chosen
                search.end_iteration()
            search.stalled = self._time.struggling
            yield None if chosen else WAITING

    def _suggested(self, graph: Hypergraph) -> ChosenSet | None:
        """The MIP's set, made to meet the cores found since."""
        hitting, self._search.suggestion = self._search.suggestion, None
        return None if hitting is None else ChosenSet(repair(graph, hitting), source="mip")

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
            return ChosenSet(subgraph.forced, source="reductions")

        seconds = search.settings.anneal_seconds or self._time.seconds(
            subgraph.graph, clock.elapsed
        )
        job = search.job(subgraph.graph, seconds, subgraph.restrict(start))
        with clock.phase("ipu"):
            answer = search.ipu.call(job)
            hitting = subgraph.expand(answer.hitting)
        if graph.weight(hitting) < graph.weight(start):
            return ChosenSet(hitting, answer)
        return ChosenSet(min(hitting, start, key=graph.weight))

    def _subgraph(self, graph: Hypergraph, allowed: Mask) -> Subgraph:
        if self._posed is not None:
            last_graph, last_allowed, subgraph = self._posed
            if last_graph is graph and np.array_equal(last_allowed, allowed):
                return subgraph
        self._posed = graph, allowed, (subgraph := Subgraph.of(graph, allowed))
        return subgraph
