"""Which jobs are worth a paid call."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from i2hs_core.ipu.protocol import Graph
from i2hs_core.runtime.clock import Clock

# Building models takes the search's own core: leave it this many times as long in between.
_SEARCH_PER_PREPARATION = 10


@dataclass(frozen=True)
class _Past:
    """What came of the last call with a hypergraph."""

    whole_seconds: float
    """The annealing time, if the machine saw all of it, else 0."""
    fruitless: int
    again_at: float


class Throttle:
    """Holds back trivial hypergraphs, and those on which the machine has had its say."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._past: dict[Hashable, _Past] = {}
        self._rest_until = 0.0
        self._used = False

    def allows(self, graph: Graph, seconds: float) -> bool:
        # The first job goes even if it is easy, so that a bad token shows on the first night.
        if self._clock.elapsed < self._rest_until or (self._used and graph.is_trivial):
            return False
        past = self._past.get(graph.fingerprint)
        return past is None or (
            seconds >= 2 * past.whole_seconds and self._clock.elapsed >= past.again_at
        )

    def answered(self, graph: Graph, whole_seconds: float, took: float, won: bool) -> None:
        """Each call that fails to beat the local set doubles the wait before the next."""
        key = graph.fingerprint
        fruitless = 0 if won else 1 + self._past.get(key, _Past(0, 0, 0)).fruitless
        again_at = self._clock.elapsed + took * (2**fruitless - 1)
        self._past[key] = _Past(whole_seconds, fruitless, again_at)

    def prepared(self, began: float, seconds: float) -> None:
        """A call that began then has been made, and took so long to prepare."""
        # The first call's preparation includes starting the worker, which is not repeated.
        if self._used:
            self._rest_until = began + _SEARCH_PER_PREPARATION * seconds
        self._used = True
