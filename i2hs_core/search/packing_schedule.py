"""How long each anneal of a schedule may take."""

from i2hs_core.hitting.hypergraph import Hypergraph

# The first anneal is some dozens of sweeps: enough for a plan that is fit to be saved.
_FIRST_SECONDS_PER_OPTION = 1e-6
_SHORTEST_SECONDS = 0.005
# Anneals that are too short for a whole run are mostly wasted, so they grow fast.
_GROWTH = 4
# This holds several whole runs. A longer call would only keep the bound and the saving waiting.
_LONGEST_SECONDS = 1.0
_LONGEST_SECONDS_PER_OPTION = 1e-4
# Repair, verification and saving follow the last anneal.
_RESERVE_SECONDS_PER_OPTION = 3e-6


def next_anneal_seconds(last: float | None, remaining: float, graph: Hypergraph) -> float:
    """Anneals grow to a length that suits the graph, and the last takes all the time left."""
    size = graph.num_vertices
    usable = max(remaining - _RESERVE_SECONDS_PER_OPTION * size, remaining / 2)
    seconds = _FIRST_SECONDS_PER_OPTION * size if last is None else _GROWTH * last
    longest = _LONGEST_SECONDS + _LONGEST_SECONDS_PER_OPTION * size
    seconds = max(_SHORTEST_SECONDS, min(seconds, longest))
    return usable if usable < 2 * seconds else seconds
