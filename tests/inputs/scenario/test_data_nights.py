"""What is aboard, and a need's window, from one night to the next."""

import random

import pytest

from tests.inputs.scenario.desk import HOUR, hourly
from tests.inputs.scenario.small import DAY, at, seconds_of
from tests.inputs.scenario.small_data import MEGABITS, WithData

# A megabit a second, and 7.5 GB in a pass.
OWN = {"gb_per_day": 10.8, "rate_mbps": 100, "recorder_gb": 8, "aboard_gb": 2}


def fleet(hours=range(0, 120, 6), **own):
    return WithData(hourly(hours=hours), {"G": {"price_per_pass": 1}}, {"A": OWN | own})


def aboard(plan):
    return plan.tables["recorders"][0]["aboard_start_gb"]


def test_a_reading_is_taken_once_and_a_newer_one_corrects_the_estimate(desk):
    small = fleet(hours=(0, 100), recorder_gb=99, rate_mbps=0)
    assert aboard(desk.rolling(small).run(0)) == 2
    assert aboard(desk.run(DAY)) == pytest.approx(12.8)
    for reading in (3, 20):
        small.satellites["A"] |= {"aboard_gb": reading, "aboard_time": at(DAY + 12 * HOUR)}
        assert aboard(desk.rolling(small).run(2 * DAY)) == pytest.approx(reading + 5.4)
    assert aboard(desk.run(3 * DAY)) == pytest.approx(20 + 16.2)


def test_data_keeps_its_age_when_the_table_no_longer_lists_it(desk):
    small = fleet(hours=(0, 30, 36, 60), gb_per_day=0, aboard_gb=0, max_latency_minutes=720)
    small.collections = [("A", 20 * HOUR, 3)]
    desk.rolling(small).run(0)
    small.collections = [("A", 47 * HOUR, 1)]
    plan = desk.rolling(small).run(DAY)
    assert (aboard(plan), desk.hours, plan.shortfall[0]) == (3, [30], 0)
    assert plan.tables["recorders"][0]["worst_age_minutes"] == pytest.approx(604, abs=0.1)


def test_a_failed_contact_brought_nothing_down_and_its_loss_is_said_once(desk):
    desk.rolling(fleet(hours=range(0, 120, 12)), days=2).run(0)
    assert desk.hours[0] == 12
    plan = desk.bookings(("A", "G", 12 * HOUR, "failed")).run(20 * HOUR)
    assert aboard(plan) == 8
    assert "Missed since the last plan: A, 3 GB lost to a full recorder" in " ".join(plan.doubts)
    assert "failed" in plan.left_out[0].reason
    assert "Missed since" not in " ".join(desk.run(30 * HOUR).doubts)


def test_a_window_counts_the_contacts_of_earlier_nights(desk):
    small = fleet(gb_per_day=0, aboard_gb=0)
    small.needs = [{"satellite": "A", "from": 0, "until": 4 * DAY, "min_contacts": 8}]
    desk.rolling(small)
    for night in range(4):
        [need] = desk.run(night * DAY).tables["needs"]
        assert (need["wanted"], need["got"], len(desk.hours)) == (2 * night + 2, 2 * night + 2, 2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_over_twelve_nights_the_estimate_is_what_a_real_recorder_holds(desk, seed):
    chance, small = random.Random(seed), fleet(range(0, 400, 3), max_latency_minutes=700)
    small.collections = sorted(("A", chance.randrange(1, 14 * DAY), 1.5) for _ in range(40))
    desk.rolling(small, days=2)
    flown, failed, now, said = set(), [], 0, 0
    for _ in range(12):
        plan = (desk.bookings(*failed) if failed else desk).run(now)
        real = small.recorder("A", flown, max(now, 1))
        assert aboard(plan) == pytest.approx(real.levels[now] / MEGABITS, abs=1e-3)
        said += len(plan.left_out)
        assert said or not real.full + real.old
        later = (now // HOUR + chance.choice((16, 22, 25, 31))) * HOUR + 1800
        for start in (int(seconds_of(row["start"])) for row in desk.rows()):
            if start < later and chance.random() < 0.2:
                failed.append(("A", "G", start, "failed"))
            elif start < later:
                flown.add((start // (3 * HOUR), start, start + 600))
        now = later
    assert failed and real.full + real.old
