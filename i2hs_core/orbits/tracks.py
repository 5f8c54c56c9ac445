"""What each satellite flies by: its ephemerides where they reach, and its elements elsewhere."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

import numpy as np

from i2hs_core.orbits.earth import Reals, SiteFrames, propagate
from i2hs_core.orbits.elements import Elements, listed
from i2hs_core.orbits.ephemeris import Ephemeris
from i2hs_core.orbits.sweep import MARGIN, Sightings, sweep
from i2hs_core.reading.tables.names import identity

_STEP_SECONDS, _FEWEST_STEPS = 60, 5
# A shorter break between two ephemerides is worth no word.
_TELLING_SECONDS = 120
# These give a grid's next node from its last six.
_ONWARDS = np.array([-1, 6, -15, 20, -15, 6])


@dataclass(eq=False)
class Orbit:
    name: str
    elements: Elements | None = None
    pieces: list[tuple[float, float, Ephemeris]] = field(default_factory=list)
    """Spans of the horizon that do not overlap, each with the ephemeris that holds in it."""

    def track(self, times: Reals) -> Reals:
        """Positions by axis and time."""
        found = np.zeros((3, len(times)))
        if self.elements:
            found = propagate([self.elements.propagator()], times)[0][0]
        for start, end, ephemeris in self.pieces:
            inside = (start <= times) & (times <= end)
            found[:, inside] = ephemeris.positions(times[inside])
        return found

    def left(self, begin: float, end: float) -> Iterator[tuple[float, float]]:
        """What no piece has of this span."""
        for start, stop, _ in sorted(self.pieces, key=lambda piece: piece[0]):
            if begin < min(start, end):
                yield begin, min(start, end)
            begin = max(begin, stop)
        if begin < end:
            yield begin, end

    def sightings(self, place: int, sites: SiteFrames) -> Iterator[Sightings]:
        """In its pieces, in seconds. Its own number is `place`."""
        for start, end, ephemeris in self.pieces:
            steps = max(math.ceil((end - start) / _STEP_SECONDS), _FEWEST_STEPS)
            grid = ephemeris.positions(np.linspace(start, end, steps + 1))
            for _ in range(MARGIN):
                grid = np.c_[grid[:, 5::-1] @ _ONWARDS, grid, grid[:, -6:] @ _ONWARDS]
            found = sweep(grid[None], np.array([steps]), sites)
            yield in_seconds(found._replace(satellite=found.satellite + place), start, end, steps)


def in_seconds(found: Sightings, begin: float, end: float, steps: int) -> Sightings:
    step = (end - begin) / steps
    return found._replace(
        rise=begin + found.rise * step,
        set=np.where(found.set == steps, end, begin + found.set * step),
    )


def orbits_of(
    sets: Sequence[Elements], ephemerides: Sequence[Ephemeris], begin: int, end: int
) -> list[Orbit]:
    """Those with elements come first. Of two ephemerides, the newer or else the later counts."""
    orbits = [Orbit(each.name, each) for each in sets]
    known = {
        str(each.number): orbit for each, orbit in zip(sets, orbits, strict=True) if each.number
    }
    known |= {identity(orbit.name): orbit for orbit in orbits}
    for each in sorted(ephemerides, key=lambda it: it.created)[::-1]:
        orbit = known.get(identity(each.name)) or known.get(identity(each.designator))
        if orbit is None:
            orbits.append(orbit := known.setdefault(identity(each.name), Orbit(each.name)))
        orbit.pieces += [
            (*it, each) for it in orbit.left(max(begin, each.start), min(end, each.end))
        ]
    return orbits


def coverage_doubts(
    orbits: Sequence[Orbit], given: Sequence[Ephemeris], begin: int, end: int
) -> list[str]:
    named = {identity(it) for each in given for it in (each.name, each.designator)}
    with_elements, without = list[str](), list[str]()
    for orbit in orbits:
        gaps = [start for start, stop in orbit.left(begin, end) if stop - start > _TELLING_SECONDS]
        if gaps and (orbit.pieces or identity(orbit.name) in named):
            when = f"{datetime.fromtimestamp(gaps[0], UTC):%Y-%m-%d %H:%M} UTC"
            (with_elements if orbit.elements else without).append(f"{orbit.name} (from {when})")
    apart = (
        [it.name for it in orbits if it.elements is None] if orbits and orbits[0].elements else []
    )
    kinds = {
        "The ephemerides leave a part of the horizon to the elements": with_elements,
        "The ephemerides leave a part of the horizon with no passes": without,
        "With an ephemeris, but not among the elements, and so a satellite of its own": apart,
    }
    return [f"{kind}: {listed(names)}." for kind, names in kinds.items() if names]
