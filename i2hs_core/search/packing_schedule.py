"""How long each anneal of a schedule may take."""

from i2hs_core.hitting.hypergraph import Hypergraph

# The first anneal is some dozens of sweeps: enough for a plan that is fit to be saved.
_FIRST_SECONDS_PER_OPTION = 1e-6
_SHORTEST_SECONDS = 0.005
# One long anneal beats many short ones, so the early ones take little of the whole.
_GROWTH = 4
# A model is saved only when a call returns, so this much work at most is lost to a kill.
_LONGEST_SECONDS = 120.0
# Repair, verification and saving follow the last anneal.
_RESERVE_SECONDS_PER_OPTION = 2e-6


def next_anneal_seconds(last: float | None, remaining: float, graph: Hypergraph) -> float:
    """Anneals grow until one takes all the time that is left, which may be infinite."""
    usable = max(remaining - _RESERVE_SECONDS_PER_OPTION * graph.num_vertices, remaining / 2)
    if last is None:
        return min(usable, max(_SHORTEST_SECONDS, _FIRST_SECONDS_PER_OPTION * graph.num_vertices))
    seconds = min(max(_GROWTH * last, _SHORTEST_SECONDS), _LONGEST_SECONDS)
    return min(usable, _LONGEST_SECONDS) if usable < (1 + _GROWTH) * seconds else seconds
