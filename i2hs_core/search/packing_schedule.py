"""How long each anneal of a schedule may take."""

import math

from i2hs_core.hitting.hypergraph import Hypergraph

# The first anneal is some dozens of sweeps: enough for a plan that is fit to be saved.
_FIRST_SECONDS_PER_OPTION = 1e-6
_SHORTEST_SECONDS = 0.005
# One long anneal beats many short ones, so the early ones take little of the whole.
_GROWTH = 4
# The last anneal but one takes this share of the time. The bound gets its turns before the last.
_PENULTIMATE_SHARE = 0.14
# A longer anneal would only repeat its runs, and keep the bound waiting.
_LONGEST_SECONDS_PER_OPTION = 1e-3
# A model is saved only when a call returns, so this much work at most is lost to a kill.
_LONGEST_SECONDS = 120.0
# Repair, verification and saving follow the last anneal.
_RESERVE_SECONDS_PER_OPTION = 3e-6


def next_anneal_seconds(last: float | None, remaining: float, graph: Hypergraph) -> float:
    """Anneals grow until one takes all the time that is left, which may be infinite."""
    size = graph.num_vertices
    usable = max(remaining - _RESERVE_SECONDS_PER_OPTION * size, remaining / 2)
    if last is None:
        seconds = _FIRST_SECONDS_PER_OPTION * size
    elif math.isinf(usable):
        seconds = _GROWTH * last
    elif (planned := _PENULTIMATE_SHARE * usable) < 2 * last:
        seconds = usable
    else:
        while planned / _GROWTH > 2 * max(last, _SHORTEST_SECONDS):
            planned /= _GROWTH
        seconds = planned
    longest = min(_LONGEST_SECONDS, _LONGEST_SECONDS_PER_OPTION * size)
    return min(usable, max(_SHORTEST_SECONDS, min(seconds, longest)))
