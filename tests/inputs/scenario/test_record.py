"""Night after night, each plan starts from the record of all before it."""

import errno
import json
import os
import shutil
from itertools import count
from pathlib import Path

import pytest
from icalendar import Calendar

from i2hs_core.errors import InputError
from i2hs_core.examples.fleet import fleet_files
from i2hs_core.runtime.files import WriteError
from tests.inputs.scenario.desk import HOUR, NIGHTS, hourly
from tests.inputs.scenario.small import DAY, Small, at

ONE_A_DAY = {"*": {"min_contacts_per_day": 1}}
PRICED = {"*": {"price_per_pass": 10}}


def flown(desk, hours):
    """The starts of the contacts that take place, with a run at each of these hours."""
    starts = []
    for now, following in zip(hours, [*hours[1:], float("inf")], strict=True):
        assert desk.run(now * HOUR).shortfall[0] == 0
        starts += [hour for hour in desk.hours if hour < following]
    return starts


def test_a_satellite_that_was_never_heard_has_waited_since_the_first_plan(desk):
    assert flown(desk.case("never-heard"), [0, 24, 48])[0] <= 30


def test_a_daily_contact_is_not_put_off(desk):
    assert {hour // 24 for hour in flown(desk.case("put-off"), [0, 12, 24, 36, 48])} == {0, 1, 2}


def test_a_daily_limit_counts_what_the_day_has_had(desk):
    assert sum(hour < 24 for hour in flown(desk.case("daily-limit"), [0, 4, 8, 12])) == 2


def test_a_renamed_station_erases_no_history(desk):
    desk.case("renamed-before").run(0)
    desk.case("renamed-after").run(DAY)
    assert desk.hours[0] == 25
    assert desk.changes[:2] == [("cancel", 25), ("book", 25)]


def test_bookings_beyond_a_shorter_horizon_are_carried_on(desk):
    desk.case("three-days").run(0)
    for name, hour, contacts in (("one-day", 1, 1), ("three-days", 2, 3)):
        desk.case(name).run(hour * HOUR)
        assert (len(desk.hours), desk.changes) == (contacts, [])


def test_a_booking_beyond_the_horizon_keeps_its_antenna_and_its_rest(desk):
    passes = [("A", "G", 0, 60), ("A", "G", DAY - 900, DAY - 300), ("B", "G", DAY - 700, DAY - 100)]
    passes.append(("A", "G", DAY + 100, DAY + 9000))
    rules = {"*": {"min_gap_minutes": 30}}
    small = Small(passes, {"G": {"setup_seconds": 300}}, rules, keys={"objective": "contact-time"})
    desk.rolling(small, days=2).run(0)
    desk.rolling(small, days=1).run(0)
    assert (desk.hours, desk.changes) == ([0], [])


def test_a_failed_contact_is_made_up_for_and_its_gap_reported(desk):
    row = {
        "satellite": "A",
        "station": "GS",
        "start": "2025-03-11 12:00",
        "end": "2025-03-11 12:10",
    }
    desk.case("failed-contact").table("bookings", row | {"status": "FAILED"})
    plan = desk.run("2025-03-11T12:30:00Z", NIGHTS / "failed-contact.before.csv")
    assert desk.rows()[0]["start"] == "2025-03-11T13:00:00Z"
    assert plan.left_out[0].request.startswith("a gap of 410 min")


def test_a_failure_that_no_plan_can_make_up_for_is_reported_once(desk):
    desk.rolling(Small(hourly(hours=[0, 24, 48, 72]), PRICED, ONE_A_DAY)).run(0)
    plan = desk.bookings(("A", "G", 0, "failed")).run(DAY)
    assert plan.doubts == [
        f"Missed since the last plan: A, {plan.left_out[0].request.split(';')[0]}."
    ]
    assert plan.left_out[0].request.startswith("0 of 1 contacts: 2026-03-21")
    assert not desk.run(2 * DAY).left_out


def test_a_night_that_no_plan_covered_is_reported(desk):
    desk.rolling(Small(hourly(hours=[0, 24, 48, 72]), PRICED, ONE_A_DAY)).run(0)
    [missed] = desk.run(2 * DAY).left_out
    assert missed.request.startswith("0 of 1 contacts: 2026-03-22")


def test_a_horizon_that_cannot_see_through_the_seam_says_so(desk):
    small = Small(hourly(hours=range(100)), PRICED, {"A": {"max_gap_minutes": 360}})
    desk.rolling(small).run(0)
    assert "days = 2" in " ".join(desk.run(DAY).doubts)
    assert not desk.rolling(small, days=2).run(DAY + HOUR).doubts


def fleet(desk):
    desk.folder.mkdir(exist_ok=True)
    for name, text in fleet_files(2, 4, 1).items():
        (desk.folder / name).write_text(text.replace("days = 1", ""))
    return desk.folder / "orbits.tle"


def test_elements_that_are_missing_tonight_are_the_last_good_ones(desk):
    orbits = fleet(desk)
    desk.run(0, seconds=0)
    assert desk.schedule.scenario.days == 2
    orbits.write_text("".join(orbits.read_text().splitlines(keepends=True)[:3]))
    for hour in (1, 2):
        plan = desk.run(hour * HOUR, seconds=0)
        assert "cancel" not in dict(desk.changes)
        assert "last good ones are used: INVENTED-CAMERA-1" in " ".join(plan.doubts)


def events(desk):
    found = Calendar.from_ical(desk.out.with_suffix(".calendar.ics").read_text()).events
    return {str(it["uid"]): (str(it["status"]), int(it["sequence"])) for it in found}


def test_a_contact_keeps_its_id_through_drift_a_change_of_antenna_and_its_cancellation(desk):
    def night(now, drift, *outage):
        passes = [("A", "G", 0, 1), ("A", "G", 5 * HOUR + drift, 6 * HOUR + drift)]
        desk.rolling(Small(passes, {"G": {"antennas": 2, "provider": "P"}}))
        times = {"start": at(HOUR), "end": ""}
        for antenna in outage:
            desk.table("outages", {"station": "G", "antenna": antenna} | times)
        desk.run(now)
        return [(row["action"], row["id"]) for row in desk.rows(".changes.csv")][-1]

    _, first = night(0, 0)
    assert night(60, 2) == ("move", first)
    assert events(desk) == {f"{first}@i2hs": ("CONFIRMED", 1)}
    assert night(120, 2, 1) == ("change antenna", first)
    assert night(180, 2, "all") == ("cancel", first)
    assert events(desk) == {f"{first}@i2hs": ("CANCELLED", 3)}


@pytest.mark.parametrize("call", ["fsync", "replace"])
@pytest.mark.slow
def test_a_full_disk_leaves_the_plan_and_its_record_together(desk, monkeypatch, call):
    def night(now):
        desk.rolling(Small(hourly(hours=range(100)), PRICED, ONE_A_DAY), days=2).run(now)

    night(0)
    before, real = desk.out.read_text(), getattr(os, call)
    for allowed in count():
        calls = count()

        def failing(*given, calls=calls, allowed=allowed):
            if next(calls) >= allowed:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*given)

        with monkeypatch.context() as patch:
            patch.setattr(os, call, failing)
            try:
                night(DAY)
            except WriteError as error:
                assert "No space left" in str(error) and ".next" not in str(error)
        if desk.out.read_text() != before:
            break
    assert allowed >= 5
    assert [action for action, _ in desk.changes] == ["book"]
    night(DAY)
    assert (desk.changes, desk.plan.doubts) == ([], [])


def test_a_released_state_file_is_taken_up(desk):
    shutil.copytree(Path(__file__).parents[2] / "store/format2/plans/fleet", desk.out.parent)
    plan = desk.case("three-days").run(13 * HOUR)
    assert (desk.hours, desk.changes, plan.shortfall[0]) == ([36, 60, 84], [("book", 84)], 0)


@pytest.mark.parametrize(
    "damage",
    [{"contacts": None}, {"contacts": [["A"]]}, {"begin": "x"}, {"end": 10**30}, {"format": None}],
)
def test_a_damaged_record_is_an_error_that_names_it(desk, damage):
    desk.case("three-days").run(0)
    state = desk.out.with_suffix(".state.json")
    state.write_text(json.dumps(json.loads(state.read_text()) | damage))
    with pytest.raises(InputError, match=r"plan\.state\.json: cannot read what was booked"):
        desk.run(HOUR)


def test_a_copy_of_a_plan_has_the_originals_record(desk):
    desk.case("daily-limit").run(0)
    desk.run(2 * HOUR)
    desk.run(4 * HOUR, shutil.copy(desk.out, desk.out.with_name("yesterday.csv")))
    assert min(desk.hours) >= 24
