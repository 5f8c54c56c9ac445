"""One tiny call, by which an operator learns whether their machine answers."""

from dataclasses import replace

import numpy as np

from i2hs_core.clock import Clock
from i2hs_core.hitting.hypergraph import Hypergraph
from i2hs_core.ipu.cloud.courier import Courier
from i2hs_core.ipu.machines import Machine
from i2hs_core.ipu.outcomes import CallError, Outcome
from i2hs_core.ipu.protocol import Job
from i2hs_core.rows import Rows
from i2hs_core.settings import Settings
from i2hs_core.trace import IpuCall
from i2hs_core.weights import exact_weights

# Two of the three vertices are needed, and the lightest two weigh 3.
_TRIANGLE = Hypergraph(exact_weights([1, 2, 4]), Rows.of([[0, 1], [1, 2], [0, 2]]))
OPTIMUM = 3


def trial_seconds(machine: Machine, settings: Settings) -> float:
    return machine.seconds(settings.cloud.cloud_min_seconds)


def trial_call(machine: Machine, settings: Settings) -> IpuCall:
    """Make exactly one attempt, with no fallback. Raises `CallError` if it brings no answer."""
    once = replace(settings, cloud=replace(settings.cloud, call_retries=0))
    clock = Clock()
    courier = Courier(machine, once, clock, scope=None)
    job = Job(_TRIANGLE, trial_seconds(machine, settings))
    try:
        delivery = courier.send(job, np.ones(3, bool)).result()
    finally:
        clock.stop()
        courier.close()
    if delivery.raw is None or delivery.record is None:
        raise delivery.error or CallError(Outcome.REQUEST_REFUSED, "cloud_variables is below 3")
    feasible, weight = _TRIANGLE.is_hit_by(delivery.raw), _TRIANGLE.weight(delivery.raw)
    return replace(delivery.record, raw_feasible=feasible, raw_weight=weight)
