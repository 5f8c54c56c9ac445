"""What would lessen a shortfall, and what provably cannot: the next antenna, and cores of needs."""

from __future__ import annotations

import time

import numpy as np

from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.cores.needs import NeedRow, core_around
from i2hs_core.engines.service.form import COMMITMENTS
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.inputs.scenario.encoding.encode import ScenarioEncoding
from i2hs_core.inputs.scenario.model import Scenario
from i2hs_core.inputs.scenario.rules.registry import need_rules
from i2hs_core.inputs.scenario.rules.rule import Need
from i2hs_core.problem.rows import Mask
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.parse import show_time
from i2hs_core.search.steps import finish_by

# No one need may take more than this share of the time for cores.
_SHARE_PER_NEED = 0.2
# Prices that come to less than this share of the shortfall are noise.
_TELLING_SHARE = 0.02
_MOST_STATIONS = 3


def next_antennas(
    scenario: Scenario, encoding: ScenarioEncoding, model: Mask, seconds: float
) -> str | None:
    """The stations whose antenna time the relaxation of the shortfall prices highest."""
    service = encoding.service
    shortfall = service.shortfall(model) - service.unavoidable
    if not shortfall:
        return None
    if (prices := service.proofs.antenna_prices) is None:
        bounds = ServiceBounds(service, Proofs())
        for _ in bounds.relax(model, seconds, Aim.SHORTFALL):
            pass
        prices = bounds.proofs.antenna_prices
    assert prices is not None
    prices = np.bincount([station for station, _ in scenario.lanes], prices).astype(float)
    best = [
        at for at in np.argsort(-prices)[:_MOST_STATIONS] if prices[at] > _TELLING_SHARE * shortfall
    ]
    names = [scenario.stations[at].name for at in best]
    then = f", then at {' and '.join(names[1:])}" if names[1:] else ""
    return f"would help most at {names[0]}{then}" if names else None


def cores(
    encoding: ScenarioEncoding, model: Mask, unmet: list[Need], seconds: float
) -> dict[Need, list[NeedRow]]:
    """A core for each need for which one is found in the time, the worst needs first."""
    end, found, service = time.monotonic() + seconds, {}, encoding.service
    share, taken = max(_SHARE_PER_NEED, 1 / max(len(unmet), 1)), np.flatnonzero(model)
    for need in sorted(unmet, key=lambda need: -need.shortfall):
        if (now := time.monotonic()) > end:
            break
        if not (standing_for := need_rules()[need.rule].rows(encoding.table, service.shapes, need)):
            continue
        name, rows = standing_for
        if len(rows := rows[service.needs[name].lacking(taken)[rows] > 0]):
            asking = core_around(service, model, NeedRow(name, int(rows[len(rows) // 2])))
            if core := finish_by(asking, min(end, now + share * seconds)):
                found[need] = core
    return found


def say_core(encoding: ScenarioEncoding, core: list[NeedRow]) -> str:
    plan = "No plan" if encoding.grid is None else f"No plan on our {encoding.grid}-second grid"
    needs = "; ".join(_say(encoding, *each) for each in core)
    return f"{plan} has {needs}" if len(core) == 1 else f"{plan} has all of: {needs}"


def _say(encoding: ScenarioEncoding, need: str, row: int) -> str:
    service, scenario = encoding.service, encoding.table.scenario
    if need != COMMITMENTS:
        return need_rules()[need.partition(" ")[0]].say(encoding.table, service.shapes, need, row)
    own = encoding.options.row[service.fallback & (service.passes.classes == row)][0]
    name = scenario.satellites[scenario.passes.satellite[own]].name
    return (
        f"the required or frozen pass of {name} at {show_time(scenario.passes.start[own] / SECOND)}"
    )
