"""One anneal of a large scenario on all cores: each takes a segment of the horizon.

A long anneal beats the best of several short ones, and a segment gets as many sweeps as a longer
anneal would give it.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from i2hs_core.engines.service.annealer.segments import Segment, segments
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import Guidance, ServiceGraph
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.ipu.protocol import Answer, Job
from i2hs_core.problem.rows import Indices, Mask
from i2hs_core.search.parallel.link import Link
from i2hs_core.search.state import Search
from i2hs_core.search.steps import WAITING, Steps

# From this many options on, a time limit has room for few anneals, and none that is long enough.
_JOINT_OPTIONS = 12_000
# The cuts move by the golden ratio, so that no contact is held twice running.
_SHIFT = 0.618
# A helper may be late by this share of an anneal.
_PATIENCE = 0.25
_IDLE_SECONDS = 0.001


class AnnealOrder(NamedTuple):
    """To a helper, which answers with a plan: anneal this one, in the segment if there is one."""

    plan: Mask
    segment: Segment | None
    seconds: float
    seed: int
    guidance: Guidance


class JointAnneal:
    """The main process's way to the annealer and to its helpers' too; and a helper's orders."""

    def __init__(self, search: Search) -> None:
        self._search, self._shift = search, 0.0
        self._service: Service = search.problem.service
        self.pays = len(self._service) >= _JOINT_OPTIONS and search.settings.ipu == "local"
        self._orders: deque[tuple[AnnealOrder, Link]] = deque()
        self._busy: set[Link] = set()
        self._answers: dict[Link, Mask] = {}

    def hear(self, message: Any, sender: Link) -> None:
        if isinstance(message, AnnealOrder):
            self._orders.append((message, sender))
        else:
            self._answers[sender] = message
            self._busy.discard(sender)

    def follow_orders(self) -> Steps[None]:
        self._search.clock.release()
        while True:
            if self._orders:
                order, sender = self._orders.popleft()
                sender.send(self._carry_out(order))
            time.sleep(_IDLE_SECONDS)
            yield WAITING

    def call(self, job: Job) -> Answer:
        helpers = [link for link in self._search.peers.links() if link not in self._busy]
        if not (self.pays and helpers):
            return self._search.ipu.call(job)
        service, plan, guidance = self._service, self._search.best, job.graph.guidance
        # The trials race the styles, whose scores compare only on the whole scenario.
        cut = segments(service, plan, 1 if guidance.trial else 1 + len(helpers), self._shift)
        if len(cut) == 1:
            self._shift = 0.0
            best = reduce(partial(merged, service), self._anneal(job, helpers, [None])[0])
        else:
            self._shift = (self._shift + _SHIFT) % 1
            joined, bests = plan.copy(), []
            for segment, plans in zip(cut, self._anneal(job, helpers, cut), strict=True):
                bests.append(reduce(partial(merged, service), plans or [plan]))
                joined[segment.free] = bests[-1][segment.free]
            order = guidance.prices.order if guidance.prices else None
            best = merged(
                service, min(bests, key=service.cost), repair_service(service, joined, order)
            )
        return Answer(job, ~best, ~best, "local")

    def _anneal(
        self, job: Job, helpers: list[Link], cut: Sequence[Segment | None]
    ) -> list[list[Mask]]:
        """For each segment, the plans that came in time. The cores take the segments in turn."""
        peers, plan = self._search.peers, self._search.best
        own, *orders = (
            AnnealOrder(plan, cut[at % len(cut)], job.seconds, job.seed + at, job.graph.guidance)
            for at in range(1 + len(helpers))
        )
        self._answers, self._busy = {}, self._busy | set(helpers)
        for helper, order in zip(helpers, orders, strict=True):
            helper.send(order)
        plans: list[Mask | None] = [self._carry_out(own)]
        peers.listen_until(
            lambda: not self._busy.intersection(helpers, peers.links()), _PATIENCE * job.seconds
        )
        plans += map(self._answers.get, helpers)
        return [[it for it in plans[at :: len(cut)] if it is not None] for at in range(len(cut))]

    def _carry_out(self, order: AnnealOrder) -> Mask:
        """The whole scenario's plan after the anneal."""
        graph = ServiceGraph(self._service, order.guidance)
        options: Indices = np.arange(len(order.plan))
        if order.segment:
            part, options = order.segment.within(self._service, order.plan)
            prices = order.guidance.prices and order.segment.prices(order.guidance.prices, options)
            graph = ServiceGraph(part, replace(order.guidance, prices=prices))
        job = replace(self._search.job(graph, order.seconds, ~order.plan[options]), seed=order.seed)
        plan = order.plan.copy()
        plan[options] = ~self._search.ipu.call(job).hitting
        return plan
