"""A SPOT5 day as a schedule."""

import math
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path

import numpy as np

from i2hs_core.formats.spot5 import (
    MEMORY_PER_UNIT,
    RECORDER_UNITS,
    Day,
    Shot,
    read_day,
    read_shots,
    write_shots,
)
from i2hs_core.hitting.packing_repair import valid_part
from i2hs_core.result import Result
from i2hs_core.scheduling.plan import Contact, LeftOut, Plan
from i2hs_core.scheduling.schedule import Schedule
from i2hs_core.scheduling.spot5_check import check_shots
from i2hs_core.scheduling.spot5_encoding import encode
from i2hs_core.settings.schedule import ScheduleSettings


def load_spot5(path: Path, settings: ScheduleSettings, previous: Path | None = None) -> Schedule:
    """No setting bears on a day: `settings` is there because every loader takes it."""
    return Spot5(path.name, read_day(path), None if previous is None else set(read_shots(previous)))


class Spot5(Schedule):
    kind = "spot5"
    suffix = ".csv"
    has_times = False

    def __init__(self, title: str, day: Day, previous: set[Shot] | None) -> None:
        self._title, self._day, self._previous = title, day, previous
        self._shots, self.problem = encode(day, previous)
        if previous is not None:
            kept = np.array([shot in previous for shot in self._shots], np.bool_)
            self.start = valid_part(self.problem, kept)

    def plan(self, result: Result) -> Plan:
        assert result.model is not None
        day, taken = self._day, [self._shots[option] for option in np.flatnonzero(result.model)]
        profit, memory = check_shots(day, taken)
        cameras, step = dict(taken), {photo: step for step, photo in enumerate(day.photos)}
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
            bound=self._most_profit(result),
            unit="profit",
            notes=self._notes(),
            lanes=[f"Camera {camera}" for camera in sorted({camera for _, camera in self._shots})],
            contacts=[_contact(day, shot, step[shot[0]]) for shot in taken],
            left_out=_left_out(day, cameras, memory),
            steps=[str(photo) for photo in day.photos],
        )

    def _most_profit(self, result: Result) -> int:
        """The best score, with room for the tie-break that new shots take off it."""
        unit = 10**self.problem.decimals
        everything = Fraction(int(self.problem.weights.sum()) + self.problem.offset, unit)
        tie_break = 0 if self._previous is None else Fraction(len(self._day.photos), unit)
        return math.floor(everything - Fraction(result.lower_bound or 0) + tie_break)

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


def _left_out(day: Day, cameras: Mapping[int, int], memory: int) -> list[LeftOut]:
    blockers: dict[Shot, dict[str, None]] = {}
    for constraint in day.constraints:
        for forbidden in constraint.forbidden:
            shots = set(zip(constraint.photos, forbidden, strict=True))
            missing = {shot for shot in shots if cameras.get(shot[0]) != shot[1]}
            if len(missing) == 1:
                others = " with ".join(f"photo {photo}" for photo, _ in sorted(shots - missing))
                blocker = f"{others or 'a ban'} (line {constraint.line})"
                blockers.setdefault(missing.pop(), {})[blocker] = None

    def reason(shot: Shot, needs: int) -> str:
        if shot in blockers:
            return f"camera {shot[1]} is blocked by {', '.join(blockers[shot])}"
        if day.stated_limit is not None and needs > (free := RECORDER_UNITS - memory):
            return f"camera {shot[1]} needs {needs} of the recorder's units, and {free} are free"
        return f"camera {shot[1]} is free, but the search ended first or the photo earns nothing"

    return [
        LeftOut(
            str(name),
            f"Profit {photo.profit}",
            "; ".join(reason((name, camera), needs) for camera, needs in photo.memory.items())
            or "no camera can take it",
            str(photo.line),
        )
        for name, photo in day.photos.items()
        if name not in cameras
    ]
