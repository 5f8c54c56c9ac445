import numpy as np
import pytest

from i2hs_core.engines.service.annealer.segments import segments
from i2hs_core.engines.service.repair import repair_service
from tests.engines.fleets import fleet


@pytest.mark.parametrize("seed", range(6))
def test_segments_that_are_planned_apart_keep_every_limit_together(tmp_path, seed):
    service = fleet(tmp_path, seed, satellites=6, budget=900 if seed % 2 else None).service
    rng = np.random.default_rng(seed)
    plan = repair_service(service, rng.random(len(service)) < 0.2)
    cut, joined = segments(service, plan, 2 + seed % 2, rng.random()), plan.copy()
    assert len(cut) > 1
    assert sum(segment.free for segment in cut).max() == 1
    for segment in cut:
        part, options = segment.within(service, plan)
        assert part.cost(plan[options]) == service.cost(plan)
        wanted = part.fallback | (rng.random(len(part)) < 0.5)
        found = repair_service(part, wanted, rng.permutation(len(part)))
        assert found[~segment.free[options]].all()
        joined[options[segment.free[options]]] = found[segment.free[options]]
    assert (joined != plan).any()
    assert service.holds(joined)


def test_a_plan_with_few_contacts_is_not_cut(tmp_path):
    service = fleet(tmp_path).service
    assert len(segments(service, service.fallback, 16, 0.0)) == 1
