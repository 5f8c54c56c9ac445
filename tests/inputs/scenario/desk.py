"""A planner's desk: one scenario, planned again and again into the same files."""

import shutil
from pathlib import Path

from i2hs_core.plans.outputs import Outputs
from tests.inputs.scenario.small import at, planned, read_csv, seconds_of, write_csv

NIGHTS = Path(__file__).parent / "nights"
HOUR = 3600


class Desk:
    def __init__(self, place):
        self.folder, self.out = place / "fleet", place / "out/plan.csv"

    def case(self, name):
        shutil.rmtree(self.folder, ignore_errors=True)
        shutil.copytree(NIGHTS / name, self.folder)
        return self

    def rolling(self, small, **keys):
        small.keys = {"from": None, "days": 1} | small.keys | keys
        small.write(self.folder)
        return self

    def table(self, name, *rows):
        write_csv(self.folder / f"{name}.csv", rows)
        return self

    def bookings(self, *rows):
        """Each is a satellite, a station, a start in seconds and a status, of ten minutes."""
        titles = ("satellite", "station", "start", "end", "status", "id")
        cells = ((a, b, at(c), at(c + 600), *more) for a, b, c, *more in rows)
        return self.table("bookings", *(dict(zip(titles, row, strict=False)) for row in cells))

    def run(self, now, previous=None, **settings):
        """`now` is in seconds, or a text."""
        previous = previous or (self.out if self.out.exists() else None)
        now = now if isinstance(now, str) else at(now)
        self.schedule, self.result, self.plan = planned(self.folder, previous, now=now, **settings)
        Outputs.beside(self.out).write(self.plan)
        return self.plan

    def rows(self, suffix=".csv"):
        return read_csv(self.out.with_suffix(suffix))

    @property
    def hours(self):
        """At which the plan's contacts start."""
        return [seconds_of(row["start"]) / HOUR for row in self.rows()]

    @property
    def changes(self):
        return [
            (row["action"], seconds_of(row["start"]) / HOUR) for row in self.rows(".changes.csv")
        ]


def hourly(who="A", where="G", hours=range(48)):
    return [(who, where, HOUR * hour, HOUR * hour + 600) for hour in hours]
