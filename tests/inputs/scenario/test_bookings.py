"""What providers hold, charge and are told."""

import random
import shutil
from decimal import Decimal
from itertools import combinations

import pytest

from i2hs_core.errors import InputError
from i2hs_core.inputs.load import scenario_sources
from i2hs_core.inputs.scenario.audit import audit
from i2hs_core.plans.summary import figures
from i2hs_core.reading.passes.read import read_passes
from i2hs_core.settings.schedule import ScheduleSettings
from tests.inputs.scenario.desk import HOUR, NIGHTS, hourly
from tests.inputs.scenario.small import DAY, Small, at, planned, read_csv, write_csv

ONE_A_DAY = {"*": {"min_contacts_per_day": 1}}
CHEAP, DEAR = ("A", "cheap", 6 * HOUR), ("A", "dear", 9 * HOUR)
LATE = {"satellite": "B", "station": "none", "start": at(2 * DAY), "end": at(2 * DAY + 1)}


@pytest.fixture
def choice(desk):
    """One contact is needed: for 10 at 6:00, or for 30 at 9:00."""
    passes = [("B", "none", 0, 1), *((*it, it[2] + 600) for it in (CHEAP, DEAR))]
    stations = {
        "cheap": {"price_per_pass": 10, "provider": "Cheap & Co"},
        "dear": {"price_per_pass": 30, "provider": "Dear"},
        "none": {"price_per_pass": 99},
    }
    return desk.rolling(Small(passes, stations, {"A": ONE_A_DAY["*"], "B": {"importance": 1}}))


def test_a_rejected_booking_is_neither_asked_for_again_nor_cancelled(choice):
    choice.run(0)
    choice.bookings((*CHEAP, "Rejected")).run(HOUR)
    assert choice.changes == [("book", 9)]
    (choice.folder / "bookings.csv").unlink()
    choice.run(2 * HOUR)
    assert (choice.hours, choice.changes) == ([9], [])


def test_what_a_provider_cancelled_is_booked_again_once_for_each_row(choice):
    choice.run(0)
    for rows, changes in ((1, [("book", 6)]), (1, []), (2, [("book", 6)]), (2, [])):
        choice.bookings(*[(*CHEAP, "cancelled")] * rows).run(HOUR)
        assert choice.changes == changes


def test_a_confirmed_contact_that_we_never_planned_is_cancelled_until_the_provider_lets_it_go(
    choice,
):
    choice.bookings((*DEAR, "confirmed", "c-17")).run(0)
    assert choice.changes == [("book", 6), ("cancel", 9)]
    choice.run(HOUR)
    assert [(it["action"], it["provider_id"]) for it in choice.rows(".changes.csv")] == [
        ("cancel", "c-17")
    ]
    choice.bookings((*DEAR, "confirmed", "c-17"), (*DEAR, "cancelled", "c-17")).run(2 * HOUR)
    assert choice.changes == []


def test_a_pin_is_in_every_plan_while_its_row_stands(choice):
    for changes in ([("book", 9)], []):
        choice.bookings((*DEAR, "pinned")).run(0)
        assert (choice.hours, choice.changes) == ([9], changes)
    (choice.folder / "bookings.csv").unlink()
    choice.run(0)
    assert choice.hours == [6]


def test_a_pin_that_cannot_hold_is_said_and_there_is_still_a_plan(choice):
    choice.table("outages", {"station": "dear", "start": at(0), "end": at(DAY)})
    assert choice.bookings((*DEAR, "pinned")).run(0).doubts[0].startswith("Pinned, but no longer")
    assert choice.hours == [6]


def test_with_a_complete_list_a_change_that_was_never_sent_is_listed_again(choice):
    with (choice.folder / "scenario.toml").open("a") as keys:
        keys.write('bookings = "complete"\n')
    (choice.folder / "bookings.csv").write_text("satellite,station,start,end,status\n")
    ids = set()
    for hour in (0, 1):
        choice.run(hour * HOUR)
        assert choice.changes == [("book", 6)]
        ids.add(choice.rows(".changes.csv")[0]["id"])
    assert len(ids) == 1
    choice.run(7 * HOUR)
    assert choice.changes == [("book", 9)]


def test_an_unknown_status_or_name_is_a_doubt(choice):
    doubts = " ".join(
        choice.bookings((*DEAR, "maybe"), ("Z", "dear", 0, "confirmed")).run(0).doubts
    )
    assert "'maybe' (line 2)" in doubts and "lacks: Z at dear" in doubts


@pytest.mark.parametrize(("status", "hour"), [("rejected", 1), ("confirmed", 8), ("failed", 8)])
def test_a_row_that_is_an_hour_off_is_a_doubt(choice, status, hour):
    choice.run(0)
    doubt = choice.bookings(("A", "cheap", 7 * HOUR, status)).run(hour * HOUR).doubts[0]
    assert doubt.startswith("Reported, but in no booking and no pass") and "07:00" in doubt


