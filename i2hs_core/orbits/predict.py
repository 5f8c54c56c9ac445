"""Passes from orbital elements and ephemerides, swept in blocks of a bounded size."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from i2hs_core.errors import I2hsError
from i2hs_core.orbits.doubts import doubts
from i2hs_core.orbits.earth import Reals, Site, SiteFrames, propagate
from i2hs_core.orbits.elements import DAY, Elements, ElementSets
from i2hs_core.orbits.ephemeris import Ephemeris
from i2hs_core.orbits.sky import above_skylines, look_angles
from i2hs_core.orbits.sweep import MARGIN, Sightings, sweep
from i2hs_core.orbits.tracks import Orbit, coverage_doubts, in_seconds, orbits_of
from i2hs_core.words import counted

__all__ = ["Prediction", "Site", "predict_passes"]

# The lowest orbit takes 85 such steps, so that a polynomial follows it to a few millimetres.
_STEP_SECONDS = 60
# Satellites × sites × nodes in one block: enough to hide NumPy's cost for each call.
_BLOCK_CELLS = 1 << 19
# A node's position and velocity take as much memory as this many cells.
_CELLS_FOR_A_POSITION = 4
# Long after a decay SGP4 gives positions again, which mean nothing. It fails for about as long as
# the decay took, so these shares of the way from the epoch to the horizon cannot miss the failure.
_PROBES = np.geomspace(1e-4, 1, 64)
# Satellites × sites × days. This many take about two minutes, and give some eight million passes.
_MOST_WORK = 2_000_000
# Finding a satellite's positions takes as long as sweeping them over this many sites.
_SITES_FOR_A_POSITION = 10
# Python's dates end with that year, and a plan looks a little beyond its horizon.
_YEAR_9999 = datetime(9999, 1, 1, tzinfo=UTC).timestamp()


@dataclass(frozen=True)
class Prediction:
    """Passes as parallel arrays, in the order of their rises. Times are in Unix seconds."""

    names: list[str]
    """Every satellite, also those with no pass."""
    satellite: NDArray[np.intp]
    site: NDArray[np.intp]
    rise: NDArray[Any]
    set: NDArray[Any]
    peak_degrees: Reals
    """The highest elevation within the horizon."""
    doubts: list[str]
    """Those about the file of elements too."""
    elements: list[Elements]
    """The set that was used for each satellite that has one."""
    orbits: list[Orbit]

    def __len__(self) -> int:
        return len(self.rise)

    def azimuths(self, sites: Sequence[Site]) -> Reals:
        """In degrees: a row for the rises, and one for the sets."""
        found, frames = np.zeros((2, len(self))), SiteFrames.of(sites)
        for place, own in _by_satellite(self.satellite):
            times = np.r_[self.rise[own], self.set[own]].astype(float)
            angles = look_angles(
                self.orbits[place].track, frames, np.tile(self.site[own], 2), times
            )
            found[:, own] = angles[0].reshape(2, -1)
        return found

    def in_whole_seconds(self) -> "Prediction":
        """The passes rounded inwards to integers, without those of which nothing is left."""
        rise, set_ = np.ceil(self.rise).astype(np.int64), np.floor(self.set).astype(np.int64)
        kept = rise < set_
        return replace(
            self,
            satellite=self.satellite[kept],
            site=self.site[kept],
            rise=rise[kept],
            set=set_[kept],
            peak_degrees=self.peak_degrees[kept],
        )


def predict_passes(
    elements: Iterable[Elements],
    sites: Sequence[Site],
    begin: int,
    end: int,
    ephemerides: Sequence[Ephemeris] = (),
) -> Prediction:
    """When each satellite stands above each site's mask, from `begin` to `end`."""
    if end <= begin:
        raise I2hsError("the horizon must end after it begins")
    if end >= _YEAR_9999:
        raise I2hsError("the horizon reaches the year 9999, and passes are not predicted so far")
    satellites = _nearest_sets(elements, (begin + end) / 2)
    orbits, frames = orbits_of(satellites, ephemerides, begin, end), SiteFrames.of(sites)
    _require_bearable(len(orbits), len(sites), (end - begin) / DAY)
    given = elements.doubts if isinstance(elements, ElementSets) else []
    lost = np.array([_lost_before(each, begin) for each in satellites])
    steps = math.ceil((end - begin) / _STEP_SECONDS)
    blocks = _blocks(satellites, frames, lost, begin, (end - begin) / steps, steps)
    found = in_seconds(Sightings.of(*blocks), begin, end, steps)
    for place, orbit in enumerate(orbits):
        if orbit.pieces:
            own = found.select(found.satellite == place)
            left = (_within(own, *span) for span in orbit.left(begin, end))
            found = Sightings.of(
                found.select(found.satellite != place), *left, *orbit.sightings(place, frames)
            )
    found = _seen(_joined(found), orbits, sites)
    found = found.select(np.argsort(found.rise, kind="stable"))
    by_elements = np.array([any(it.left(begin, end)) for it in orbits[: len(satellites)]], bool)
    in_use = [each for each, used in zip(satellites, by_elements, strict=True) if used]
    return Prediction(
        names=[each.name for each in orbits],
        satellite=found.satellite,
        site=found.site,
        rise=found.rise,
        set=found.set,
        peak_degrees=np.degrees(np.arcsin(found.peak_sine.clip(-1, 1))),
        doubts=given
        + doubts(in_use, lost[by_elements], begin, end)
        + coverage_doubts(orbits, ephemerides, begin, end),
        elements=satellites,
        orbits=orbits,
    )


