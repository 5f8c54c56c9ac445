"""Small seeded scenarios with bands, licences, further needs and recorders too.

The recorder here is a queue of parcels, followed second by second, with no product code.
"""

import random
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numba import njit

from tests.inputs.scenario.small import DAY, Small, at, random_scenario, write_csv

MEGABITS = 8000


class Outcome(NamedTuple):
    """In megabits and seconds."""

    sent: int
    full: int
    old: int
    levels: np.ndarray
    by_age: np.ndarray


@njit
def _follow(parcels, rates, room, latency):
    """Parcel `2t` is collected in the second before `t`, and parcel `2t + 1` at `t`."""
    head = aboard = sent = full = old = 0
    levels, by_age = np.zeros(len(rates), np.int64), np.zeros(len(rates), np.int64)
    for newest in range(len(parcels)):
        second, aboard = newest // 2, aboard + parcels[newest]
        link = 0 if newest % 2 else rates[second]
        while head <= newest:
            is_old = head <= newest - 2 * latency
            going = parcels[head] if link or is_old else max(0, aboard - room)
            going = min(going, parcels[head], link or going)
            if link:
                sent, link = sent + going, link - going
                by_age[second - head // 2] += going
            elif is_old:
                old += going
            else:
                full += going
            parcels[head], aboard = parcels[head] - going, aboard - going
            if not parcels[head]:
                head += 1
            elif not (is_old or aboard > room):
                break
        levels[second] = aboard
    return sent, full, old, levels, by_age


def _megabits(gb):
    exact = Fraction(str(gb)) * MEGABITS
    assert exact.denominator == 1
    return int(exact)


@dataclass
class WithData(Small):
    needs: list = field(default_factory=list)
    collections: list = field(default_factory=list)
    """Satellite, second and gigabytes."""
    _known: dict = field(default_factory=dict)

    def write(self, folder):
        super().write(folder)
        if self.needs:
            times = (
                {key: at(it[key]) for key in it.keys() & {"from", "until"}} for it in self.needs
            )
            write_csv(folder / "needs.csv", [a | b for a, b in zip(self.needs, times, strict=True)])
        if self.collections:
            rows = [{"satellite": who, "time": at(t), "gb": gb} for who, t, gb in self.collections]
            write_csv(folder / "collections.csv", rows)
        return folder

    @property
    def end(self):
        return DAY * self.keys.get("days", 1)

    def carries(self, row, band=None):
        who, where = self.passes[row][:2]
        ends = (self.satellites[who], self.stations.get(where, {}), {"bands": band})
        listed = [set(end["bands"].split()) for end in ends if end.get("bands")]
        return not listed or bool(set.intersection(*listed))

    def rate(self, row):
        who, where = self.passes[row][:2]
        own = self.satellites[who]
        slower = min(own.get("rate_mbps", 0), self.stations.get(where, {}).get("rate_mbps", 10**6))
        return self.more(row, "rate_mbps", slower) * self.carries(row, own.get("data_band"))

    def broken(self, plan, contact):
        who, where = self.passes[contact[0]][:2]
        checks = {
            "band": not self.carries(contact[0]),
            "licence": not fnmatchcase(where, self.satellites[who].get("stations", "*")),
        }
        return super().broken(plan, contact) | {name for name, fails in checks.items() if fails}

    def own(self, who, plan):
        return tuple(
            sorted((it for it in plan if self.passes[it[0]][0] == who), key=lambda it: it[1])
        )

    def recorder(self, who, plan, seconds=None):
        rules, seconds = self.satellites[who], seconds or self.end
        parcels, rates = np.zeros(2 * seconds + 2, np.int64), np.zeros(seconds + 1, np.int64)
        parcels[2::2], rest = divmod(_megabits(rules.get("gb_per_day", 0)), DAY)
        assert not rest
        for whose, second, gb in [(who, 0, rules.get("aboard_gb", 0)), *self.collections]:
            if whose == who and second <= seconds:
                parcels[2 * second + 1] += _megabits(gb)
        for row, start, end in self.own(who, plan):
            rates[start + 1 : end + 1] = self.rate(row)
        latency = 60 * rules.get("max_latency_minutes", 10**6)
        return Outcome(
            *_follow(parcels, rates, _megabits(rules.get("recorder_gb", 10**6)), latency)
        )

    def judged(self, who, plan):
        """Its further shortfall in minutes, and the gigabytes that it sends."""
        if (key := (who, self.own(who, plan))) not in self._known:
            rules, (sent, full, old, *_) = self.satellites[who], self.recorder(*key)
            weight = Fraction(str(rules.get("importance", 1)))
            total = (
                Fraction(full + old, MEGABITS)
                * weight
                * Fraction(str(self.keys.get("minutes_per_gb", 1)))
            )
            for need in (it for it in self.needs if fnmatchcase(who, it["satellite"])):
                total += self.missing(need, key[1]) * Fraction(str(need.get("importance", weight)))
            self._known[key] = total, Fraction(sent, MEGABITS)
        return self._known[key]

    def missing(self, need, own):
        first, last = max(0, need.get("from", 0)), min(self.end, need.get("until", self.end))
        spans = [
            (start, end)
            for row, start, end in own
            if self.carries(row, need.get("band"))
            and need.get("station") in (None, self.passes[row][1])
        ]
        edges = [
            (first, first),
            *(it for it in spans if first < it[1] and it[0] < last),
            (last, last),
        ]
        longest = 60 * need.get("max_gap_minutes", 10**6)
        missed = sum(max(0, after[0] - before[1] - longest) for before, after in pairwise(edges))
        counts = [("", [b - a for a, b in spans if first <= a and b <= last])]
        for day in range(0, self.end, DAY):
            if first <= day and day + DAY <= last:
                counts.append(("_per_day", [b - a for a, b in spans if day <= a < day + DAY]))
        for per, lengths in counts:
            missed += 3600 * max(0, need.get(f"min_contacts{per}", 0) - len(lengths))
            missed += max(0, 60 * need.get(f"min_minutes{per}", 0) - sum(lengths))
        return Fraction(missed, 60)

    def shortfall(self, plan):
        return super().shortfall(plan) + sum(self.judged(who, plan)[0] for who in self.satellites)

    def value(self, plan):
        if self.keys["objective"] != "data":
            return super().value(plan)
        return sum(self.judged(who, plan)[1] for who in self.satellites)


def random_data_scenario(seed):
    """Collections fall before, into and at the edges of passes, and so do the needs' windows."""
    small, chance = WithData(**vars(random_scenario(seed))), random.Random(f"data {seed}")

    def some(share=0.5, **ranges):
        return {key: chance.choice(own) for key, own in ranges.items() if chance.random() < share}

    def near():
        _, _, start, end, _ = chance.choice(small.passes)
        offset = chance.choice((0, 0, 1, -100, -1800, -3600, 500))
        return min(max(chance.choice((start, end)) + offset, 1), small.end - 1)

    for own in small.stations.values():
        own |= some(bands=("S X", "S X", "X", "S"), rate_mbps=(20, 100, 400))
    for who, own in small.satellites.items():
        own |= some(0.2, stations=("Kir*", "Troll")) | some(
            0.4, bands=("S X", "X"), data_band=("X",)
        )
        own |= some(0.6, gb_per_day=(10.8, 32.4), aboard_gb=(2, 9), recorder_gb=(8, 20))
        own |= some(max_latency_minutes=(30, 60, 600)) | {"rate_mbps": chance.choice((2, 50, 200))}
        small.collections += [(who, near(), chance.choice((0.5, 3, 12))) for _ in range(3)]
    for *_, more in small.passes:
        more.pop("required", None)
        more |= some(0.1, rate_mbps=(0, 75))
    for who in chance.choices("*ABCT", k=3):
        need = some(0.4, band="SX", station=("Kiruna", "Troll"), importance=(0.5, 3))
        need |= some(
            0.4, max_gap_minutes=(100, 500), min_contacts_per_day=(1,), min_minutes_per_day=(4,)
        )
        need |= some(0.4, min_minutes=(3, 9)) | {"min_contacts": chance.choice((0, 1, 2))}
        if chance.random() < 0.6 and (window := sorted((near(), near())))[0] < window[1]:
            need |= dict(zip(("from", "until"), window, strict=True))
        small.needs.append({"satellite": who} | need)
    small.keys |= some(objective=("data", "cost"), minutes_per_gb=(0.5, 20))
    return small
