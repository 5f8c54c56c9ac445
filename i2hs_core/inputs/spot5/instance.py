"""A SPOT5 day as a schedule."""

import math
from fractions import Fraction
from pathlib import Path

import numpy as np

from i2hs_core.engines.packing.repair import valid_part
from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.inputs.sources import Sources
from i2hs_core.inputs.spot5.check import check_shots
from i2hs_core.inputs.spot5.encode import encode
from i2hs_core.inputs.spot5.explain import left_out
from i2hs_core.inputs.spot5.read import (
    MEMORY_PER_UNIT,
    RECORDER_UNITS,
    Day,
    Shot,
    read_day,
    read_shots,
)
from i2hs_core.inputs.spot5.write import write_shots
from i2hs_core.plans.plan import Contact, Plan
from i2hs_core.problem.result import Result
from i2hs_core.problem.weights import Cost


class Spot5(Schedule):
    kind = "spot5"
    suffix = ".csv"
    has_times = False

    def __init__(self, sources: Sources, previous_plan: Path | None) -> None:
        self.sources, path = sources, sources.file("day")
        day = read_day(path)
        previous = None if previous_plan is None else set(read_shots(previous_plan))
        self._title, self._day, self._previous = path.name, day, previous
        self._shots, self.problem = encode(day, previous)
        if previous is not None:
            kept = np.array([shot in previous for shot in self._shots], np.bool_)
            self.start = valid_part(self.problem, kept)

    def plan(self, result: Result) -> Plan:
        assert result.model is not None
        day, taken = self._day, [self._shots[option] for option in np.flatnonzero(result.model)]
        profit, memory = check_shots(day, taken)
        cameras, step = dict(taken), {photo: step for step, photo in enumerate(day.photos)}
        fitted = {camera for photo in day.photos.values() for camera in photo.memory}
        photos = f"{len(taken):,} of {len(day.photos):,}"
        figures = [("Profit", f"{profit:,}"), ("Photos", photos)]
        if day.stated_limit is not None:
            figures.append(("Recorder", f"{memory} of {RECORDER_UNITS} units"))
        if self._previous is not None:
            dropped, added = self._previous - set(taken), set(taken) - self._previous
            figures.append(("Changes", f"{len(dropped):,} dropped, {len(added):,} added"))
        return Plan(
            title=self._title,
            write=lambda path: write_shots(path, cameras),
            headline=f"profit {profit:,}, {photos} photos",
            figures=figures,
            value=profit,
            bound=self._profit(result.lower_bound or 0),
            unit="profit",
            notes=self._notes(),
            nouns=("camera", "profit"),
            lanes=[f"Camera {camera}" for camera in sorted(fitted)],
            contacts=[_contact(day, shot, step[shot[0]]) for shot in taken],
            left_out=left_out(day, cameras, memory),
            steps=[str(photo) for photo in day.photos],
        )

    @property
    def measure(self) -> Measure:
        return Measure("profit", "max", self._profit)

    def _profit(self, cost: Cost) -> int:
        """The score, with room for the tie-break that new shots take off it."""
        unit = 10**self.problem.decimals
        everything = Fraction(int(self.problem.weights.sum()) + self.problem.offset, unit)
        tie_break = 0 if self._previous is None else Fraction(len(self._day.photos), unit)
        return math.floor(everything - Fraction(cost) + tie_break)

    def _notes(self) -> list[str]:
        limit = self._day.stated_limit
        if limit is None or round(limit / MEMORY_PER_UNIT) == RECORDER_UNITS:
            return []
        return [
            f"The last line, {limit:g}, only says that there is a recorder limit. The limit is "
            f"SPOT5's own: {RECORDER_UNITS} units of {MEMORY_PER_UNIT}."
        ]


def _contact(day: Day, shot: Shot, step: int) -> Contact:
    name, camera = shot
    photo = day.photos[name]
    details = f"Photo {name}, {photo.memory[camera]} recorder units"
    return Contact(f"Camera {camera}", f"Profit {photo.profit}", step, step + 1, details)
