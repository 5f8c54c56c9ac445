"""The local Ising machine for scenarios: one anneal a job, in the style that suits its aim."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from i2hs_core.engines.service.annealer.moves import BEST_SHORTFALL, new_ejections, propose
from i2hs_core.engines.service.annealer.styles import (
    FOR_DATA,
    FOR_OBJECTIVE,
    FOR_SHORTFALL,
    HOLDING_SHORTFALL,
    QUENCH,
    Style,
)
from i2hs_core.engines.service.form import Service
from i2hs_core.engines.service.hypergraph import Aim, Guidance
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import losses, repair_service, timetable_of
from i2hs_core.engines.service.shapes.needs import Demand, Revisit
from i2hs_core.engines.service.shapes.recorder import Recorders
from i2hs_core.engines.service.timetable import Timetable
from i2hs_core.ipu.protocol import Job, Sample
from i2hs_core.problem.rows import Floats, Indices, Mask
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.pace import Pace

# The temperature falls in at least this many steps, none too long for a deadline.
_SLICES, _LONGEST_SLICE = 200, 0.02
# A run settles its contacts, then the seconds of its gaps, and ends in a quench by the true costs.
# At these shares of its time, it has so much of its first temperature and strictness.
_STAGES = (0.0, 0.75, 0.96, 1.0)
_TEMPERATURES = np.array([1.0, 0.12, 0.005, 1e-6])
_STRICTNESS = np.array([1.0, 30.0, 3000.0, 1e8])
# Where a shortfall remains, this share of a job's time is kept for polishing its best plan, unless
# setting up would take all of it.
_POLISH = 0.08
# A pass's trimmed options rank alike and crowd out other passes: the shortlist is wider
# by this share of their number.
_TRIMS_SHARE = 0.25
# While the shortfall is lessened, the objective breaks ties with this share of a contact's worth.
_TIE_BREAK = 1e-3
# A gap that is twice as long as allowed weighs as much as this many missing contacts.
_GAP_WEIGHT = 4
_RESOLUTION = 2


class ServiceAnnealer:
    """It never loses its start."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock

    def anneal(self, job: Job) -> Sample:
        began, service, guidance = time.monotonic(), job.graph.service, job.graph.guidance
        rng, prices = np.random.default_rng(job.seed % 2**64), guidance.prices
        wanted = np.zeros(len(service), np.bool_) if job.start is None else ~job.start
        start = wanted if wanted.any() and service.holds(wanted) else None
        if start is None or (start == service.fallback).all():
            start = repair_service(service, wanted, prices.order if prices else None)
        style = _style_for(service, start, guidance.aim)
        evened, origin = style in (FOR_OBJECTIVE, FOR_DATA), start
        if prices and style.rounded:
            origin = repair_service(
                service, rng.uniform(0.3, 0.7, len(service)) < prices.shares, prices.order
            )
        listed = _shortlist(service, start | origin, guidance, style, rng)
        part = service if len(listed) == len(service) else service.select(listed)
        steering = _evenly_weighted(part, start[listed]) if evened else part
        table = timetable_of(steering, origin[listed], np.arange(len(listed)))
        run = _Run(part, table, guidance)
        ready = time.monotonic()
        polishing = _POLISH * job.seconds
        if evened or polishing < (ready - began) / 2:
            polishing = 0
        last, best = run.cool(style, began + job.seconds - polishing, job.seed, self._clock)
        plan = merged(part, start[listed], merged(part, best, last))
        if polishing and (plan != last).any():
            # A plan from the middle of a run has needless contacts.
            plan = quenched(part, plan, polishing, job.seed, self._clock)
        chosen = np.zeros(len(service), np.bool_)
        chosen[listed] = plan
        return Sample(~chosen, ready - began, time.monotonic() - ready, len(listed))


def _style_for(service: Service, plan: Mask, aim: Aim) -> Style:
    if aim is Aim.SHORTFALL:
        return FOR_SHORTFALL
    if service.shortfall(plan) > service.unavoidable:
        return HOLDING_SHORTFALL
    return FOR_DATA if service.recorder else FOR_OBJECTIVE


def quenched(service: Service, plan: Mask, seconds: float, seed: int, clock: Clock) -> Mask:
    """A valid plan after so many seconds of moves that lose nothing."""
    table = timetable_of(service, plan, np.arange(len(service)))
    run = _Run(service, table, Guidance(Aim.OBJECTIVE))
    return run.cool(QUENCH, time.monotonic() + seconds, seed, clock)[1]


