"""Calls each of this engine's kernels once, on toy input."""

import numpy as np

from i2hs_core.engines.service.annealer.moves import new_ejections, propose
from i2hs_core.engines.service.bound.relaxation import ServiceRelaxation
from i2hs_core.engines.service.cores.recorder import CorePool, Missed
from i2hs_core.engines.service.cores.sweep import broken_cores
from i2hs_core.engines.service.form import RuleShape, Service
from i2hs_core.engines.service.merge import merged
from i2hs_core.engines.service.repair import greedy_plan, losses, timetable_of
from i2hs_core.engines.service.shapes.limits import Alternatives, Occupancy, Succession
from i2hs_core.engines.service.shapes.needs import Revisit
from i2hs_core.engines.service.shapes.recorder import QueueMoments, Recorders
from i2hs_core.engines.service.timetable import empty_timetable


def _toy_scenario() -> Service:
    zero, one, no = np.zeros(1, np.int64), np.ones(1, np.int64), np.zeros(1, np.bool_)
    moments = QueueMoments.lane(np.arange(2), np.arange(2), np.arange(2), np.ones(2, np.bool_))
    shapes: dict[str, RuleShape] = {
        "antennas": Occupancy(zero, zero, one, one),
        "satellites": Succession(zero, zero, one, one),
        "passes": Alternatives(zero, one, one),
        "gaps": Revisit(zero, zero, one, one, one, zero, 2 * one),
        "data": Recorders.of(moments, one, 2 * one, one, 1, one),
    }
    return Service(shapes, zero, one, 0, 10, no, no)


def _service_moves() -> None:
    table = empty_timetable(_toy_scenario())
    propose(table, new_ejections(table, 1.0, 1), 1.0, 1)


def _service_repair() -> None:
    service = _toy_scenario()
    losses(timetable_of(service, greedy_plan(service, service.fallback), np.arange(1)))
    merged(service, service.fallback, service.fallback)


def _service_bound() -> None:
    service = _toy_scenario()
    assert service.recorder
    pool = CorePool(broken_cores(service.recorder, service.fallback))
    Missed.of_plan(service.recorder, service.fallback)
    assert service.unavoidable >= 0
    ServiceRelaxation(service, 1.0, 1.0, pool, priced=True).solver.advance(2)


SERVICE_KERNELS = (_service_moves, _service_repair, _service_bound)
