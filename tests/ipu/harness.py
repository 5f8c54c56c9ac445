"""A dispatcher with its trace, pointed at the stand-in and never anywhere else."""

import threading
import time
from contextlib import closing, contextmanager

from i2hs_core.engines.clauses.engine import ClauseEngine
from i2hs_core.engines.packing.engine import PackingEngine
from i2hs_core.engines.packing.hypergraph import PackingGraph
from i2hs_core.engines.service.engine import ServiceEngine
from i2hs_core.engines.service.hypergraph import ServiceGraph
from i2hs_core.ipu.open import open_cloud_dispatcher, open_local_dispatcher, remote_machine
from i2hs_core.ipu.protocol import Job
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.settings import Settings
from tests.search.hitting.small_graphs import random_graph

TOKEN = "AE/s3cret+0123456789abcdef"
# Nothing listens on the discard port.
NOWHERE = "http://127.0.0.1:9"
PATIENCE = 120


class AnyEngine(ClauseEngine):
    """Takes the graphs of every engine."""

    def __init__(self, clock=None):
        super().__init__(clock := clock or Clock())
        self._others = {PackingGraph: PackingEngine(clock), ServiceGraph: ServiceEngine(clock)}

    def _engine(self, graph):
        return self._others.get(type(graph), super())

    def pose(self, job, base, room):
        return self._engine(job.graph).pose(job, base, room)

    def anneal(self, job):
        return self._engine(job.graph).anneal(job)

    def repair(self, graph, raw):
        return self._engine(graph).repair(graph, raw)


class Trace(Observer):
    def __init__(self):
        self.calls = []

    def ipu_call(self, record):
        self.calls.append(record)

    @property
    def remote(self):
        return [call for call in self.calls if call.remote]

    @property
    def outcomes(self):
        return [call.outcome for call in self.remote]

    @property
    def fallbacks(self):
        return [call.fallback_cause for call in self.calls if call.fallback_cause]


def cloud_settings(url, **flat):
    """The worker checks its client's address against this one before every call."""
    assert url.startswith("http://127.0.0.1:")
    urls = {f"{vendor}_url": url for vendor in ("amplify", "toshiba", "fujitsu", "dwave")}
    quick = {"ipu": "amplify", "cloud_min_seconds": 0.01, "retry_seconds": 0.01}
    return Settings.from_flat(quick | {"call_timeout": PATIENCE} | flat | urls)


@contextmanager
def dispatching(url=NOWHERE, clock=None, scope=None, decimals=0, **flat):
    trace = Trace()
    settings = cloud_settings(url, **flat)
    clock = clock or Clock()
    arguments = AnyEngine(clock), settings, clock, trace, decimals
    remote = remote_machine(settings)
    ipu = open_cloud_dispatcher(*arguments, scope) if remote else open_local_dispatcher(*arguments)
    with closing(ipu):
        yield ipu, trace


def job(seed=0, published=False):
    return Job(random_graph(seed, size=8, cores=8, fewest=2, most=3), 0.01, published=published)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def finish(ipu, trace, asked):
    """Make a call, and give the remote machine's answer if there is one."""
    answer = ipu.call(asked)
    return [answer] if trace.calls[-1].remote else []


@contextmanager
def under_way(ipu, asked):
    """A call on the side of a search, which ends with the block."""
    thread = threading.Thread(target=ipu.call, args=[asked])
    thread.start()
    try:
        yield
    finally:
        ipu.retrier.wind_down()
        thread.join()


def workers(parent):
    return [p for p in parent.children() if "i2hs_core.ipu.remote.backends.worker" in p.cmdline()]
