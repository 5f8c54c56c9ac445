"""Where in a site's sky a satellite stands, and the part of each pass that its skyline leaves."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from i2hs_core.orbits.earth import Reals, Site, SiteFrames
from i2hs_core.orbits.sweep import Sightings
from i2hs_core.problem.rows import spread

Track = Callable[[Reals], Reals]
"""From Unix seconds to a satellite's positions, by axis and time."""

# A pass is held against the skyline at this step in seconds, and each crossing then halved.
_STEP, _HALVINGS = 3.0, 10


def look_angles(
    track: Track, sites: SiteFrames, site: NDArray[np.intp], times: Reals
) -> tuple[Reals, Reals]:
    """Azimuths, clockwise from north, and elevations. Both are in degrees."""
    sight, up = track(times).T - sites.position[site], sites.zenith[site]
    east = np.cross([0, 0, 1], up)
    east /= np.linalg.norm(east, axis=1, keepdims=True)
    x, y, z = ((sight * axis).sum(axis=1) for axis in (east, np.cross(up, east), up))
    return np.degrees(np.arctan2(x, y)) % 360, np.degrees(np.arctan2(z, np.hypot(x, y)))


def above_skylines(track: Track, sites: Sequence[Site], passes: Sightings) -> Sightings:
    """Of one satellite's passes, in seconds. An obstacle may cut one in two."""
    frames, length = SiteFrames.of(sites), passes.set - passes.rise
    steps = np.ceil(length / _STEP).astype(np.int64).clip(min=1)
    which, step = spread(0 * steps, steps + 1)
    times = passes.rise[which] + length[which] * step / steps[which]

    def is_clear(site: NDArray[np.intp], times: Reals) -> tuple[NDArray[np.bool_], Reals]:
        (azimuth, elevation), clear = (
            look_angles(track, frames, site, times),
            np.zeros(len(site), bool),
        )
        for place in np.unique(site).tolist():
            here = site == place
            clear[here] = sites[place].sees(azimuth[here], elevation[here])
        return clear, elevation

    def edges(inside: NDArray[np.intp], is_edge: NDArray[np.bool_], outwards: int) -> Reals:
        near, far = times[inside], times[np.where(is_edge[inside], inside, inside + outwards)]
        for _ in range(_HALVINGS):
            middle = (near + far) / 2
            seen = is_clear(passes.site[which[inside]], middle)[0]
            near, far = np.where(seen, middle, near), np.where(seen, far, middle)
        return near

    (clear, elevation), first, last = (
        is_clear(passes.site[which], times),
        step == 0,
        step == steps[which],
    )
    rises = np.flatnonzero(clear & (first | ~np.roll(clear, 1)))
    sets = np.flatnonzero(clear & (last | ~np.roll(clear, -1)))
    if not len(rises):
        return passes.select(rises)
    peak = np.maximum.reduceat(np.where(clear, elevation, -90), rises)
    has_top = peak == np.maximum.reduceat(elevation, np.flatnonzero(first))[which[rises]]
    found = passes.select(which[rises])
    peak_sine = np.where(has_top, found.peak_sine, np.sin(np.radians(peak)))
    return found._replace(
        rise=edges(rises, first, -1), set=edges(sets, last, 1), peak_sine=peak_sine
    )
