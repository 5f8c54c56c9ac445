"""Sharing one core between the parts of the search, by what each has been yielding."""

from __future__ import annotations

import time
from dataclasses import dataclass

from i2hs_core.clock import Phase
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps

# Turns start short, so that an easy instance falls to whichever part suits it, and then grow.
_SHORTEST_TURN = 0.01
_LONGEST_TURN = 0.25
# A part's share halves once it has been fruitless for this long plus half its fruitful time.
_PATIENCE_SECONDS = 0.25
# What is left to a part that yields nothing: proofs and better models can come late.
_LEAST_FRESHNESS = 0.15


@dataclass(eq=False)
class Part:
    """A named piece of the search. `share` is its claim on the time while it is fruitful."""

    name: str
    phase: Phase
    steps: Steps[None]
    share: float = 1.0
    steady: bool = False
    """It keeps its share, fruitful or not."""
    spent: float = 0.0
    fruitful: float = 0.0
    """How much it had spent when it last improved the model or the bound."""
    due: float = 0.0
    """The part that is due first runs next."""

    @property
    def claim(self) -> float:
        if self.steady:
            return self.share
        patience = _PATIENCE_SECONDS + self.fruitful / 2
        freshness = 1 / (1 + (self.spent - self.fruitful) / patience)
        return self.share * max(_LEAST_FRESHNESS, freshness)


def share_time(search: Search, parts: list[Part]) -> None:
    """Run the parts in turns until the search is settled, the time is up or all have ended."""
    running = list(parts)
    try:
        while running and search.open:
            part = min(running, key=lambda part: part.due)
            began = time.monotonic()
            try:
                waiting = _take_turn(search, part)
            except StopIteration:
                running.remove(part)
                waiting = False
            took = time.monotonic() - began
            part.spent += took
            if search.incumbent.has_news:
                part.fruitful = part.spent
                search.end_turn()
            part.due += max(took, _SHORTEST_TURN if waiting else 0) / part.claim
    finally:
        for part in parts:
            part.steps.close()


def _take_turn(search: Search, part: Part) -> bool:
    """Whether the part ended its turn early, to wait for the others."""
    end = time.monotonic() + min(_LONGEST_TURN, _SHORTEST_TURN + part.spent / 8)
    with search.clock.phase(part.phase):
        while search.open and time.monotonic() < end:
            if next(part.steps) is WAITING:
                return True
    return False
