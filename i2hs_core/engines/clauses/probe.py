"""One tiny call, by which an operator learns whether their machine answers."""

from dataclasses import replace

import numpy as np

from i2hs_core.engines.clauses.engine import ClauseEngine
from i2hs_core.ipu.protocol import Job
from i2hs_core.ipu.remote.backends.machines import Machine
from i2hs_core.ipu.remote.outcomes import CallError, CallOutcome
from i2hs_core.ipu.remote.retry import Retrier
from i2hs_core.problem.rows import Rows
from i2hs_core.problem.weights import exact_weights
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import IpuCall
from i2hs_core.search.hitting.hypergraph import Hypergraph
from i2hs_core.settings import Settings

# Two of the three vertices are needed, and the lightest two weigh 3.
_TRIANGLE = Hypergraph(exact_weights([1, 2, 4]), Rows.of([[0, 1], [1, 2], [0, 2]]))
OPTIMUM = 3


def probe_seconds(machine: Machine, settings: Settings) -> float:
    return machine.seconds(settings.cloud.cloud_min_seconds)


def probe_call(machine: Machine, settings: Settings) -> IpuCall:
    """Make exactly one attempt, with no fallback. Raises `CallError` if it brings no answer."""
    once = replace(settings, cloud=replace(settings.cloud, call_retries=0))
    clock = Clock()
    retrier = Retrier(ClauseEngine(clock), machine, once, clock, scope=None)
    job = Job(_TRIANGLE, probe_seconds(machine, settings))
    try:
        result = retrier.send(job, np.ones(3, bool)).result()
    finally:
        clock.stop()
        retrier.close()
    if result.bits is None or result.record is None:
        raise result.error or CallError(CallOutcome.REQUEST_REFUSED, "cloud_variables is below 3")
    raw = result.bits[0].vertices(result.bits[1])
    feasible, weight = _TRIANGLE.is_hit_by(raw), _TRIANGLE.weight(raw)
    return replace(result.record, raw_feasible=feasible, raw_weight=weight)
