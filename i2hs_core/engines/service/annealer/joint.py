"""One anneal of a large scenario on all cores: each takes a stretch of time.

A long anneal beats the best of several short ones, and a stretch gets as many sweeps as a
longer anneal would give it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial, reduce
from typing import TYPE_CHECKING

from i2hs_core.engines.service.annealer.segments import stretches
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import repair_service
from i2hs_core.ipu.protocol import Answer, Dispatcher, Job
from i2hs_core.problem.rows import Mask
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.search.parallel.messages import AnnealOrder

if TYPE_CHECKING:
    from i2hs_core.search.parallel.team import Team

# The cuts move by the golden ratio, so that no contact is held twice running.
_SHIFT = 0.618


class JointDispatcher:
    """The main process's way to the local annealer, and to its helpers' too."""

    def __init__(self, service: Service, own: Dispatcher, team: Team) -> None:
        self._service, self._own, self._team = service, own, team
        self._shift = 0.0

    def call(self, job: Job) -> Answer:
        assert job.start is not None
        assert job.guidance is not None
        service, plan, guidance = self._service, ~job.start, job.guidance
        if not (helpers := self._team.idle_helpers()):
            return self._own.call(job)
        # The trials race the styles, whose scores compare only on the whole scenario.
        cut = stretches(service, plan, 1 if guidance.trial else 1 + len(helpers), self._shift)
        self._shift = (self._shift + _SHIFT) % 1 if cut[1:] else 0.0
        own, *orders = (
            AnnealOrder(
                plan, cut[at % len(cut)] if cut[1:] else None, job.seconds, job.seed + at, guidance
            )
            for at in range(1 + len(helpers))
        )
        for helper, order in zip(helpers, orders, strict=True):
            helper.order(order)
        call = self._own.call
        first = carry_out(own, job.graph, lambda part: call(replace(part, iteration=job.iteration)))
        plans = [first, *self._team.annealed(helpers, job.seconds)]
        bests = [
            reduce(partial(merged, service), found) if found else plan
            for at in range(len(cut))
            for found in [[each for each in plans[at :: len(cut)] if each is not None]]
        ]
        best = min(bests, key=service.cost)
        if cut[1:]:
            joined = plan.copy()
            for stretch, each in zip(cut, bests, strict=True):
                joined[stretch.free] = each[stretch.free]
            order_of = guidance.prices.order if guidance.prices else None
            best = merged(service, best, repair_service(service, joined, order_of))
        return Answer(job, ~best, ~best, "local")

    def late_answers(self) -> list[Answer]:
        return []

    def close(self) -> None:
        """The dispatcher within is closed by whoever opened it."""


def carry_out(order: AnnealOrder, graph: Hypergraph, call: Callable[[Job], Answer]) -> Mask:
    """The whole scenario's plan after the anneal."""
    assert graph.service is not None
    plan, guidance, stretch = order.plan, order.guidance, order.stretch
    if stretch is None:
        return ~call(Job(graph, order.seconds, order.seed, ~plan, guidance=guidance)).hitting
    part, options = stretch.within(graph.service, plan)
    prices = guidance.prices and stretch.prices(guidance.prices, options)
    guidance = replace(guidance, prices=prices, racing=False)
    job = Job(Hypergraph.of_service(part), order.seconds, order.seed, ~plan[options])
    changed = plan.copy()
    changed[options] = ~call(replace(job, guidance=guidance)).hitting
    return changed
