"""The loop on a schedule. Its cores and groups are all known, so it needs no SAT solver."""

from i2hs_core.engines.packing.state import PackingSearch
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.steps import Steps

# On a schedule, the first anneal is some dozens of sweeps: enough for a plan that is fit to be
# saved.
_FIRST_SECONDS_PER_OPTION = 1e-6
_SHORTEST_SECONDS = 0.005
# Anneals that are too short for a whole run are mostly wasted, so they grow fast.
_GROWTH = 4
# This holds several whole runs. A longer call would only keep the bound and the saving waiting.
_LONGEST_SECONDS = 1.0
_LONGEST_SECONDS_PER_OPTION = 1e-4
# Repair, verification and saving follow the last anneal.
_RESERVE_SECONDS_PER_OPTION = 3e-6


def schedule_loop(search: PackingSearch) -> Steps[None]:
    """The IPU chooses the options to leave out; repair and the verifier see to the rules."""
    graph, clock, seconds = search.graph, search.clock, None
    while True:
        seconds = search.settings.anneal_seconds or next_anneal_seconds(
            seconds, clock.remaining, graph
        )
        search.offer_rest(search.ipu.call, search.job(graph, seconds, ~search.best))
        yield


def next_anneal_seconds(last: float | None, remaining: float, graph: Hypergraph) -> float:
    """A schedule's anneals grow to a length that suits it, and the last takes all the time left."""
    size = graph.num_vertices
    usable = max(remaining - _RESERVE_SECONDS_PER_OPTION * size, remaining / 2)
    seconds = _FIRST_SECONDS_PER_OPTION * size if last is None else _GROWTH * last
    longest = _LONGEST_SECONDS + _LONGEST_SECONDS_PER_OPTION * size
    seconds = max(_SHORTEST_SECONDS, min(seconds, longest))
    return usable if usable < 2 * seconds else seconds
