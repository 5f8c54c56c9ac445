"""An integer model on a remote machine: by inequalities through the real SDK, and by penalties."""

import numpy as np
import pytest

from i2hs_core.engines.integer.engine import IntegerEngine
from i2hs_core.engines.run import run_search
from i2hs_core.ipu.protocol import Sample
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings.search import REFINEMENTS
from tests.engines.integer.programs import assignment, program_of
from tests.ipu.harness import PATIENCE, Trace, cloud_settings


@pytest.mark.parametrize("machine", ["amplify", "dwave.samplers:SimulatedAnnealingSampler"])
def test_a_machine_gets_the_model_itself_and_its_answer_is_feasible(server, monkeypatch, machine):
    spans, rows, costs, products = assignment(3, 0, quadratic=True)
    rows.append(({0: -2, 4: 3, 9: 1}, 3, 99))
    program = program_of([*spans, 5], rows, [*costs, 2], products)
    clock, trace = Clock(PATIENCE), Trace()

    def useless(_, job):
        if trace.remote:
            clock.stop()
        return Sample(np.zeros(job.graph.num_vertices, bool), 0, 0, 1)

    monkeypatch.setattr(IntegerEngine, "anneal", useless)
    settings = cloud_settings(server.url, ipu=machine, without=",".join(REFINEMENTS))
    result = run_search(program.problem(), settings, clock, observer=trace)
    call = trace.remote[0]
    assert (call.outcome, call.vertices) == ("ok", 12)
    assert (call.variables == 12) == (machine == "amplify")
    assert program.holds(result.model)
    assert result.cost <= call.repaired_weight
