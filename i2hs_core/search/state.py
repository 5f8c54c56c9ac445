"""What the parts of one search share, whatever its engine."""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import Self

import numpy as np

from i2hs_core.ipu.protocol import Answer, Credit, Dispatcher, Graph, Job
from i2hs_core.problem.rows import Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.search.incumbent import Incumbent
from i2hs_core.search.parallel.link import Link
from i2hs_core.settings.search import SearchSettings


class Peers:
    """The other processes of a search: its helpers or, to a helper, the main one. Here, none."""

    def links(self) -> list[Link]:
        """To those that are alive."""
        return []

    def exchange(self) -> str | None:
        """Trade news. Gives the part that found a better model elsewhere, if one did."""
        return None

    def listen_until(self, done: Callable[[], bool], seconds: float) -> None:
        """Wait for messages that are about due, for up to so many seconds and a little more."""


class Search:
    """An engine's own search adds what only its parts need."""

    def __init__(
        self, settings: SearchSettings, clock: Clock, incumbent: Incumbent, ipu: Dispatcher
    ) -> None:
        self.problem, self.settings, self.clock = incumbent.problem, settings, clock
        self.incumbent, self.ipu = incumbent, ipu
        self.random = np.random.default_rng(settings.seed % 2**63)
        self.peers, self.is_helper = Peers(), False
        self.errands: list[Callable[[], None]] = []
        """What the main process does between time slices."""
        self.begin()

    def begin(self) -> None:
        """Set up what is the engine's own."""

    def for_helper(self, settings: SearchSettings, ipu: Dispatcher, peers: Peers) -> Self:
        """In a forked process, the search to go on with: it has another seed."""
        own = copy.copy(self)
        own.settings, own.ipu, own.peers, own.is_helper = settings, ipu, peers, True
        own.random = np.random.default_rng(settings.seed)
        own.errands = []
        own.incumbent.after_fork()
        return own

    def hear(self, message: object, sender: Link) -> None:
        """Take a message of the engine's own from another process."""

    @property
    def open(self) -> bool:
        """Whether there is both something to gain and time to gain it."""
        return not (self.incumbent.settled or self.clock.expired)

    @property
    def cost(self) -> int:
        """The best model's. The first model is found before any other part runs."""
        assert self.incumbent.cost is not None
        return self.incumbent.cost

    @property
    def best(self) -> Mask:
        assert self.incumbent.best is not None
        return self.incumbent.best

    def uses(self, refinement: str) -> bool:
        return refinement not in self.settings.without

    def seed(self) -> int:
        return int(self.random.integers(1, 2**31 - 1))

    def offer(self, model: Mask, source: str, credit: Credit | None = None) -> None:
        self.incumbent.offer(model, source, credit)

    def prove(self, bound: int, source: str) -> None:
        self.incumbent.prove(bound, source)

    def job(self, graph: Graph, seconds: float, start: Mask | None = None) -> Job:
        seconds = min(seconds, self.clock.remaining)
        return Job(graph, seconds, self.seed(), start, iteration=self.incumbent.iterations)

    def offer_answer(self, answer: Answer, model: Mask) -> None:
        """End an iteration whose hitting set is all of a model."""
        cost = self.incumbent.cost
        if cost is None or answer.job.graph.weight(answer.hitting) < cost:
            self.offer(model, "hitting_set", self.ipu.credit(answer))
        self.end_iteration()

    def offer_rest(self, call: Callable[[Job], Answer], job: Job) -> None:
        """An iteration on options: the model takes those that the answer does not give up."""
        with self.clock.phase("ipu"):
            answer = call(job)
        self.offer_answer(answer, ~answer.hitting)

    def end_iteration(self) -> None:
        self.incumbent.end_iteration(len(self.problem.hard), self.problem.num_variables)
