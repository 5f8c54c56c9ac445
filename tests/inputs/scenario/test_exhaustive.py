"""The optimum, the bounds and each explanation, against every plan of a small scenario."""

import random
from collections import Counter
from functools import cache

import numpy as np
import pytest

from i2hs_core.engines.service.bound.bound import ServiceBounds
from i2hs_core.engines.service.hypergraph import Aim
from i2hs_core.engines.service.proofs import Proofs
from i2hs_core.inputs.load import load_schedule
from i2hs_core.inputs.scenario.check import judge
from i2hs_core.inputs.scenario.model import Booked
from i2hs_core.inputs.scenario.plan import advice
from i2hs_core.inputs.scenario.plan.explain import Explainer
from i2hs_core.problem.result import Status
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.small import BEGIN, DAY, planned, random_scenario

ZERO = int(BEGIN.timestamp()) * 10**6
GAPS, DAILY_CONTACTS, DAILY_TIME = "max_gap_minutes", "min_contacts_per_day", "min_minutes_per_day"
TOGETHER = " together with "
CAUSES = {
    "the budget": {"budget"},
    "other satellites": {"antenna"},
    "its own limits": {"request", "daily", "own", "length"},
    "an outage": {"outage"},
}
LIMITS = {
    "budget": "budget",
    "antennas": "antenna",
    "request": "request",
    "max_contacts_per_day": "daily",
    "min_gap": "own",
    "outage": "outage",
    "length": "length",
    "horizon": "horizon",
    "pass": "excluded",
}


@cache
def every_plan(seed):
    small = random_scenario(seed)
    return small, list(small.plans())


