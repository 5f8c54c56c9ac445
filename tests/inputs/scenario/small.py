"""Small seeded scenarios with every rule in play, and all their plans by exhaustive search.

The rules are written here a third time, in seconds from the horizon's start, with no product code.
"""

import csv
import math
import random
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import pairwise

from i2hs_core.engines.run import run_search
from i2hs_core.inputs.load import load_schedule
from i2hs_core.runtime.clock import Clock
from i2hs_core.settings import Settings

BEGIN = datetime(2026, 3, 21, tzinfo=UTC)
DAY = 86_400


def at(seconds):
    return (BEGIN + timedelta(seconds=seconds)).isoformat()


def seconds_of(text):
    return (datetime.fromisoformat(text) - BEGIN).total_seconds()


def write_csv(path, rows):
    titles = list(dict.fromkeys(title for row in rows for title in row))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, titles)
        writer.writeheader()
        writer.writerows(rows)
    return path


def read_csv(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def planned(path, previous=None, seconds=120, **chosen):
    """The schedule, its result and its plan."""
    settings = Settings.from_flat(chosen)
    schedule = load_schedule(path, settings.schedule, previous)
    result = run_search(schedule.problem, settings, Clock(seconds), start=schedule.start)
    return schedule, result, None if result.model is None else schedule.plan(result)


@dataclass
class Small:
    passes: list
    """Satellite, station, start and end, and perhaps a dict of other columns."""
    stations: dict = field(default_factory=dict)
    satellites: dict = field(default_factory=dict)
    outages: list = field(default_factory=list)
    keys: dict = field(default_factory=dict)

    def write(self, folder):
        folder.mkdir(exist_ok=True)
        keys = {"from": at(0), "days": 1} | self.keys
        lines = (f"{key} = {value!r}\n" for key, value in keys.items() if value is not None)
        (folder / "scenario.toml").write_text("".join(lines))
        rows = [
            {"satellite": who, "station": where, "start": at(start), "end": at(end), **dict(*more)}
            for who, where, start, end, *more in self.passes
        ]
        write_csv(folder / "passes.csv", rows)
        for role, table in (("station", self.stations), ("satellite", self.satellites)):
            if table:
                write_csv(
                    folder / f"{role}s.csv", [{role: name, **own} for name, own in table.items()]
                )
        if self.outages:
            rows = [{"station": s, "start": at(a), "end": at(b)} for s, a, b in self.outages]
            write_csv(folder / "outages.csv", rows)
        return folder

    def more(self, row, column, default=None):
        return dict(*self.passes[row][4:]).get(column, default)

    def stretches(self, row):
        who, _, start, end, *_ = self.passes[row]
        if self.satellites[who].get("trim") != "yes":
            return [(start, end)]
        return [(a, b) for a in range(start, end) for b in range(a + 1, end + 1)]

    def held(self, row, start, end):
        own = self.stations[self.passes[row][1]]
        return start - own.get("setup_seconds", 0), end + own.get("teardown_seconds", 0)

    def price(self, plan):
        rates = [(self.stations[self.passes[row][1]], end - start) for row, start, end in plan]
        return sum(
            Fraction(str(own.get("price_per_pass", 0)))
            + own.get("price_per_minute", 0) * math.ceil(length / 60)
            for own, length in rates
        )

    def broken(self, plan, contact):
        """The limits that one more contact would break."""
        row, start, end = contact
        who, where = self.passes[row][:2]
        rules, (first, last) = self.satellites[who], self.held(*contact)
        own = [each for each in plan if self.passes[each[0]][0] == who]
        rivals = [self.held(*each) for each in plan if self.passes[each[0]][1] == where]
        moments = [first, *(a for a, _ in rivals if first < a < last)]
        rest, request = 60 * rules.get("min_gap_minutes", 0), self.more(row, "request")
        checks = {
            "horizon": start < 0 or end > DAY * self.keys.get("days", 1),
            "excluded": self.more(row, "excluded") == "yes",
            "length": not rules.get("min_length_seconds", 0)
            <= end - start
            <= rules.get("max_length_seconds", DAY),
            "outage": any(s == where and a < last and first < b for s, a, b in self.outages),
            "own": any(start < b + rest and a < end + rest for _, a, b in own),
            "daily": sum(a // DAY == start // DAY for _, a, _ in own)
            >= rules.get("max_contacts_per_day", 99),
            "request": bool(request)
            and any(self.more(each[0], "request") == request for each in plan),
            "antenna": any(
                sum(a <= t < b for a, b in rivals) >= self.stations[where].get("antennas", 1)
                for t in moments
            ),
            "budget": self.price([*plan, contact]) > self.keys.get("budget", math.inf),
        }
        return {name for name, fails in checks.items() if fails}

    def plans(self, row=0, plan=()):
        if row == len(self.passes):
            yield plan
            return
        if self.more(row, "required") != "yes":
            yield from self.plans(row + 1, plan)
        for start, end in self.stretches(row):
            if not self.broken(plan, (row, start, end)):
                yield from self.plans(row + 1, (*plan, (row, start, end)))

    def contacts_of(self, who, plan):
        return sorted((start, end) for row, start, end in plan if self.passes[row][0] == who)

    def shortfall(self, plan):
        """In minutes."""
        total, days = Fraction(), self.keys.get("days", 1)
        for who, rules in self.satellites.items():
            own = self.contacts_of(who, plan)
            longest, edges = (
                60 * rules.get("max_gap_minutes", 10**6),
                [(0, 0), *own, (days * DAY,) * 2],
            )
            missed = sum(
                max(0, after[0] - before[1] - longest) for before, after in pairwise(edges)
            )
            for day in range(days):
                lengths = [end - start for start, end in own if start // DAY == day]
                missed += 3600 * max(0, rules.get("min_contacts_per_day", 0) - len(lengths))
                missed += max(0, 60 * rules.get("min_minutes_per_day", 0) - sum(lengths))
            total += Fraction(missed, 60) * Fraction(str(rules.get("importance", 1)))
        return total

    def value(self, plan):
        return {
            "cost": self.price(plan),
            "contact-time": Fraction(sum(end - start for _, start, end in plan), 3600),
            "priority": sum(self.more(row, "priority", 1) for row, _, _ in plan),
        }[self.keys["objective"]]

    def rank(self, plan):
        return self.shortfall(plan), self.value(plan) * (
            1 if self.keys["objective"] == "cost" else -1
        )


def random_scenario(seed):
    """Passes bunch at a few moments, one of them a midnight, so that every rule comes to bind."""
    chance = random.Random(seed)

    def some(**ranges):
        return {key: chance.choice(own) for key, own in ranges.items() if chance.random() < 0.6}

    stations = {
        name: some(
            antennas=(1, 2),
            setup_seconds=(1, 60, 120),
            teardown_seconds=(2, 30),
            price_per_pass=(10, 22.5, 40),
            price_per_minute=(1, 3),
        )
        for name in ("Kiruna", "Troll")
    }
    satellites = {
        name: some(
            importance=(0.5, 2, 3),
            min_length_seconds=(200, 300),
            max_length_seconds=(500, 700),
            min_gap_minutes=(1, 5, 600),
            max_contacts_per_day=(1, 2),
            max_gap_minutes=(400, 700, 900),
            min_minutes_per_day=(5, 12),
            min_contacts_per_day=(1, 2),
        )
        for name in ("A", "B", "C")
    }
    satellites["T"] = {"trim": "yes", "min_length_seconds": 2, "max_length_seconds": 3}
    satellites["T"] |= some(
        min_contacts_per_day=(1, 2), max_gap_minutes=(800,), min_minutes_per_day=(1,)
    )
    days, passes = chance.choice((1, 2)), []
    bunches = [chance.randrange(2000, days * DAY) for _ in range(2)] + [DAY - 300]
    for who in chance.choices("ABC", k=10) + ["T"] * 2:
        start = chance.choice(bunches) + chance.randrange(-600, 600)
        more = {"priority": chance.randint(0, 5), "request": chance.choice(["", "", "", who])}
        more |= {chance.choice(("required", "excluded")): "yes"} if chance.random() < 0.06 else {}
        length = 4 if who == "T" else chance.randrange(150, 800)
        passes.append((who, chance.choice(list(stations)), start, start + length, more))
    outages = [
        ("Troll", start := chance.choice(bunches) + chance.randrange(-900, 900), start + 200)
    ]
    keys = {"days": days, "objective": chance.choice(("cost", "contact-time", "priority"))}
    return Small(passes, stations, satellites, outages, keys | some(budget=(60, 120)))
