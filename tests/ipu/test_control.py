"""Who is credited: a machine that looks at its job, and none that does not."""

import pytest

from i2hs_core.ipu import samplers
from i2hs_core.ipu.bqm import best_values, bqm_of
from i2hs_core.problem.problem import Problem
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from tests.engines.open_problems import KINDS, open_problem
from tests.engines.running import search
from tests.formulas import covering_clauses
from tests.ipu import pretenders

PRETENDERS = [pretenders.Zeros, pretenders.Ones, pretenders.Coins]


class Heard(Observer):
    """Ends the search after so many calls, or at the first credit."""

    def __init__(self, calls):
        self.clock, self.left, self.finders = Clock(60), calls, []

    def found(self, part, backend, bar):
        self.finders.append((part, backend))
        if backend:
            self.clock.stop()

    def ipu_call(self, record):
        self.left -= 1
        if not self.left:
            self.clock.stop()


def finders(problem, calls, ipu="neal", **settings):
    heard = Heard(calls)
    search(problem, only=["seeding"], observer=heard, clock=heard.clock, ipu=ipu, **settings)
    return heard.finders


def pretend(monkeypatch, sampler):
    def sample(_, posed, job, seconds):
        return best_values(sampler.sample(bqm_of(posed.model.objective))) == 1, 0.0

    monkeypatch.setattr(samplers.NealIpu, "_sample", sample)


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "formula"])
@pytest.mark.parametrize("pretender", PRETENDERS)
def test_zeros_ones_and_coin_flips_get_no_credit(monkeypatch, tmp_path, kind, pretender):
    pretend(monkeypatch, pretender())
    found = finders(open_problem(kind, tmp_path), 12, anneal_seconds=0.001)
    assert set(found) <= {("first_model", None), ("repair", None)}


@pytest.mark.parametrize("ipu", ["local", "neal", "tabu", "sqa"])
def test_a_real_machine_does(monkeypatch, tmp_path, ipu):
    monkeypatch.setattr(samplers, "_FEWEST_SWEEPS", 300)
    assert ("hitting_set", ipu) in finders(
        open_problem("model", tmp_path), 100, ipu, anneal_seconds=0.02
    )


@pytest.mark.parametrize("pretender", [*PRETENDERS, None])
def test_the_published_method_credits_only_a_machine_that_beats_its_own_repair(
    monkeypatch, pretender
):
    if pretender:
        pretend(monkeypatch, pretender())
    problem = Problem.from_clauses(*covering_clauses(1, 40, 30, [3, 4]))
    ipu = "neal" if pretender else "local"
    backends = {by for _, by in finders(problem, -1, ipu, method="paper", anneal_seconds=0.001)}
    assert backends == ({None} if pretender else {None, "local"})
