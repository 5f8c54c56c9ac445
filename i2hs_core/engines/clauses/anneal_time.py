"""Annealing time that follows the hypergraph."""

from i2hs_core.search.hitting.hypergraph import Hypergraph

# The least that lets the annealer touch every core a few dozen times.
_LEAST_SECONDS = 0.001
_SECONDS_PER_ITEM = 0.5e-6
_MOST_SECONDS = 2.0
# While cores are still coming in, a hypergraph is worth this many times the least, and no more.
_MOST_EFFORT_IF_PARTIAL = 4
# Annealing may go on to this many times what its last success took.
_CREDIT_PER_SUCCESS = 3
_FIRST_CREDIT = 0.4
# Without success, credit still grows, and ever faster while no other part settles the instance:
# by 0.4 s in the first 10 s, and by 6 s in a minute.
_CREDIT_RATE, _CREDIT_POWER = 0.012, 1.5
# No one anneal takes more than this share of the credit: several tries beat one.
_SHARE_OF_CREDIT = 0.25


class AnnealTime:
    """Starts from the hypergraph's size, and doubles while anneals find nothing lighter.

    On a partial hypergraph any set lighter than the best model is as useful as the lightest,
    since the SAT solver will mostly refute it, so success there takes the time down again. On a
    complete one success earns credit, and without credit there is no call.
    """

    def __init__(self, complete: bool) -> None:
        self._complete = complete
        self._effort = 1.0
        self._spent = self._spent_at_success = 0.0

    @property
    def struggling(self) -> bool:
        """Whether several anneals in a row have found nothing lighter."""
        return self._effort > _MOST_EFFORT_IF_PARTIAL

    def worth_a_call(self, elapsed: float, *, new_cores: bool) -> bool:
        if self._complete:
            return self._spent < self._credit(elapsed)
        return new_cores or not self.struggling

    def seconds(self, graph: Hypergraph, elapsed: float) -> float:
        least = _LEAST_SECONDS + _SECONDS_PER_ITEM * len(graph.cores.items)
        effort = self._effort if self._complete else min(self._effort, _MOST_EFFORT_IF_PARTIAL)
        return min(least * effort, _SHARE_OF_CREDIT * self._credit(elapsed), _MOST_SECONDS)

    def learn(self, seconds: float, *, paid: bool) -> None:
        """An anneal has `paid` if it found a set lighter than the best model."""
        self._spent += seconds
        if paid:
            self._spent_at_success = self._spent
            self._effort = self._effort if self._complete else 1.0
        else:
            self._effort = min(2 * self._effort, _MOST_SECONDS / _LEAST_SECONDS)

    def _credit(self, elapsed: float) -> float:
        earned = _CREDIT_PER_SUCCESS * self._spent_at_success
        return _FIRST_CREDIT + max(earned, _CREDIT_RATE * elapsed**_CREDIT_POWER)
