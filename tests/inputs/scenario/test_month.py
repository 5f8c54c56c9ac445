"""A month as it is really flown, judged by what the providers held and with no product code."""

import contextlib
import os
import random
from collections import Counter
from dataclasses import dataclass
from itertools import count, pairwise

import pytest

from i2hs_core.examples.orbits import SITES
from i2hs_core.orbits.tle import tle_lines
from tests.inputs.scenario.desk import HOUR
from tests.inputs.scenario.small import BEGIN, DAY, at, seconds_of

MONTH = 31 * DAY
SATELLITES = {"INVENTED-A": (98.2, 14.57), "INVENTED-B": (97.6, 15.02), "INVENTED-C": (98.2, 14.57)}
# Antennas, provider and the price of a pass.
STATIONS = {"Svalbard": (2, "North", 20), "Inuvik": (1, "North", 15), "Troll": (1, "South", 30)}
LEAD, AHEAD, FREE, FEE, LIMIT = 2 * HOUR, 1.5 * DAY, 12 * HOUR, 0.5, 2500
SETUP, REST, LONGEST_GAP, FEWEST, MOST = 120, 30 * 60, 9 * HOUR, 4, 5
MAINTENANCE = ("Svalbard", "1", 6 * HOUR, 14 * HOUR)
# Elements that drift move a contact by a few seconds.
SLACK = 90


class Killed(BaseException):
    pass


@dataclass
class Held:
    id: str
    satellite: str
    station: str
    start: float
    end: float
    antenna: str
    status: str = "confirmed"

    @property
    def site(self):
        return self.station.removesuffix(" new")

    @property
    def account(self):
        return STATIONS[self.site][1], at(self.start)[:7]

    def row(self):
        return vars(self) | {"start": at(self.start), "end": at(self.end), "id": f"p-{self.id}"}


