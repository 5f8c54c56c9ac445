import itertools
from contextlib import suppress

import pytest

from i2hs_core.engines.run import run_search
from i2hs_core.inputs.load import load_schedule
from i2hs_core.inputs.spot5.check import check_shots
from i2hs_core.inputs.spot5.read import read_day, read_shots
from i2hs_core.inputs.spot5.write import write_shots
from i2hs_core.plans.plan import InvalidPlanError
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings
from tests.inputs.satnet.weeks import random_day

DAY = """4
0 5 2 1 45100 2 45100
1 4 1 1 45100
2 3 1 2 45100
3 1 1 13 0
3
2 0 1 1 1
3 0 1 3 2 1 13
90000
"""


def planned(folder, text, previous=None):
    (folder / "day.spot").write_text(text)
    schedule = load_schedule(folder / "day.spot", Settings().schedule, previous)
    result = run_search(schedule.problem, Settings(), Clock(60), start=schedule.start)
    assert result.status == "optimal"
    plan = schedule.plan(result)
    plan.write(folder / "plan.csv")
    return plan, read_shots(folder / "plan.csv")


def valid_choices(day):
    choices = [[None, *photo.memory] for photo in day.photos.values()]
    for cameras in itertools.product(*choices):
        shots = [shot for shot in zip(day.photos, cameras, strict=True) if shot[1]]
        with suppress(InvalidPlanError):
            yield check_shots(day, shots)[0], shots


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_the_plan_and_its_bound_meet_the_best_by_enumeration(tmp_path, seed):
    plan, _ = planned(tmp_path, random_day(seed))
    best = max(profit for profit, _ in valid_choices(read_day(tmp_path / "day.spot")))
    assert plan.value == plan.bound == best


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_a_replan_changes_least_among_the_best(tmp_path, seed):
    previous = {(0, 2), (1, 13), (2, 1), (3, 3), (4, 2), (99, 1)}
    write_shots(tmp_path / "old.csv", dict(previous))
    plan, shots = planned(tmp_path, random_day(seed), tmp_path / "old.csv")
    choices = valid_choices(read_day(tmp_path / "day.spot"))
    best = max((profit, -len(previous ^ set(other))) for profit, other in choices)
    assert (plan.value, -len(previous ^ set(shots))) == best
    assert plan.bound == plan.value


def test_a_replan_keeps_a_photo_of_no_profit_and_adds_none(tmp_path):
    write_shots(tmp_path / "old.csv", {0: 1, 1: 2})
    day = "4\n0 5 1 1 0\n1 0 2 1 0 2 0\n2 0 2 1 0 3 0\n3 0 1 13 0\n1\n2 0 2 1 1\n"
    plan, shots = planned(tmp_path, day, tmp_path / "old.csv")
    assert shots == [(0, 1), (1, 2)]
    assert ("Changes", "0 dropped, 0 added") in plan.figures
    assert plan.value == plan.bound == 5


def test_why_not_names_the_recorder_or_the_blocking_photos(tmp_path):
    plan, shots = planned(tmp_path, DAY)
    assert plan.value == 9
    assert [photo for photo, _ in shots] in ([0, 1], [0, 2, 3])
    write_shots(tmp_path / "old.csv", {0: 2, 1: 1})
    plan, _ = planned(tmp_path, DAY, tmp_path / "old.csv")
    assert [(out.request, out.lines, out.reason) for out in plan.left_out] == [
        ("2", "4", "camera 2 needs 100 of the recorder's units, and 0 are free"),
        ("3", "5", "camera 13 is blocked by photo 0 with photo 1 (line 8)"),
    ]


@pytest.mark.parametrize(
    ("shots", "fault"),
    [
        ([(0, 3)], "cannot take"),
        ([(7, 1)], "cannot take"),
        ([(0, 1), (0, 2)], "twice"),
        ([(0, 1), (1, 1)], "line 7"),
        ([(0, 2), (1, 1), (3, 13)], "line 8"),
        ([(0, 2), (1, 1), (2, 2)], "300 of the recorder"),
    ],
)
def test_the_checker_refuses_each_broken_rule(tmp_path, shots, fault):
    (tmp_path / "day.spot").write_text(DAY)
    with pytest.raises(InvalidPlanError, match=fault):
        check_shots(read_day(tmp_path / "day.spot"), shots)


def test_a_day_with_no_photo_has_an_empty_plan(tmp_path):
    plan, shots = planned(tmp_path, "0\n0\n")
    assert (plan.value, shots) == (0, [])


def test_a_published_day_is_proved_at_its_published_profit(tmp_path, shared):
    plan, _ = planned(tmp_path, (shared / "data/spot5/29.spot").read_text())
    assert plan.value == plan.bound == 12_032
