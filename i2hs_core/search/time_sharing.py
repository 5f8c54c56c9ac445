"""Sharing one core between the parts of the search, by what each has been yielding."""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass

from i2hs_core.errors import I2hsError
from i2hs_core.runtime.clock import Phase
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps

# Time slices start short, so that an easy instance falls to whichever part suits it, and then grow.
_SHORTEST_SLICE = 0.01
_LONGEST_SLICE = 0.25
# A part's claim halves once it has been fruitless for this long plus half its fruitful time.
_PATIENCE_SECONDS = 0.2
# A better model is always fruit. A better bound is, once it has closed this share of the gap.
_FRUITFUL_BOUND = 0.1
# What is left to a part that yields nothing: proofs and better models can come late.
_LEAST_CLAIM = 0.2
# What is left to the part that found the best model: it is the likeliest to find the next.
_LEADING_CLAIM = 1.5
# A gap below this share of the cost puts a proof within reach of whoever holds the bound.
_NEAR_PROOF = 0.1
_NEAR_PROOF_CLAIM = 3.0
# The longer a wider gap lasts, the less likely is a proof, and the more goes to better models.
_DOUBLING_SECONDS, _MOST_FAVOUR = 9.0, 3.0


@dataclass(eq=False)
class Part:
    """A named piece of the search. `share` is its claim on the time while it is fruitful."""

    name: str
    phase: Phase
    steps: Steps[None]
    share: float = 1.0
    steady: bool = False
    """It keeps its share, fruitful or not."""
    helped: bool = False
    """It improves models, so each further core runs a copy."""
    spent: float = 0.0
    fruitful: float = 0.0
    """How much it had spent when it last bore fruit."""
    gained: int = 0
    """How far it has raised the bound since."""
    due: float = 0.0
    """The part that is due first runs next."""

    def claim(self, near_proof: bool, leading: bool) -> float:
        if self.steady:
            return self.share
        patience = _PATIENCE_SECONDS + self.fruitful / 2
        earned = self.share / (1 + (self.spent - self.fruitful) / patience)
        least = min(self.share / 2, _LEADING_CLAIM if leading else _LEAST_CLAIM)
        return max(earned, _NEAR_PROOF_CLAIM if near_proof else least)


def share_time(
    search: Search, parts: list[Part], wanted: Callable[[], bool] = lambda: True
) -> None:
    """Run the parts in time slices, while the search is open and their work is `wanted`."""

    def going() -> bool:
        return search.open and wanted()

    incumbent, running, prover, leader = search.incumbent, list(parts), None, None
    try:
        while running and going():
            for errand in search.errands:
                errand()
            finder = search.peers.exchange()
            for copy in (part for part in running if part.name == finder):
                copy.fruitful, leader = copy.spent, copy
            part = min(running, key=lambda part: part.due)
            cost, bound, began = incumbent.cost, incumbent.lower_bound, time.monotonic()
            waiting = _run_slice(search, part, going)
            if waiting is None:
                running.remove(part)
            took = time.monotonic() - began
            if incumbent.has_news:
                search.end_iteration()

            part.spent += took
            part.gained += incumbent.lower_bound - bound
            if incumbent.cost != cost or part.gained >= _FRUITFUL_BOUND * incumbent.gap:
                part.fruitful, part.gained = part.spent, 0
            prover = part if incumbent.lower_bound > bound else prover
            leader = part if incumbent.cost != cost else leader
            proving = part is prover if prover in running else part.phase == "bound"
            narrow = incumbent.gap <= _NEAR_PROOF * incumbent.lower_bound
            claim = part.claim(proving and narrow, leading=part is leader)
            if part.phase == "improve" and not (narrow or part.steady):
                claim *= min(1 + (search.clock.elapsed / _DOUBLING_SECONDS) ** 2, _MOST_FAVOUR)
            part.due += max(took, _SHORTEST_SLICE if waiting else 0) / claim
    finally:
        for part in parts:
            part.steps.close()


def _run_slice(search: Search, part: Part, going: Callable[[], bool]) -> bool | None:
    """Whether the part ended its slice early, to wait for the others. None if it is over."""
    end = time.monotonic() + min(_LONGEST_SLICE, _SHORTEST_SLICE + part.spent / 8)
    try:
        with search.clock.phase(part.phase):
            while going() and time.monotonic() < end:
                if next(part.steps) is WAITING:
                    return True
    except StopIteration:
        return None
    except Exception as error:
        # A fault in one part, or its running out of memory, takes nothing from a verified model.
        if isinstance(error, I2hsError) or search.incumbent.best is None:
            raise
        warnings.warn(f"the search goes on without {part.name}: {error!r}", stacklevel=1)
        return None
    return False
