"""A week of the Deep Space Network as a schedule."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from i2hs_core.engines.packing.repair import valid_part
from i2hs_core.inputs.measure import Measure
from i2hs_core.inputs.satnet.check import WeekFigures, check_tracks
from i2hs_core.inputs.satnet.encode import encode
from i2hs_core.inputs.satnet.explain import left_out
from i2hs_core.inputs.satnet.options import list_options
from i2hs_core.inputs.satnet.read import HOUR, Track, Week, week_of
from i2hs_core.inputs.satnet.score import WeekScore
from i2hs_core.inputs.satnet.stretch import stretched
from i2hs_core.inputs.satnet.write import BookedTrack, read_bookings, write_tracks
from i2hs_core.inputs.schedule import Schedule
from i2hs_core.inputs.sources import Sources
from i2hs_core.plans.plan import Contact, Outage, Plan
from i2hs_core.problem.result import Result, Status

# The problem rounds the missions' charges, so its best model may miss its bound by a few seconds of
# score. A plan within this many counts as the best.
_PRECISION_SECONDS = 60


class Satnet(Schedule):
    kind = "satnet"
    suffix = ".json"

    def __init__(self, sources: Sources, previous_plan: Path | None) -> None:
        self.sources, week, fairness = sources, week_of(sources), sources.schedule.fairness
        previous = None if previous_plan is None else read_bookings(previous_plan)
        self._week, self._fairness, self._previous = week, fairness, previous
        self._options, kept = list_options(week, previous or ())
        self._score = WeekScore(week, fairness)
        self.problem = encode(self._options, self._score, None if previous is None else kept)
        if previous is not None:
            self.start = valid_part(self.problem, kept)

    def rescored(self, result: Result) -> Result:
        """The result with the cost of its plan, which stretching makes better than its model."""
        return self._scored(result, check_tracks(self._week, self._tracks(result)))

    @property
    def measure(self) -> Measure:
        asked = self._score.asked.total()
        return Measure("h", "max", lambda cost: float(asked - cost) / HOUR)

    def plan(self, result: Result) -> Plan:
        week, tracks = self._week, self._tracks(result)
        figures = check_tracks(week, tracks)
        result, asked = self._scored(result, figures), self._score.asked.total()
        assert result.cost is not None and result.lower_bound is not None
        # The gap in the score is time that a plan no less fair, and no less full, might gain.
        most = figures.seconds + int(result.cost - result.lower_bound)
        grid = f"on our {self._options.grid // 60}-minute grid"
        caveat = f"{grid} that is as fair and serves as many requests" if self._fairness else grid
        headline = (
            f"{figures.seconds / HOUR:,.1f} h, {figures.requests:,} of {len(week.requests):,} "
            f"requests, U_rms {figures.u_rms:.3f}, U_max {figures.u_max:.3f}"
        )
        if result.status is Status.OPTIMAL and figures.seconds < asked:
            headline += f" (proved best only {grid})"
        lanes = sorted({antenna for array in self._options.arrays for antenna in array})
        return Plan(
            title=week.name,
            write=lambda path: write_tracks(path, tracks),
            headline=headline,
            figures=self._summary(figures, tracks, asked),
            value=figures.seconds / HOUR,
            bound=min(asked, most) / HOUR,
            unit="h",
            bound_caveat=caveat if most < asked else "",
            notes=[_NO_MAINTENANCE] if week.maintenance is None else [],
            nouns=("antenna", "mission"),
            lanes=lanes,
            contacts=[_contact(track, antenna) for track in tracks for antenna in track.array],
            outages=_outages(week, lanes),
            left_out=left_out(week, tracks),
        )

    def _tracks(self, result: Result) -> list[Track]:
        assert result.model is not None
        tracks = [self._options.track(int(option)) for option in np.flatnonzero(result.model)]
        return stretched(self._week, tracks, check_tracks(self._week, tracks).unmet)

    def _scored(self, result: Result, figures: WeekFigures) -> Result:
        """The bound covers plans on the grid, and a stretched one may beat them all."""
        cost, bound = self._score.forgone(figures), math.floor(result.lower_bound or 0)
        if cost <= bound + _PRECISION_SECONDS * (result.status is Status.OPTIMAL):
            return replace(result, status=Status.OPTIMAL, cost=cost, lower_bound=cost)
        return replace(result, status=Status.FEASIBLE, cost=cost, lower_bound=bound)

    def _summary(
        self, figures: WeekFigures, tracks: list[Track], asked: int
    ) -> list[tuple[str, str]]:
        worst = [mission for mission, share in figures.unmet.items() if share == figures.u_max > 0]
        whose = f" (mission {', '.join(worst[:5])})" if worst else ""
        summary = [
            ("Hours tracked", f"{figures.seconds / HOUR:,.1f} of {asked / HOUR:,.1f}"),
            ("Requests served", f"{figures.requests:,} of {len(self._week.requests):,}"),
            ("Tracks", f"{len(tracks):,}"),
            ("Unmet share, RMS over missions", f"{figures.u_rms:.3f}"),
            ("Unmet share, worst mission", f"{figures.u_max:.3f}{whose}"),
        ]
        if self._previous is not None:
            bookings = set(map(BookedTrack.of, tracks))
            dropped, added = self._previous - bookings, bookings - self._previous
            summary.append(("Changes", f"{len(dropped):,} dropped, {len(added):,} added"))
        return summary


_NO_MAINTENANCE = "No maintenance.csv stands beside the requests, so no antenna is ever out."


def _contact(track: Track, antenna: str) -> Contact:
    request = track.request
    hours = f"{(track.off - track.on) / HOUR:.2f} of {request.wanted / HOUR:g} h"
    array = f", array {'+'.join(track.array)}" if len(track.array) > 1 else ""
    details = f"Request {request.name}, {hours}{array}"
    return Contact(
        antenna, str(request.mission), track.on, track.off, details, request.setup, request.teardown
    )


def _outages(week: Week, lanes: list[str]) -> list[Outage]:
    """The maintenance within the week. One table may serve a whole year."""
    views = [view for request in week.requests for own in request.views.values() for view in own]
    first = min((rise for rise, _ in views), default=0)
    last = max((end for _, end in views), default=0)
    return [
        Outage(antenna, start, end, "Maintenance")
        for antenna in lanes
        for start, end in week.outages(antenna)
        if start < last and first < end
    ]
