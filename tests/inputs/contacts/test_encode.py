from dataclasses import astuple
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import NamedTuple

import numpy as np
import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.contacts import encode as table_encoding
from i2hs_core.inputs.contacts.check import check_plan
from i2hs_core.plans.claims import Claims
from i2hs_core.plans.plan import InvalidPlanError
from i2hs_core.reading.outages import Downtime
from i2hs_core.reading.passes.read import read_passes
from i2hs_core.reading.times.counts import SECOND
from tests.inputs.contacts.tables import best_plan, load, optimum, write

HEADER = "satellite,station,start,end,priority,request,status"


class Row(NamedTuple):
    satellite: str
    station: str
    start: int
    end: int
    priority: str
    request: str
    status: str


def save(path, header, rows):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    return path


def random_rows(random):
    return [
        Row(
            random.choice("ABC"),
            random.choice("XY"),
            start,
            start + random.randint(1, 6),
            random.choice(["0", "1", "1", "2", "0.1", "0.25"]),
            random.choice(["", "", "r", "s"]),
            random.choices(["", "required", "excluded"], [8, 1, 1])[0],
        )
        for start in random.sample(range(14), 7)
    ]


def allowed(plan, turnaround, outages):
    def collide(a, b, gap):
        return a.start < b.end + gap and b.start < a.end + gap

    return not any(
        (a.station == b.station and collide(a, b, turnaround))
        or (a.satellite == b.satellite and collide(a, b, 0))
        or (a.request and a.request == b.request)
        for a, b in combinations(plan, 2)
    ) and not any(
        row.status == "excluded"
        or any(row.station == o.station and collide(row, o, 0) for o in outages)
        for row in plan
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_the_optimum_is_the_best_plan_that_changes_least(tmp_path, seed):
    random = Random(seed)
    rows, turnaround = random_rows(random), random.choice([0, 0, 2])
    objective = random.choice(["priority", "contact-time"])
    outages = [Downtime("X", t, t + random.randint(1, 4), "") for t in random.sample(range(30), 2)]
    old = set(random.sample(rows, 3))
    path = save(tmp_path / "passes.csv", HEADER, rows)
    save(
        tmp_path / "passes.outages.csv",
        "station,start,end,reason",
        [astuple(out)[:4] for out in outages],
    )
    previous = save(tmp_path / "old.csv", HEADER, old) if seed % 2 else None
    schedule = load(path, previous, turnaround=turnaround, objective=objective)

    def worth(plan):
        by_time = objective == "contact-time"
        return sum(Fraction(row.end - row.start if by_time else row.priority) for row in plan)

    required = {row for row in rows if row.status == "required"}
    subsets = [set(some) for size in range(8) for some in combinations(rows, size)]
    plans = [plan for plan in subsets if required <= plan and allowed(plan, turnaround, outages)]
    if not plans:
        named = {row for line, row in enumerate(rows, 2) if f"line {line} " in schedule.conflict}
        broken = [s for s in subsets if s <= required and not allowed(s, turnaround, outages)]
        assert named in broken and len(named) == min(map(len, broken))
        return
    plan = schedule.plan(optimum(schedule.problem))
    chosen = {row for row in rows if row.start in {contact.start for contact in plan.contacts}}
    assert chosen in plans and worth(chosen) == max(map(worth, plans))
    assert plan.value == plan.bound
    assert not any("search ended" in out.reason for out in plan.left_out)
    if previous:
        ties = [plan for plan in plans if worth(plan) == worth(chosen)]
        assert len(chosen ^ old) == min(len(plan ^ old) for plan in ties)
        assert schedule.problem.packing.holds(schedule.start)


@pytest.mark.parametrize("seed", range(20))
def test_the_groups_are_exactly_the_maximal_cliques(seed):
    random = np.random.default_rng(seed)
    resource, start = random.integers(2, size=14), random.integers(12, size=14)
    end = start + random.integers(1, 5, size=14)
    open_at = {
        frozenset(np.flatnonzero((resource == r) & (start <= t) & (t < end)))
        for r in range(2)
        for t in range(12)
    }
    maximal = [sorted(s) for s in open_at if len(s) > 1 and not any(s < o for o in open_at)]
    assert sorted(Claims(resource, start, end).cliques(1000)) == sorted(maximal)


def test_priorities_that_a_float_cannot_tell_apart_stay_exact(tmp_path):
    rows = [f"{s},X,10:00,10:10,{10**30}.{d}" for s, d in (("A", 1), ("B", 2), ("C", 1))]
    plan = best_plan(write(tmp_path / "p.csv", rows, ",priority"))
    assert (plan.contacts[0].owner, str(plan.value)) == ("B", f"{10**30}.2")
    assert plan.headline.endswith(f"{10**30:,}.2")


def test_the_cost_is_the_priority_forgone(tmp_path):
    rows = ["A,X,10:00,10:10,3,r", "A,X,11:00,11:10,1,r", "B,X,10:00,10:10,5,"]
    assert optimum(load(write(tmp_path / "p.csv", rows, ",priority,request")).problem).cost == 2


def test_too_many_overlaps_are_refused_before_they_are_listed(tmp_path, monkeypatch):
    monkeypatch.setattr(table_encoding, "MAX_GROUP_MEMBERS", 50)
    rows = [f"S{n},X,10:{n:02},10:{n + 20}" for n in range(30)]
    with pytest.raises(InputError, match="overlap too much"):
        load(write(tmp_path / "p.csv", rows))


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([1], "line 2 is required"),
        ([0, 1, 2], "lines 3 and 4 share a station"),
        ([0, 1, 3], "lines 3 and 5 share a satellite"),
        ([0, 1, 4], "lines 3 and 6 share a request"),
        ([0, 5], "line 7 is excluded"),
        ([0, 6], "line 8 falls in an outage"),
    ],
)
def test_the_checker_finds_each_broken_rule(tmp_path, rows, fault):
    table = [
        ("Z", "Z", 0, 9, 1, "", "required"),
        ("A", "X", 0, 10, 1, "r", ""),
        ("B", "x", 11, 20, 1, "", ""),
        ("A", "Y", 9, 20, 1, "", ""),
        ("C", "Y", 30, 40, 1, "r", ""),
        ("D", "Y", 50, 60, 1, "", "excluded"),
        ("E", "Y", 70, 80, 1, "", ""),
    ]
    passes = read_passes(save(tmp_path / "p.csv", HEADER, table))
    with pytest.raises(InvalidPlanError, match=fault):
        check_plan(passes, [Downtime("Y", 79 * SECOND, 90 * SECOND, "")], 2 * SECOND, rows)