class World:
    """The providers, and a planner who sends them each run's changes and notes what they say."""

    def __init__(self, desk, seed, complete):
        self.desk, self.chance, self.complete = desk, random.Random(seed), complete
        self.contacts, self.fees, self.reported, self.seen = [], Counter(), [], Counter()
        desk.folder.mkdir()
        keys = "days = 2\nfreeze_hours = 3\n" + 'bookings = "complete"' * complete
        (desk.folder / "scenario.toml").write_text(keys)
        needs = {"min_gap_seconds": REST, "max_gap_seconds": LONGEST_GAP, "min_length_minutes": 4}
        daily = {"min_contacts_per_day": FEWEST, "max_contacts_per_day": MOST}
        desk.table("satellites", {"satellite": "*"} | needs | daily)
        terms = {
            "lead_seconds": LEAD,
            "max_days_ahead": AHEAD / DAY,
            "free_cancel_hours": FREE / HOUR,
        }
        desk.table(
            "providers", {"provider": "*", "cancel_fee": FEE, "monthly_limit": LIMIT} | terms
        )
        _, antenna, start, end = MAINTENANCE
        times = {"start": at(start), "end": at(end), "repeat": "daily"}
        desk.table("outages", {"station": "Sval*", "antenna": antenna} | times)

    def held(self):
        return [each for each in self.contacts if each.status == "confirmed"]

    def write(self, now):
        lines = (
            tle_lines(
                name,
                99_001 + n,
                BEGIN.timestamp(),
                tilt,
                47 * n,
                139 * n + self.chance.uniform(0, 0.2),
                turns,
                0.001,
            )
            for n, (name, (tilt, turns)) in enumerate(SATELLITES.items())
        )
        (self.desk.folder / "orbits.tle").write_text(
            "\n".join(it for three in lines for it in three)
        )
        titles = "station latitude longitude antennas provider price_per_pass setup_seconds mask"
        rows = (
            (name + " new" * (name == "Inuvik" and now > MONTH / 2), *SITES[name], *own, SETUP, 10)
            for name, own in STATIONS.items()
        )
        self.desk.table("stations", *(dict(zip(titles.split(), row, strict=True)) for row in rows))
        for each in self.held():
            if each.start < now:
                each.status = "failed" if self.chance.random() < 0.04 else "flown"
        news = [
            it.row() for it in self.contacts if self.complete or it.status in ("failed", "rejected")
        ]
        (self.desk.folder / "bookings.csv").write_text("satellite,station,start,end,status\n")
        if news:
            self.desk.table("bookings", *news)

    def run(self, now, monkeypatch):
        self.write(now)
        out, real, renames = self.desk.out, os.replace, count()
        before = out.stat().st_ino if out.exists() else None
        last = self.chance.randrange(22) if before and self.chance.random() < 0.25 else -1

        def mortal(*paths):
            if next(renames) == last:
                self.seen["killed"] += 1
                raise Killed
            real(*paths)

        with monkeypatch.context() as patch, contextlib.suppress(Killed):
            patch.setattr(os, "replace", mortal)
            self.desk.run(now, seconds=0.1, without="mip,core_bound")
        if out.stat().st_ino != before:
            self.act(now)

    def act(self, now):
        for row in self.desk.rows(".why-not.csv"):
            self.reported.append((row["for"], row["request"]))
        rows = [
            row for name in ("North", "South") for row in self.desk.rows(f".provider-{name}.csv")
        ]
        assert len(rows) == len(self.desk.changes)
        forgotten = self.complete and self.chance.random() < 0.1
        for row in () if forgotten else sorted(rows, key=lambda row: row["action"] != "cancel"):
            self.seen[row["action"]] += 1
            self.send(row, now)
        if not forgotten:
            plan = {
                (it["satellite"], it["station"], seconds_of(it["start"])) for it in self.desk.rows()
            }
            held = {(it.satellite, it.station, it.start) for it in self.held()}
            assert held <= plan, "dropped without a cancellation"
            refused = {
                (it.satellite, it.station, it.start)
                for it in self.contacts
                if it.status == "rejected"
            }
            assert {it for it in plan if it[2] <= now + AHEAD} <= held | refused, "never listed"

    def send(self, row, now):
        times = seconds_of(row["start"]), seconds_of(row["end"])
        new = Held(row["id"], row["satellite"], row["station"], *times, row["antenna"])
        old = [each for each in self.held() if each.id == new.id]
        if row["action"] == "book":
            assert LEAD <= new.start - now <= AHEAD
            twins = (
                it
                for it in self.contacts
                if (it.satellite, it.station) == (new.satellite, new.station)
            )
            assert not any(
                it.start < new.end and new.start < it.end and it.status != "cancelled"
                for it in twins
            ), "booked twice"
            new.status = "rejected" if self.chance.random() < 0.05 else "confirmed"
            self.contacts.append(new)
        elif row["action"] == "cancel":
            old[0].status = "cancelled"
            self.fees[old[0].account] += (
                FEE * STATIONS[old[0].site][2] * (old[0].start - now < FREE)
            )
        else:
            vars(old[0]).update(start=new.start, end=new.end, antenna=new.antenna)

    def was_reported(self, satellite, kind, start, end):
        """Whether some run named a shortfall of this kind that overlaps the span."""
        for who, text in self.reported:
            first, _, last = text.partition(": ")[2].partition(";")[0].partition(" to ")
            last = last if len(last) > 8 else f"{first[:10]} {last}"
            if (
                who == satellite
                and kind in text
                and seconds_of(first + "Z") < end
                and start < seconds_of(last + "Z")
            ):
                return True
        return False


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "complete"), [(1, False), (2, True)])
def test_what_is_flown_keeps_every_limit_and_no_shortfall_goes_unsaid(
    desk, monkeypatch, seed, complete
):
    world, now = World(desk, seed, complete), 0
    while now < MONTH:
        world.run(now, monkeypatch)
        now += 60 * world.chance.choice([*[world.chance.randrange(240, 1800)] * 9, 3700])
    monkeypatch.setattr(world.chance, "random", lambda: 1)
    world.run(now, monkeypatch)

    paid = sorted(
        (it for it in world.contacts if it.status in ("flown", "failed")), key=lambda it: it.start
    )
    # A forgotten list leaves a contact where it was, a few seconds from where the plan has it.
    slack = SLACK if complete else 0
    for site, antenna in {(it.site, it.antenna) for it in paid}:
        own = [it for it in paid if (it.site, it.antenna) == (site, antenna)]
        assert 1 <= int(antenna) <= STATIONS[site][0]
        assert all(a.end - slack <= b.start - SETUP for a, b in pairwise(own))
        for it in own if (site, antenna) == MAINTENANCE[:2] else ():
            assert (
                not MAINTENANCE[2] + slack
                < it.end % DAY
                < MAINTENANCE[3] + it.end - it.start + SETUP - slack
            )
    bills = Counter(world.fees)
    for each in paid:
        bills[each.account] += STATIONS[each.site][2]
    assert LIMIT - 100 < max(bills.values()) <= LIMIT

    for satellite in SATELLITES:
        own = [it for it in paid if it.satellite == satellite]
        assert all(a.end + REST - slack <= b.start for a, b in pairwise(own))
        assert max(Counter(it.start // DAY for it in own).values()) <= MOST
        heard = [it for it in own if it.status == "flown"]
        for end, start in zip(
            [0, *(it.end for it in heard)], [*(it.start for it in heard), now], strict=True
        ):
            if start - end > LONGEST_GAP + SLACK:
                world.seen["gap"] += 1
                assert world.was_reported(satellite, "a gap", end, start)
        for day in range(now // DAY):
            if sum(it.start // DAY == day for it in heard) < FEWEST:
                world.seen["day"] += 1
                assert world.was_reported(satellite, "contacts", day * DAY, (day + 1) * DAY)
    world.seen.update(it.status for it in world.contacts)
    happened = ("killed", "book", "cancel", "move", "rejected", "failed", "gap", "day")
    assert [each for each in happened if not world.seen[each]] == []
