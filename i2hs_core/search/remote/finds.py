"""A machine's better models, on their way to a search that has moved on meanwhile."""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from i2hs_core.ipu.protocol import Credit
from i2hs_core.problem.rows import Mask
from i2hs_core.problem.verify import InvalidModelError, verify
from i2hs_core.search.engine import Engine
from i2hs_core.search.remote.cutting import Best
from i2hs_core.search.state import Search


class Find(NamedTuple):
    before: Best | None
    after: Best
    credit: Credit | None


class Finds:
    """The machine's thread adds them. They are handed in while no part of the search runs."""

    def __init__(self, engine: Engine[Any], search: Search) -> None:
        self._engine, self._search = engine, search
        self._waiting: deque[Find] = deque()
        self._handing = threading.Lock()
        self.add = self._waiting.append

    def hand_in(self) -> None:
        incumbent = self._search.incumbent
        with self._handing:
            while self._waiting:
                find = self._waiting.popleft()
                model, cost = min(self._outcomes(find), key=lambda each: each.cost)
                # The machine is credited with no more than it gained on the model that it got.
                credit = find.credit and find.credit.moved(cost - find.after.cost)
                incumbent.offer(model, "hitting_set", credit)
                if incumbent.has_news:
                    self._search.end_iteration()

    def _outcomes(self, find: Find) -> Iterator[Best]:
        yield find.after
        for model in self._grafts(find):
            with contextlib.suppress(InvalidModelError):
                yield Best(model, verify(self._search.problem, model))

    def _grafts(self, find: Find) -> Iterator[Mask]:
        """The same change to the model that is best by now, and the engine's merge of the two."""
        best, after = self._search.incumbent.best, find.after.model
        if best is not None and find.before and (best != find.before.model).any():
            yield np.where(after != find.before.model, after, best)
            if (merged := self._engine.merged(self._search, best, after)) is not None:
                yield merged