def _within(found: Sightings, start: float, end: float) -> Sightings:
    cut = found._replace(rise=found.rise.clip(min=start), set=found.set.clip(max=end))
    return cut.select(cut.rise < cut.set)


def _seen(found: Sightings, orbits: Sequence[Orbit], sites: Sequence[Site]) -> Sightings:
    """What the skylines leave of the passes, if it climbs high enough."""
    is_open = np.array([site.is_open for site in sites], bool)[found.site]
    hidden = found.select(~is_open)
    cut = (
        above_skylines(orbits[at].track, sites, hidden.select(own))
        for at, own in _by_satellite(hidden.satellite)
    )
    found = Sightings.of(found.select(is_open), *cut)
    least = np.sin(np.radians([site.min_peak for site in sites]))
    return found.select(found.peak_sine >= least[found.site])


def _by_satellite(satellites: NDArray[np.intp]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    order = np.argsort(satellites, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(satellites[order])) + 1):
        if len(own):
            yield int(satellites[own[0]]), own


def _require_bearable(satellites: int, sites: int, days: float) -> None:
    most_days = _MOST_WORK / (max(satellites, 1) * (sites + _SITES_FOR_A_POSITION))
    if days > most_days:
        fleet = f"{counted(satellites, 'satellite')} over {counted(sites, 'station')}"
        raise I2hsError(
            f"the passes of {fleet} can be predicted for {math.floor(most_days * 10) / 10:,g} days"
            f" at most, and the horizon has {days:,g}: give fewer days, satellites or stations"
        )


def _nearest_sets(sets: Iterable[Elements], time: float) -> list[Elements]:
    """One set for each satellite. Of two with one epoch, the later is taken for a correction."""
    nearest: dict[str, Elements] = {}
    for elements in sets:
        if abs(elements.epoch - time) <= abs(nearest.get(elements.name, elements).epoch - time):
            nearest[elements.name] = elements
    return list(nearest.values())


def _lost_before(elements: Elements, begin: int) -> float:
    """A time by which the satellite is known to be lost without a sweep, or infinity."""
    times = elements.epoch + (begin - elements.epoch) * _PROBES
    _, failed = propagate([elements.propagator()], times)
    return min(begin if failed.any() else math.inf, elements.decay)


def _blocks(
    satellites: list[Elements], sites: SiteFrames, lost: Reals, begin: int, step: float, steps: int
) -> Iterator[Sightings]:
    """The passes in each block, cut at its edges. Lowers `lost` to where a sweep had to stop."""
    nodes = max(_BLOCK_CELLS // (len(sites.zenith) + _CELLS_FOR_A_POSITION), 1)
    width = min(nodes, steps)
    for first in range(0, steps, width):
        count = min(width, steps - first)
        times = begin + step * np.arange(first - MARGIN, first + count + MARGIN + 1)
        flying = np.flatnonzero(lost > times[MARGIN])
        size = max(nodes // len(times), 1)
        for group in (flying[at : at + size] for at in range(0, len(flying), size)):
            positions, failed = propagate([satellites[i].propagator() for i in group], times)
            usable = np.logical_and.accumulate(~failed & (times < lost[group, None]), axis=1)
            swept = np.maximum(usable.sum(axis=1) - 2 * MARGIN - 1, 0)
            lost[group] = np.where(swept < count, times[MARGIN + swept], lost[group])
            # Any finite point away from the sites will do where no step looks.
            positions = np.where(usable[:, None], positions, 0.0)
            found = sweep(positions, swept, sites)
            yield found._replace(
                satellite=group[found.satellite], rise=found.rise + first, set=found.set + first
            )


def _joined(pieces: Sightings) -> Sightings:
    """Whole passes, from those that the blocks' edges cut."""
    order = np.lexsort((pieces.rise, pieces.site, pieces.satellite))
    satellite, site = pieces.satellite[order], pieces.site[order]
    rise, set_, peak_sine = pieces.rise[order], pieces.set[order], pieces.peak_sine[order]
    opens = np.ones(len(order), bool)
    opens[1:] = (satellite[1:] != satellite[:-1]) | (site[1:] != site[:-1]) | (rise[1:] > set_[:-1])
    firsts = np.flatnonzero(opens)
    ends, peaks = (np.maximum.reduceat(column, firsts) for column in (set_, peak_sine))
    return Sightings(satellite[firsts], site[firsts], rise[firsts], ends, peaks)
