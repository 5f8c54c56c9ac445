"""The loop on a schedule, whose cores and groups are all known from the start."""

from __future__ import annotations

from i2hs_core.engines.clauses.anneal_time import next_anneal_seconds
from i2hs_core.ipu.protocol import Job
from i2hs_core.search.state import Search
from i2hs_core.search.steps import Steps


def schedule_loop(search: Search) -> Steps[None]:
    """The IPU chooses the options to leave out; the SAT solver and the verifier check the rest."""
    graph, soft_literals, clock = search.cores.graph, search.formula.soft_literals, search.clock
    seconds = None
    while True:
        seconds = search.settings.anneal_seconds or next_anneal_seconds(
            seconds, clock.remaining, graph
        )
        iteration = search.incumbent.iterations
        job = Job(
            graph, min(seconds, clock.remaining), search.seed(), ~search.best, iteration=iteration
        )
        with clock.phase("ipu"):
            answers = [search.ipu.call(job), *search.ipu.late_answers()]
        lightest = min(answers, key=lambda answer: graph.weight(answer.hitting))
        chosen = ~lightest.hitting
        if (yield from search.sat.decide(soft_literals[chosen].tolist())):
            search.offer(chosen, "hitting_set", lightest.backend)
        search.end_iteration()
        yield