def _shortlist(
    service: Service, start: Mask, guidance: Guidance, style: Style, rng: np.random.Generator
) -> Indices:
    """The plan's own options, and the most promising others: fewer of each lower rank."""
    trims = len(service) / (np.count_nonzero(np.bincount(service.passes.classes)) or 1)
    width = style.width * max(1.0, _TRIMS_SHARE * trims)
    wanted = width * (guidance.prices.shares.sum() + 1) if guidance.prices else math.inf
    if guidance.prices is None or wanted >= len(service):
        return np.arange(len(service))
    listed = start | service.fallback
    odds = 1 / (1 + (np.arange(len(service)) / wanted) ** 4)
    listed[guidance.prices.order[rng.random(len(service)) < odds]] = True
    return np.flatnonzero(listed)


def _evenly_weighted(service: Service, plan: Mask) -> Service:
    """With penalties by which one contact relieves any kind of need about alike.

    Where every need must hold, the true ones only say that a minute is worth far less than a
    contact, so that at no one rate would all needs bind together.
    """
    gaps, shapes = service.gaps, dict(service.shapes)
    length = _typical((gaps.end - gaps.start)[plan])
    longest = max(int(it.longest.max(initial=0)) for it in service.of_kind(Revisit).values())
    sent = _typical(service.recorder.transfers["sends"][plan]) if service.recorder else 0
    contact = _RESOLUTION * max(longest, math.ceil(length), math.ceil(sent))
    for name, recorder in service.of_kind(Recorders).items():
        per_grain = round(contact / sent)
        shapes[name] = replace(recorder, penalties=recorder.penalties.clip(max=1) * per_grain)
    for name, demand in service.of_kind(Demand).items():
        per_unit = max(1, round(contact / _typical(demand.amounts[plan])))
        shapes[name] = replace(demand, penalties=demand.penalties.clip(max=1) * per_unit)
    for name, revisit in service.of_kind(Revisit).items():
        per_tick = np.ceil(_GAP_WEIGHT * contact / revisit.longest.clip(min=length)).astype(
            np.int64
        )
        shapes[name] = replace(revisit, penalties=revisit.penalties.clip(max=1) * per_tick)
    return replace(service, shapes=shapes)


@dataclass(frozen=True, eq=False)
class _Run:
    service: Service
    table: Timetable
    guidance: Guidance

    def cool(self, style: Style, end: float, seed: int, clock: Clock) -> tuple[Mask, Mask]:
        """The last plan and the best."""
        table, costs, weight = self.table, self.service.stakes, 1.0
        if not len(costs):
            return table.chosen, table.chosen
        relief, cost = _typical(losses(table)), _typical(np.abs(costs[table.chosen]), costs)
        unit, rates = cost, cost / relief * style.strictness * _STRICTNESS
        if self.guidance.aim is Aim.SHORTFALL:
            unit, rates, weight = relief, np.ones(len(_STAGES)), _TIE_BREAK * relief / cost
        move = new_ejections(table, weight, seed)
        propose(table, move, 0.0, 1)
        began = time.monotonic()
        seconds = max(end - began, 1e-4)
        pace = Pace(min(_LONGEST_SLICE, seconds / _SLICES), 50)
        while (progress := (time.monotonic() - began) / seconds) < 1 and not clock.expired:
            move.rate[0] = _geometric(progress, rates)
            temperature = unit * style.hot * _geometric(progress, _TEMPERATURES)
            pace.run(partial(propose, table, move, temperature))
            if self._done(int(move.counters[BEST_SHORTFALL])):
                break
        return table.chosen, move.best

    def _done(self, shortfall: int) -> bool:
        return self.guidance.aim is Aim.SHORTFALL and shortfall <= self.guidance.least_shortfall


def _geometric(progress: float, values: Floats) -> float:
    return math.exp(np.interp(progress, _STAGES, np.log(values)))


def _typical(values: np.ndarray, otherwise: np.ndarray | None = None) -> float:
    """The mean of the values that are not 0."""
    if not values.any():
        return 1.0 if otherwise is None else _typical(np.abs(otherwise))
    return float(values[values != 0].mean())
