import heapq
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from i2hs_core.batch.allocation import Allocator, Share, with_idle_cores
from i2hs_core.batch.deadline import resolve_deadline, time_zone
from i2hs_core.batch.manifest import Entry
from i2hs_core.errors import SettingsError
from i2hs_core.problem.result import Status
from i2hs_core.settings.batch import BatchSettings
from i2hs_core.store.records import Outcome, Standing


class Night:
    """Plays a plan on cores where every turn takes all its time."""

    def __init__(self, end, cores, time_limit=60):
        self.now, self.cores = 0.0, cores
        self.plan = Allocator(time_limit, end, lambda: cores, lambda: self.now)

    def play(self, shares):
        free, given = [self.now] * self.cores, {}
        for share in shares:
            given[share.entry.name] = share.seconds
            heapq.heapreplace(free, self.now + share.seconds)
            self.now = free[0]
        self.now = max(free)
        return given


def entry(name, **attributes):
    return Entry(name, Path(name), **attributes)


def standing(cost, bound, seconds=10, status=Status.FEASIBLE):
    return Standing(status, cost, bound, None, seconds, None)


def test_with_no_deadline_each_has_its_limit_in_order_of_priority():
    night = Night(None, 2)
    entries = [entry("a", priority=-1), entry("b", time_limit=5), entry("c", priority=3)]
    assert [*night.play(night.plan.first_turns(entries)).items()] == [
        ("c", 60),
        ("b", 5),
        ("a", 60),
    ]
    assert not night.plan.has_spare_time


@given(st.integers(1, 200), st.integers(1, 64), st.floats(1, 100))
def test_every_instance_has_a_fair_first_turn_before_the_end(count, cores, each):
    end = each * -(-count // cores)
    night = Night(end, cores, time_limit=1000)
    given = night.play(night.plan.first_turns([entry(str(n)) for n in range(count)]))
    assert len(given) == count
    assert min(given.values()) > each / 2 - 0.2
    assert night.now <= end


def test_a_deadline_that_cannot_fit_all_drops_the_lowest_priorities():
    night = Night(1.0, 1)
    given = night.play(night.plan.first_turns([entry(str(n), priority=n) for n in range(9)]))
    assert [*given] == ["8", "7", "6"]


STANDINGS = {
    "narrow": standing(100, 98),
    "proved": standing(7, 7, status=Status.OPTIMAL),
    "wide": standing(100, 50),
    "bad": standing(None, None, status=Status.ERROR),
    "no model": standing(None, 0, status=Status.UNKNOWN),
}


@pytest.mark.parametrize(
    ("end", "expected"), [(15, ["no model", "wide"]), (1000, ["no model", "wide", "narrow"])]
)
def test_left_over_time_goes_to_the_widest_gaps(end, expected):
    night = Night(end, 1)
    gaps = night.plan.open_gaps([*map(entry, STANDINGS)], STANDINGS)
    given = night.play(night.plan.further_turns(gaps))
    assert [*given] == expected == sorted(given, key=given.get, reverse=True)
    assert night.now == pytest.approx(end)


def test_an_instance_that_stops_early_unproved_gets_no_more_time():
    plan = Night(100, 1).plan
    plan.note(Share(entry("wide"), 10), Outcome(status=Status.FEASIBLE, seconds=1))
    plan.note(Share(entry("narrow"), 10), Outcome(status=Status.FEASIBLE, seconds=10))
    gaps = plan.open_gaps([entry("wide"), entry("narrow")], STANDINGS)
    assert [each.name for each, _ in gaps] == ["narrow"]


# Helsinki's clocks go forward from 03:00 to 04:00 in this night.
EVENING = datetime(2027, 3, 27, 20, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("06:00", 7),
        (" 6:00 AM", 7),
        ("11pm", 1),
        ("22:00", 23),
        ("8h", 8),
        ("1h 30min", 1.5),
        ("90m", 1.5),
        ("1800", 0.5),
        ("0.5h", 0.5),
        ("2027-03-28 06:00", 7),
        ("2027-03-28T06:00Z", 10),
    ],
)
def test_a_deadline_is_a_time_of_day_a_duration_or_a_moment(text, hours):
    deadline = resolve_deadline(text, ZoneInfo("Europe/Helsinki"), EVENING)
    assert (deadline - EVENING).total_seconds() == hours * 3600


@pytest.mark.parametrize("text", ["", "soon", "25:00", "0", "-5m", "0600", "6h30", "9" * 40])
def test_an_unclear_deadline_is_refused(text):
    with pytest.raises(SettingsError, match="write a time like 06:00"):
        resolve_deadline(text, UTC, EVENING)


def test_a_misspelt_zone_gets_a_suggestion():
    with pytest.raises(SettingsError, match="did you mean Europe/Helsinki"):
        time_zone("Europe/Helsinky")


@pytest.mark.parametrize(("text", "size"), [("500", 500), ("1.5G", 1536), ("2 GiB", 2048)])
def test_a_memory_limit_has_the_usual_units(text, size):
    assert BatchSettings(memory_limit=text).memory_bytes() == size << 20


@pytest.mark.parametrize(
    "chosen", [{"memory_limit": "lots"}, {"memory_limit": "0"}, {"workers": 0}]
)
def test_an_impossible_limit_is_refused(chosen):
    with pytest.raises(SettingsError, match=next(iter(chosen))):
        BatchSettings(**chosen)


def test_idle_cores_go_to_the_turns_with_the_fewest_and_none_is_taken_back():
    assert with_idle_cores([1, 1, 1], 16) == [6, 5, 5]
    assert with_idle_cores([6, 1], 8) == [6, 2]
    assert with_idle_cores([1, 1], 2) == [1, 1]
    assert with_idle_cores([], 4) == []
