"""What would lessen a shortfall, and what provably cannot: the next antenna, and cores of needs."""

from __future__ import annotations

import time
from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.cores.needs import (
    DAILY_CONTACTS,
    DAILY_TIME,
    GAPS,
    NeedRow,
    core_around,
)
from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.inputs.scenario.check import Need
from i2hs_core.inputs.scenario.encoding.encode import ScenarioEncoding
from i2hs_core.inputs.scenario.model import MINUTE, Scenario
from i2hs_core.plans.summary import amount
from i2hs_core.problem.rows import Floats, Mask
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import DAY, show_span, show_time
from i2hs_core.search.steps import Steps
from i2hs_core.words import counted

_Outcome = TypeVar("_Outcome")
# No one need may take more than this share of the time for cores.
_SHARE_PER_NEED = 0.2
# Prices that come to less than this share of the shortfall are noise.
_TELLING_SHARE = 0.02
_MOST_STATIONS = 3


def next_antennas(
    scenario: Scenario,
    encoding: ScenarioEncoding,
    model: Mask,
    prices: Floats | None,
    seconds: float,
) -> str | None:
    """The stations whose antenna time the relaxation of the shortfall prices highest."""
    service = encoding.service
    shortfall = service.shortfall(model) - service.unavoidable
    if not shortfall:
        return None
    if prices is None:
        bounds = ServiceBounds(service, Proofs())
        for _ in bounds.relax(model, seconds, for_shortfall=True):
            pass
        prices = bounds.proofs.antenna_prices
    assert prices is not None
    best = [
        at for at in np.argsort(-prices)[:_MOST_STATIONS] if prices[at] > _TELLING_SHARE * shortfall
    ]
    names = [scenario.stations[at].name for at in best]
    then = f", then at {' and '.join(names[1:])}" if names[1:] else ""
    return f"would help most at {names[0]}{then}, by the bound's prices" if names else None


def cores(
    scenario: Scenario, encoding: ScenarioEncoding, model: Mask, unmet: list[Need], seconds: float
) -> dict[Need, list[NeedRow]]:
    """A core for each need for which one is found in the time, the worst needs first."""
    end, found = time.monotonic() + seconds, dict[Need, list[NeedRow]]()
    for need in sorted(unmet, key=lambda need: -need.shortfall):
        if (now := time.monotonic()) > end:
            break
        if (row := _row_of(scenario, encoding, model, need)) is not None:
            share = max(_SHARE_PER_NEED, 1 / len(unmet))
            if core := _by(
                min(end, now + share * seconds), core_around(encoding.service, model, row)
            ):
                found[need] = core
    return found


def say_core(scenario: Scenario, encoding: ScenarioEncoding, core: list[NeedRow]) -> str:
    plan = "No plan" if encoding.grid is None else f"No plan on our {encoding.grid}-second grid"
    needs = "; ".join(_say(scenario, encoding, core))
    return f"{plan} has {needs}" if len(core) == 1 else f"{plan} has all of: {needs}"


def _row_of(
    scenario: Scenario, encoding: ScenarioEncoding, model: Mask, need: Need
) -> NeedRow | None:
    """The need as a row that the model leaves unmet.

    Of a gap, that is its middle overdue moment.
    """
    service = encoding.service
    if need.rule == "max_gap_minutes":
        satellite, first, last = service.gaps.spans
        start, end = ((time - scenario.begin) // encoding.tick for time in (need.start, need.end))
        inside = (satellite == need.satellite) & (first < end) & (last > start)
        rows = np.flatnonzero(inside & (service.gaps.band.lacking(model) > 0))
        return NeedRow(GAPS, int(rows[len(rows) // 2])) if len(rows) else None
    band = DAILY_CONTACTS if need.rule == "min_contacts_per_day" else DAILY_TIME
    row = need.satellite * scenario.days + (need.start - scenario.begin) // DAY
    return NeedRow(band, row) if service.needs[band].lacking(model)[row] else None


def _say(scenario: Scenario, encoding: ScenarioEncoding, core: list[NeedRow]) -> Iterator[str]:
    service, tick = encoding.service, encoding.tick
    for band, row in core:
        if band == GAPS:
            place, first, last = (int(column[row]) for column in service.gaps.spans)
            satellite, due = scenario.satellites[place], scenario.begin + (first + last) * tick / 2
            when = show_span((due - (satellite.max_gap or 0)) / SECOND, due / SECOND)
            yield f"{satellite.name} heard in {when}"
        elif band in (DAILY_CONTACTS, DAILY_TIME):
            satellite, day = scenario.satellites[row // scenario.days], row % scenario.days
            contacts, length = scenario.daily_needs(satellite, day)
            what = (
                counted(contacts, "contact")
                if band == DAILY_CONTACTS
                else f"{amount(length / MINUTE)} min"
            )
            morning = show_time((scenario.begin + day * DAY) / SECOND)
            yield f"{what} for {satellite.name} in the day from {morning}"
        else:
            own = encoding.options.row[service.fallback & (service.passes.classes == row)][0]
            name = scenario.satellites[scenario.passes.satellite[own]].name
            rise = show_time(scenario.passes.start[own] / SECOND)
            yield f"the required or frozen pass of {name} at {rise}"


def _by(end: float, steps: Steps[_Outcome]) -> _Outcome | None:
    try:
        while time.monotonic() < end:
            next(steps)
    except StopIteration as finished:
        return finished.value
    return None
