"""Bands, needs and recorders, against every plan and a recorder that runs second by second."""

import random
from functools import cache

import numpy as np
import pytest

from i2hs_core.engines.run import run_search
from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.cores.recorder import CoreRows, Missed
from i2hs_core.engines.service.cores.sweep import broken_cores
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.inputs.load import load_schedule
from i2hs_core.inputs.scenario.check import judge
from i2hs_core.inputs.scenario.plan.explain import unavoidable
from i2hs_core.inputs.scenario.plan.recorders import levels, recorder_rows
from i2hs_core.problem.result import Status
from i2hs_core.runtime.clock import Clock
from i2hs_core.runtime.trace import Observer
from i2hs_core.settings import Settings
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small_data import MEGABITS, random_data_scenario
from tests.inputs.scenario.test_exhaustive import ZERO, as_booked, in_seconds

pytestmark = pytest.mark.slow
SEEDS = range(12)


@cache
def every_plan(seed):
    small = random_data_scenario(seed)
    return small, list(small.plans())


def some_plans(seed, count):
    small, plans = every_plan(seed)
    return [*random.Random(seed).sample(plans, min(count, len(plans))), min(plans, key=small.rank)]


def as_model(schedule, plan):
    options = list(zip(*(it.tolist() for it in schedule._encoding.options[:3]), strict=True))
    wanted = {(row, ZERO + a * 10**6, ZERO + b * 10**6) for row, a, b in plan}
    return np.array([option in wanted for option in options], bool)


class UntilProved(Clock, Observer):
    """Ends a search that has the best plan, though its proof may stay short in the sixth digit."""

    def __init__(self, service, best):
        super().__init__(120)
        self.service, self.has_best = service, False
        self.best = service.shortfall(best), service.objective(best)

    def model(self, _, chosen):
        self.has_best = (
            self.service.shortfall(chosen),
            self.service.objective(chosen),
        ) == self.best

    @property
    def remaining(self):
        (shortfall, objective), proofs = self.best, self.service.proofs
        near = shortfall * (1 - 1e-5) <= proofs.shortfall < shortfall
        done = self.has_best and near and proofs.objective(shortfall) >= objective
        return 0.0 if done else super().remaining


@pytest.fixture(params=SEEDS)
def seed(request):
    return request.param


@pytest.fixture
def schedule(seed, tmp_path):
    small, plans = every_plan(seed)
    schedule = load_schedule(small.write(tmp_path), ScheduleSettings())
    assert bool(plans) != bool(schedule.conflict)
    return schedule if plans else pytest.skip("its required passes cannot all be used")


def test_the_plan_is_the_best_and_what_is_called_unavoidable_is(seed, schedule):
    small, plans = every_plan(seed)
    until = UntilProved(schedule.problem.service, as_model(schedule, min(plans, key=small.rank)))
    result = run_search(schedule.problem, Settings(), until, observer=until, start=schedule.start)
    plan, checked = schedule.plan(result), schedule.checked(result)
    ours = in_seconds(checked.contacts)
    assert tuple(sorted(ours)) in plans
    assert small.rank(ours) == min(map(small.rank, plans))
    shortfall, least = plan.shortfall
    assert (shortfall, plan.value) == (float(small.shortfall(ours)), float(small.value(ours)))
    assert shortfall * (1 - 1e-5) <= least <= shortfall
    assert plan.bound == pytest.approx(plan.value, 1e-4)
    assert result.status is not Status.OPTIMAL or (least, plan.bound) == (shortfall, plan.value)
    fixed = unavoidable(schedule.scenario, checked.judgement.unmet)
    for other in some_plans(seed, 10):
        needs = judge(schedule.scenario, as_booked(schedule.scenario, other)).needs
        for key in {(need.rule, need.requirement) for need in fixed}:
            least = sum(it for need, it in fixed.items() if (need.rule, need.requirement) == key)
            assert least <= sum(it.shortfall for it in needs if (it.rule, it.requirement) == key)


def test_the_checker_the_search_and_the_bounds_agree_with_every_plan(seed, schedule):
    small, service, scenario = every_plan(seed)[0], schedule.problem.service, schedule.scenario
    bounds = ServiceBounds(service, Proofs())
    for aim in Aim:
        list(bounds.relax(service.fallback, 0.02, aim))
    for plan in some_plans(seed, 25):
        judgement, chosen = judge(scenario, as_booked(scenario, plan)), as_model(schedule, plan)
        assert not judgement.breaches and service.holds(chosen)
        assert judgement.shortfall == small.shortfall(plan)
        assert service.shortfall(chosen) == small.shortfall(plan) * schedule._encoding.minute
        assert max(service.unavoidable, bounds.proofs.shortfall) <= service.shortfall(chosen)
        assert bounds.objective(service.shortfall(chosen)) <= service.objective(chosen)


def test_a_plan_breaks_a_core_just_if_it_misses_data_and_none_beyond_what_it_misses(seed, schedule):
    small, recorder = every_plan(seed)[0], schedule.problem.service.recorder
    models = {plan: as_model(schedule, plan) for plan in some_plans(seed, 15)}
    found = [broken_cores(recorder, chosen) for chosen in models.values()]
    rows = CoreRows.of(recorder, np.unique(np.concatenate(found)))
    for (plan, chosen), cores in zip(models.items(), found, strict=True):
        outcomes = [small.recorder(who, plan) for who in small.satellites]
        lost = sum(it.full + it.old + it.levels[-1] * bool(recorder.worth) for it in outcomes)
        assert bool(len(cores)) == bool(lost)
        assert (rows.sent(chosen) < rows.needed)[np.isin(rows.cores, cores)].all()
        missed = Missed.of_plan(recorder, chosen).before(rows.cuts)
        assert (rows.sent(chosen) + missed[rows.past] - missed[rows.first] >= rows.needed).all()


def test_the_figures_and_levels_are_those_of_a_recorder_run_second_by_second(seed, schedule):
    small, scenario = every_plan(seed)[0], schedule.scenario
    for plan in some_plans(seed, 3):
        judgement = judge(scenario, as_booked(scenario, plan))
        for (place, steps), row in zip(
            judgement.queues.items(), recorder_rows(scenario, judgement), strict=True
        ):
            real = small.recorder(row["satellite"], plan)
            ours = row["sent_gb"], row["full_gb"] + row["old_gb"], row["aboard_end_gb"]
            theirs = real.sent, real.full + real.old, real.levels[-1]
            assert ours == pytest.approx([it / MEGABITS for it in theirs], abs=1e-9)
            if None in (row["recorder_gb"], row["max_latency_minutes"]):
                assert row["old_gb"] == pytest.approx(real.old / MEGABITS)
            times, heights = np.array(levels(scenario, place, steps)).T
            drawn = np.interp(np.arange(small.end + 1), (times - ZERO) / 10**6, heights)
            assert np.abs(drawn - real.levels / MEGABITS).max() < 0.03
            if real.sent:
                assert abs(60 * row["worst_age_minutes"] - real.by_age.nonzero()[0][-1]) <= 3
                median, shares = round(60 * row["median_age_minutes"]), real.by_age / real.sent
                assert (
                    shares[: max(0, median - 3)].sum() <= 0.51
                    and shares[: median + 4].sum() >= 0.49
                )