def test_a_row_over_several_bookings_is_a_doubt(desk):
    desk.rolling(Small(hourly())).run(0)
    row = {"satellite": "A", "station": "G", "start": at(0), "end": at(DAY), "status": "rejected"}
    assert "overlap several" in desk.table("bookings", row).run(0).doubts[0]


def test_a_status_under_another_title_is_a_doubt(choice):
    row = {"satellite": "A", "station": "cheap", "start": at(6 * HOUR), "end": at(6 * HOUR + 600)}
    doubt = choice.table("bookings", row | {"answer": "rejected"}).run(0).doubts[-1]
    assert doubt.endswith("every row is confirmed. Not read: answer.")


def test_our_own_simple_schedule_can_come_back_as_the_answer(choice):
    choice.run(0)
    sent = choice.out.with_suffix(".provider-Cheap-Co.xml").read_text()
    (choice.folder / "bookings.xml").write_text(sent.replace("TENTATIVE", "REJECTED"))
    choice.run(HOUR)
    assert choice.changes == [("book", 9)]


@pytest.mark.parametrize(
    ("status", "hour", "reason"),
    [
        ("rejected", 1, "a rejection: 2 unused passes then: 2 rejected by the provider"),
        ("failed", 10, "a failed contact: its contact of 2026-03-21 06:00:00"),
    ],
)
def test_a_rejection_or_a_failure_is_named_as_the_cause(choice, status, hour, reason):
    choice.run(0)
    choice.table("passes", *read_csv(choice.folder / "passes.csv"), LATE)
    plan = choice.bookings((*CHEAP, status), (*DEAR, status)).run(hour * HOUR)
    assert plan.left_out[0].reason.startswith(reason)


@pytest.mark.parametrize("rows", [None, 1])
def test_passes_that_have_run_out_leave_the_last_plan_standing(choice, rows):
    choice.run(0)
    passes = choice.folder / "passes.csv"
    passes.write_text("".join(passes.read_text().splitlines(keepends=True)[:rows]))
    with pytest.raises(InputError, match="no pass after 2026-03-22 00:00:00 UTC"):
        choice.run(DAY)


def test_a_table_of_the_past_can_be_planned_again_and_again(choice):
    for day in (5, 6):
        choice.run(day * DAY)
        assert choice.hours == [6]


def test_a_satellite_that_has_left_the_passes_is_a_doubt(desk):
    desk.rolling(Small([*hourly("A"), *hourly("B", "H")], {}, ONE_A_DAY)).run(0)
    plan = desk.rolling(Small(hourly("A"), {}, ONE_A_DAY)).run(HOUR)
    assert "No longer in the scenario, and so with no need and no booking: B." in plan.doubts


def test_a_reserved_contact_of_a_pass_list_is_not_dropped_without_a_word(desk):
    assert planned(NIGHTS / "aws-booked.json")[2].doubts[0].startswith("Reserved, but not in")
    desk.folder.mkdir()
    shutil.copy(NIGHTS / "aws-booked.json", desk.folder / "passes.json")
    shutil.copy(NIGHTS / "aws-booked.json", desk.folder / "bookings.json")
    (desk.folder / "scenario.toml").touch()
    assert not desk.run(0).doubts
    listed = {(row["action"], row["provider_id"]) for row in desk.rows(".changes.csv")}
    assert listed == {("book", ""), ("cancel", "c1")}


def terms(desk, **cheap):
    return desk.table("providers", {"provider": "cheap & co", **cheap}, {"provider": "Dear"})


def test_nothing_is_booked_sooner_than_the_notice_and_what_is_booked_stays(choice):
    terms(choice, lead_minutes=400).run(0)
    assert choice.hours == [9]
    shutil.rmtree(choice.out.parent)
    for hour in (0, 5):
        terms(choice, **{"Notice (h)": 6}).run(hour * HOUR)
        assert choice.hours == [6]


def test_a_contact_is_listed_only_once_its_provider_takes_it(choice):
    for hour, changes in ((0, []), (3, [("book", 6)]), (4, [])):
        terms(choice, max_days_ahead=0.125).run(hour * HOUR)
        assert (choice.hours, choice.changes) == ([6], changes)


@pytest.mark.parametrize(
    ("hours", "fee", "changes", "outlay"),
    [(24, "50%", ["book", "cancel"], 25), (24, 0.8, [], 30), (8, 1, ["book", "cancel"], 10)],
)
def test_a_late_cancellation_is_made_only_if_it_pays_its_fee(choice, hours, fee, changes, outlay):
    choice.table("providers", {"provider": "*", "free_cancel_hours": hours, "cancel_fee": fee})
    plan = choice.bookings((*DEAR, "confirmed")).run(0)
    assert ([action for action, _ in choice.changes], plan.value, plan.bound) == (
        changes,
        outlay,
        outlay,
    )
    assert sum(row["owed"] for row in plan.tables["bookings"]) == outlay


