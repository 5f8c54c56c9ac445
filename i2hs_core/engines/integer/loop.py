"""The I²HS loop on an integer model."""

from __future__ import annotations

from i2hs_core.engines.integer.state import IntegerSearch
from i2hs_core.search.steps import Steps

# The first anneal is some sweeps long. Each later one takes this share of all those before it.
_SHORTEST_SECONDS, _SECONDS_PER_COEFFICIENT, _GROWTH = 0.005, 3e-7, 0.5
# A longer one would keep the other parts, and the saving of its answer, waiting too long.
_LONGEST_SECONDS, _LONGEST_SHARE = 4.0, 0.2


def hitting_set_loop(search: IntegerSearch) -> Steps[None]:
    """The IPU chooses values; the SAT solver keeps as many of them as the rows allow."""
    graph, clock, spent, last = search.graph, search.clock, 0.0, None
    shortest = _SHORTEST_SECONDS + _SECONDS_PER_COEFFICIENT * len(graph.milp.rows.items)
    while True:
        graph.best = search.incumbent.best
        start = last if graph.best is None else graph.best
        if search.suggestion is not None:
            start, search.suggestion = graph.program.bits(search.suggestion), None
        longest = max(_LONGEST_SECONDS, _LONGEST_SHARE * clock.elapsed)
        seconds = min(max(shortest, min(_GROWTH * spent, longest)), 0.8 * clock.remaining)
        job = search.job(graph, search.settings.anneal_seconds or seconds, start)
        with clock.phase("ipu"):
            answer = search.ipu.call(job)
        if graph.is_hit_by(answer.hitting):
            search.offer_answer(answer, answer.hitting)
        else:
            search.end_iteration()
        spent, last = spent + job.seconds, answer.raw
        yield
