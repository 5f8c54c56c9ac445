"""Annealing time that follows the hypergraph."""

from i2hs_core.hitting.hypergraph import Hypergraph

# The least that lets the annealer touch every core a few dozen times.
_LEAST_SECONDS = 0.001
_SECONDS_PER_ITEM = 0.5e-6
_MOST_SECONDS = 1.0
# While cores are still coming in, a hypergraph is worth this many times the least, and no more.
_MOST_EFFORT_IF_PARTIAL = 4


class AnnealTime:
    """Starts from the hypergraph's size, and doubles while anneals find nothing lighter.

    On a partial hypergraph any set lighter than the best model is as useful as the lightest,
    since the SAT solver will mostly refute it, so success there takes the time down again.
    """

    def __init__(self, complete: bool) -> None:
        self._complete = complete
        self._effort = 1.0

    @property
    def exhausted(self) -> bool:
        """Whether more time on the same cores is better left to the bound."""
        return not self._complete and self._effort > _MOST_EFFORT_IF_PARTIAL

    def seconds(self, graph: Hypergraph) -> float:
        least = _LEAST_SECONDS + _SECONDS_PER_ITEM * len(graph.cores.items)
        effort = self._effort if self._complete else min(self._effort, _MOST_EFFORT_IF_PARTIAL)
        return min(_MOST_SECONDS, least * effort)

    def learn(self, paid: bool) -> None:
        """Whether the last anneal found a set lighter than the best model."""
        if not paid:
            self._effort = min(2 * self._effort, _MOST_SECONDS / _LEAST_SECONDS)
        elif not self._complete:
            self._effort = 1.0

    @property
    def struggling(self) -> bool:
        """Whether several anneals in a row have found nothing lighter."""
        return self._effort > _MOST_EFFORT_IF_PARTIAL