def test_a_monthly_limit_counts_what_is_spent_and_begins_again(desk):
    passes = hourly(hours=range(0, 24 * 14, 24))
    desk.rolling(Small(passes, {"G": {"price_per_pass": 10, "provider": "P"}}, ONE_A_DAY))
    desk.table("providers", {"provider": "P", "monthly_limit": 25})
    plans = [desk.run(day * DAY) for day in (0, 1, 2, 11)]
    assert [len(plan.contacts) for plan in plans] == [1, 1, 0, 1]
    assert plans[2].left_out[0].reason.startswith("a monthly limit")
    assert dict(figures(plans[2]))["Spending"] == "P in 2026-03: 20, limit 25"


def test_a_contact_that_is_reported_a_little_off_keeps_its_price_when_its_station_is_gone(desk):
    for day, name in enumerate(("G", "H")):
        passes = hourly(where=name, hours=(6, 30))
        desk.rolling(Small(passes, {name: {"price_per_pass": 10, "provider": "P"}}, ONE_A_DAY))
        desk.table("providers", {"provider": "P", "monthly_limit": 15})
        plan = desk.run(day * DAY)
        desk.bookings(("A", "G", 6 * HOUR + 2, "flown"))
    assert (plan.contacts, dict(figures(plan))["Spending"]) == ([], "P in 2026-03: 10, limit 15")


def test_the_antennas_of_bookings_are_no_doubt(desk):
    desk.rolling(Small(hourly(hours=range(24)), {"G": {"antennas": 2}}, ONE_A_DAY))
    times = ({"start": at(n * HOUR), "end": at(n * HOUR + 600), "antenna": n} for n in (1, 2))
    row = {"satellite": "A", "station": "G", "status": "confirmed"}
    desk.table("bookings", *(row | each for each in times))
    assert [doubt for doubt in desk.run(0).doubts if "antenna" in doubt] == []


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_with_a_minimum_the_plan_and_its_bound_hold_against_every_plan(desk, seed):
    chance = random.Random(seed)
    prices = {f"G{number}": chance.randrange(5, 40) for number in range(6)}
    stations = {
        name: {"price_per_pass": price, "provider": "PQ"[price % 2]}
        for name, price in prices.items()
    }
    passes = [("A", name, HOUR * hour, HOUR * hour + 600) for hour, name in enumerate(prices)]
    desk.rolling(Small(passes, stations, {"A": {"min_contacts_per_day": 3}}))
    allowance = chance.randrange(10, 60)
    # The horizon is one of the eleven days that are left of March.
    plan = desk.table("providers", {"provider": "P", "monthly_minimum": 11 * allowance}).run(0)

    def outlay(chosen):
        covered = sum(price for price in chosen if price % 2 == 0)
        return sum(chosen) - min(covered, allowance)

    least = min(map(outlay, combinations(prices.values(), 3)))
    assert plan.value == outlay([prices[row["station"]] for row in desk.rows()])
    assert plan.bound <= least <= plan.value <= min(map(sum, combinations(prices.values(), 3)))
    assert plan.value - plan.bound <= 2 * 40 / 32


def test_the_checker_knows_a_providers_terms(choice, tmp_path):
    terms(choice, lead_minutes=400, monthly_limit=5)
    (choice.folder / "scenario.toml").write_text(f"from = {at(0)}\ndays = 1")
    row = {"satellite": "A", "station": "cheap", "start": at(6 * HOUR), "end": at(6 * HOUR + 600)}
    sources = scenario_sources(choice.folder, ScheduleSettings())
    notice, limit = audit(sources, write_csv(tmp_path / "mine.csv", [row])).breaches
    assert notice.endswith("needs notice of 400 min")
    assert limit.endswith("Cheap & Co would bill 10, over its limit of 5, for 2026-03")


def test_each_provider_gets_its_own_list_as_a_table_and_as_a_simple_schedule(choice):
    choice.bookings((*DEAR, "confirmed")).run(0)
    for name, action, (_, station, start) in (
        ("Cheap-Co", "book", CHEAP),
        ("Dear", "cancel", DEAR),
    ):
        [row] = choice.rows(f".provider-{name}.csv")
        assert (row["action"], row["station"]) == (action, station)
        read = read_passes(choice.out.with_suffix(f".provider-{name}.xml"))
        assert (read.satellite.of(0), read.cancelled[0]) == ("A", action == "cancel")
        assert read.start[0] == choice.schedule.scenario.begin + start * 10**6
        assert row["id"] in read.table.rows[0]
    assert choice.rows(".provider-other.csv") == []


def test_a_share_above_the_price_is_refused(choice):
    with pytest.raises(InputError, match=r"providers\.csv, line 2.*no share of the price"):
        terms(choice, cancel_fee=Decimal(50)).run(0)
