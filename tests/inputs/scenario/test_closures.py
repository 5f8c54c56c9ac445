"""Outages and opening hours, and the causes that a shortfall is put down to."""

import random

import pytest

from i2hs_core.errors import InputError
from tests.inputs.scenario.desk import HOUR, NIGHTS, hourly
from tests.inputs.scenario.small import DAY, Small, at, planned

WEEKS = {"days": 14, "objective": "contact-time"}


def outage(start, end, **more):
    return {"station": "G", "start": at(start * HOUR), "end": end and at(end * HOUR)} | more


@pytest.mark.parametrize(
    ("row", "closed"),
    [
        (outage(-22, -21, repeat="daily"), range(2, 336, 24)),
        (outage(5, 6, repeat="Weekly"), [5, 173]),
        (outage(5, 6, repeat="RRULE:FREQ=DAILY;INTERVAL=2;UNTIL=20260325"), [5, 53, 101]),
        (outage(330, ""), range(330, 336)),
        (outage(330, "") | {"end": "until further notice"}, range(330, 336)),
        (outage(3, 5, station="g*"), [3, 4]),
        (outage(-900, -890, station="long gone"), []),
        # Oslo's clocks go forward on 29 March.
        (
            {"station": "G", "start": "2026-03-21 08:00", "end": "2026-03-21 09:00"}
            | {"zone": "Europe/Oslo", "repeat": "FREQ=DAILY;INTERVAL=10"},
            [7, 246],
        ),
    ],
)
def test_an_outage_closes_just_its_hours_and_is_no_doubt(desk, row, closed):
    plan = desk.rolling(Small(hourly(hours=range(336))), **WEEKS).table("outages", row).run(0)
    assert sorted(set(range(336)) - set(desk.hours)) == list(closed)
    assert not plan.doubts


@pytest.mark.parametrize("repeat", ["sometimes", "FREQ=SECONDLY", "FREQ=DAILY;INTERVAL=0"])
def test_a_repeat_that_is_none_is_refused_by_line(desk, repeat):
    with pytest.raises(InputError, match=r"outages\.csv, line 2.*is no repeat"):
        desk.rolling(Small(hourly())).table("outages", outage(1, 2, repeat=repeat)).run(0)


@pytest.mark.parametrize(
    ("hours", "zone", "open_"),
    [
        ("Mon-Fri 08:00-10:00", "", [56, 57]),
        ("Sat, Sun 8am to 9am; Mon 23:00-01:00", "", [8, 32, 71]),
        ("weekends 0800-0900, 12-13", "Asia/Tokyo", [3, 23, 27]),
        ("22:00–01:00", "UTC", [0, 22, 23, 24, 46, 47, 48, 70, 71]),
        ("Sunday", "", list(range(24, 48))),
        ("24/7", "", list(range(72))),
    ],
)
def test_a_station_serves_in_its_opening_hours(desk, hours, zone, open_):
    """The first day is a Saturday."""
    desk.rolling(Small(hourly(hours=range(72)), {"G": {"open": hours, "zone": zone}}), days=3).run(
        0
    )
    assert desk.hours == open_


@pytest.mark.parametrize(
    ("own", "cause"),
    [({"open": "office hours"}, "no opening hours"), ({"open": "8-9", "zone": "CST"}, "zone")],
)
def test_hours_that_cannot_be_read_are_refused_by_line(desk, own, cause):
    with pytest.raises(InputError, match=rf"stations\.csv, line 2.*{cause}"):
        desk.rolling(Small(hourly(), {"G": own})).run(0)


def test_with_one_antenna_out_the_other_serves():
    plan = planned(NIGHTS / "one-antenna-out")[2]
    assert plan.shortfall[0] == 0
    assert {contact.lane for contact in plan.contacts} == {"GS · 1"}
    assert [each.lane for each in plan.outages] == ["GS · 2"]


@pytest.mark.parametrize("seed", range(10))
def test_antennas_with_outages_of_their_own_serve_as_many_as_they_can(desk, seed):
    chance = random.Random(seed)
    spans = [
        (start := chance.randrange(3000), start + chance.randrange(300, 900)) for _ in range(8)
    ]
    closed = [
        (chance.randint(1, 3), start := chance.randrange(3500), start + 400) for _ in range(4)
    ]
    passes = [(f"S{number}", "G", *span) for number, span in enumerate(spans)]
    rows = [{"station": "G", "antenna": n, "start": at(a), "end": at(b)} for n, a, b in closed]
    small = Small(passes, {"G": {"antennas": 3}}, keys={"from": at(0)})
    plan = desk.rolling(small).table("outages", *rows).run(0)

    def most(rest, taken):
        if not rest:
            return 0
        start, end = rest[0]
        free = {1, 2, 3} - {n for n, a, b in taken if a < end and start < b}
        return max(
            [most(rest[1:], taken), *(1 + most(rest[1:], [*taken, (n, start, end)]) for n in free)]
        )

    assert len(plan.contacts) == most(spans, closed)
    for row in desk.rows():
        assert not any(
            str(n) == row["antenna"] and at(a) < row["end"] and row["start"] < at(b)
            for n, a, b in closed
        )


def test_a_cut_in_the_budget_is_not_blamed_on_outages():
    assert {
        out.reason.partition(":")[0] for out in planned(NIGHTS / "budget-cause")[2].left_out
    } == {"the budget"}


def test_two_causes_are_named_together_if_neither_alone_would_help(desk):
    small = Small(
        hourly(hours=[0]), {"G": {"price_per_pass": 9}}, {"A": {"min_contacts_per_day": 1}}
    )
    [out] = desk.rolling(small, budget=5).table("outages", outage(0, 1)).run(0).left_out
    assert out.reason.startswith("an outage together with the budget:")


def test_a_satellites_own_outage_is_named_with_its_reason(desk):
    passes = [it for number in range(8) for it in hourly("A", f"G{number}", [number])]
    own = {"satellite": "A", "start": at(0), "end": at(DAY), "reason": "manoeuvre"}
    desk.rolling(Small(passes, {}, {"A": {"min_contacts_per_day": 1}})).table("outages", own)
    assert "8 in an outage of the satellite itself (manoeuvre)" in desk.run(0).left_out[0].reason


@pytest.mark.parametrize(
    ("cells", "serving", "doubts"),
    [
        (["1.0"], {2, 3}, 0),
        (["1, 3"], {2}, 0),
        (["1-2"], {3}, 0),
        (["SG1 and SG2"], {3}, 0),
        (["both"], set(), 0),
        (["n/a"], set(), 0),
        (["7"], {1, 2}, 1),
        (["north", "3"], {1}, 1),
    ],
)
def test_an_outage_closes_the_antennas_that_its_cell_names(desk, cells, serving, doubts):
    passes = [each for who in "ABC" for each in hourly(who, hours=[0, 23])]
    desk.rolling(Small(passes, {"G": {"antennas": 3}}))
    plan = desk.table("outages", *(outage(-1, 30, antenna=cell) for cell in cells)).run(0)
    assert ({int(row["antenna"]) for row in desk.rows()}, len(plan.doubts)) == (serving, doubts)
