"""Running a search in a test, and keeping what it says."""

from i2hs_core.engines.run import run_search
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.settings import Settings
from i2hs_core.settings.search import REFINEMENTS, SearchSettings


class Recorder(Observer):
    def __init__(self):
        self.costs, self.bounds, self.iterations, self.calls = [], [], [], []

    def model(self, cost, model):
        self.costs.append(cost)

    def bound(self, lower_bound):
        self.bounds.append(lower_bound)

    def iteration(self, record):
        self.iterations.append(record)

    def ipu_call(self, record):
        self.calls.append(record)


def search(problem, limit=60, *, only=None, observer=None, start=None, clock=None, **settings):
    """`only` names the refinements that stay on."""
    if only is not None:
        settings["without"] = tuple(name for name in REFINEMENTS if name not in only)
    whole = Settings(search=SearchSettings(**settings))
    return run_search(problem, whole, clock or Clock(limit), observer=observer, start=start)