def in_seconds(contacts):
    return [
        (each.row, (each.start - ZERO) // 10**6, (each.end - ZERO) // 10**6) for each in contacts
    ]


def as_booked(scenario, plan):
    passes = scenario.passes
    return [
        Booked(
            int(passes.satellite[row]),
            int(passes.station[row]),
            ZERO + a * 10**6,
            ZERO + b * 10**6,
            row,
        )
        for row, a, b in plan
    ]


def meets(small, schedule, need, plan):
    scenario, (band, row) = schedule.scenario, need
    if band == GAPS:
        place, first, last = (int(each[row]) for each in schedule.problem.service.gaps.spans)
        who, due = scenario.satellites[place].name, (first + last) / 2
        since = due - 60 * small.satellites[who]["max_gap_minutes"]
        return any(start <= due and since <= end for start, end in small.contacts_of(who, plan))
    if band not in (DAILY_CONTACTS, DAILY_TIME):
        return True
    target = schedule._encoding.table.meanings[band][row]
    who, day = scenario.satellites[target.requirement].name, scenario.day_of(target.start)
    lengths = [end - start for start, end in small.contacts_of(who, plan) if start // DAY == day]
    if band == DAILY_CONTACTS:
        return len(lengths) >= small.satellites[who]["min_contacts_per_day"]
    return sum(lengths) >= 60 * small.satellites[who]["min_minutes_per_day"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_the_plan_is_the_best_and_every_reason_is_true(seed, tmp_path):
    small, plans = every_plan(seed)
    schedule, result, plan = planned(small.write(tmp_path))
    if not plans:
        assert result.status is Status.INFEASIBLE and "required" in schedule.conflict
        return
    checked = schedule.checked(result)
    ours = in_seconds(checked.contacts)
    assert tuple(sorted(ours)) in plans
    assert small.rank(ours) == min(map(small.rank, plans))
    assert result.status is Status.OPTIMAL
    assert plan.shortfall == (float(small.shortfall(ours)),) * 2
    assert plan.value == plan.bound == float(small.value(ours))
    assert dict(plan.quality)["Quality"].startswith("optimal")
    assert len(plan.left_out) == len(checked.judgement.unmet)

    encoding = checked.encoding
    explainer = Explainer(schedule.scenario, checked.contacts, encoding.options)
    for need in checked.judgement.unmet:
        who, hindrances = (
            schedule.scenario.satellites[need.satellite].name,
            explainer.reason(need).passes,
        )
        causes, freed = explainer.reason(need).cause.split(TOGETHER), False
        lifted = {limit for cause in causes for limit in CAUSES.get(cause, ())}
        first, last = ((time - ZERO) / 10**6 for time in (need.start, need.end))
        for row in {row for row, each in enumerate(small.passes) if each[0] == who} - {
            each[0] for each in ours
        }:
            gap = need.rule == "max_gap_minutes"
            helpful = [
                (a, b)
                for a, b in small.stretches(row)
                if a < last and (b > first if gap else a >= first)
            ]
            assert row in hindrances or not helpful
            broken = [small.broken(ours, (row, *each)) for each in helpful]
            assert all(broken), "an optimal plan leaves no free pass that would help"
            assert not helpful or any(LIMITS[hindrances[row]] in each for each in broken)
            freed |= any(each <= lifted for each in broken)
        assert freed or not lifted, "a cause is named only if taking it away would help"
    for core in advice.cores(encoding, result.model, checked.judgement.unmet, 60).values():
        assert not any(all(meets(small, schedule, need, each) for need in core) for each in plans)


@pytest.mark.slow
def test_these_scenarios_bring_every_reason_and_some_cores_into_play(tmp_path):
    reasons = [
        out.reason
        for seed in range(25)
        if (plan := planned(random_scenario(seed).write(tmp_path))[2])
        for out in plan.left_out
    ]
    causes = Counter(it for reason in reasons for it in reason.partition(":")[0].split(TOGETHER))
    assert set(causes) == {
        "no pass",
        "an outage",
        "the budget",
        "its own limits",
        "other satellites",
    }
    assert any("No plan has all of" in reason for reason in reasons)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_relaxation_s_bounds_hold_for_every_plan(seed, tmp_path):
    small, plans = every_plan(seed)
    schedule = load_schedule(small.write(tmp_path), ScheduleSettings())
    if not plans:
        assert schedule.conflict
        return
    service, options = schedule.problem.service, schedule._encoding.options
    bounds = ServiceBounds(service, Proofs())
    for aim in Aim:
        list(bounds.relax(service.fallback, 0.05, aim))
    numbers = {
        each: number
        for number, each in enumerate(
            zip(*(column.tolist() for column in options[:3]), strict=True)
        )
    }
    for plan in [
        *random.Random(seed).sample(plans, min(60, len(plans))),
        min(plans, key=small.rank),
    ]:
        chosen = np.zeros(len(service), bool)
        chosen[[numbers[row, ZERO + a * 10**6, ZERO + b * 10**6] for row, a, b in plan]] = True
        assert service.holds(chosen)
        assert service.shortfall(chosen) == small.shortfall(plan) * schedule._encoding.minute
        assert bounds.proofs.shortfall <= service.shortfall(chosen)
        assert bounds.objective(service.shortfall(chosen)) <= service.objective(chosen)
        for certificate in bounds.certificates.values():
            costs = (
                service.objective(chosen) - service.offset
                if certificate is bounds.certificates[Aim.OBJECTIVE]
                else 0
            )
            assert not (
                chosen & certificate.ruled_out(costs + certificate.rate * service.shortfall(chosen))
            ).any()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_the_checker_agrees_on_any_choice_of_contacts(seed, tmp_path):
    small, plans = every_plan(seed)
    scenario, chance, valid = (
        load_schedule(small.write(tmp_path), ScheduleSettings()).scenario,
        random.Random(seed),
        set(plans),
    )
    for _ in range(80):
        rows = sorted(chance.sample(range(len(small.passes)), chance.randint(0, 5)))
        plan = tuple((row, *chance.choice(small.stretches(row))) for row in rows)
        judgement = judge(scenario, as_booked(scenario, plan))
        assert (not judgement.breaches) == (plan in valid), judgement.breaches
        if plan in valid:
            assert (judgement.shortfall, judgement.price) == (
                small.shortfall(plan),
                small.price(plan),
            )
