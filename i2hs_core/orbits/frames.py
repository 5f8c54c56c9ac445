"""From the frames of an ephemeris to the one that turns with the Earth, within some 50 metres.

Precession is that of 1976, and nutation its two largest terms. The pole's own wander is left out.
"""

import re

import numpy as np

from i2hs_core.orbits.earth import J2000, Reals, sidereal_angle
from i2hs_core.orbits.elements import DAY

_ARCSECOND = np.pi / 648_000
_FIXED = re.compile(r"ITRF.*|ECEF|ECF|FIXED|EARTH.?FIXED|EFG|GRC|GTOD|TDR|PEF|WGS.?84")
_OF_2000 = re.compile(r"EME.?2000|J2000|GCRF|GCRS|ICRF.*|EARTHMJ2000EQ")
_OF_DATE = ("MOD", "TOD", "TEME")
KNOWN = "EME2000, GCRF, ICRF, ITRF, TEME, TOD or MOD"


def is_known(frame: str) -> bool:
    return bool(_FIXED.fullmatch(frame) or _OF_2000.fullmatch(frame) or frame in _OF_DATE)


def earth_fixed(frame: str, positions: Reals, times: Reals, epoch: float | None = None) -> Reals:
    """Positions are by axis and time. A frame of date may be that of one `epoch`."""
    if _FIXED.fullmatch(frame):
        return positions
    if frame in _OF_DATE and epoch is not None:
        for axis, angle in _turns(np.array([epoch]))[: _first_turn(frame)][::-1]:
            positions = _turned(positions, axis, -angle)
        frame = "J2000"
    for axis, angle in [*_turns(times)[_first_turn(frame) :], (2, sidereal_angle(times))]:
        positions = _turned(positions, axis, angle)
    return positions


def _first_turn(frame: str) -> int:
    return {"MOD": 3, "TOD": 6, "TEME": 7}.get(frame, 0)


def _turns(times: Reals) -> list[tuple[int, Reals]]:
    """About which axis and how far: to the mean equator of date, to the true one, and to TEME."""
    age = (times - J2000) / (36525 * DAY)
    zeta, theta, z = (
        age * (linear + age * square) * _ARCSECOND
        for linear, square in ((2306.2181, 0.30188), (2004.3109, -0.42665), (2306.2181, 1.09468))
    )
    node, sun = np.radians(125.04452 - 1934.136261 * age), np.radians(280.4665 + 36000.7698 * age)
    along = (-17.20 * np.sin(node) - 1.32 * np.sin(2 * sun)) * _ARCSECOND
    across = (9.20 * np.cos(node) + 0.57 * np.cos(2 * sun)) * _ARCSECOND
    tilt = (84381.448 - 46.815 * age) * _ARCSECOND
    precession, nutation = (
        [(2, -zeta), (1, theta), (2, -z)],
        [(0, tilt), (2, -along), (0, -tilt - across)],
    )
    return [*precession, *nutation, (2, along * np.cos(tilt))]


def _turned(positions: Reals, axis: int, angle: Reals) -> Reals:
    """As seen from a frame that is turned by the angle."""
    one, other, cos, sin = (axis + 1) % 3, (axis + 2) % 3, np.cos(angle), np.sin(angle)
    turned = positions.copy()
    turned[one] = cos * positions[one] + sin * positions[other]
    turned[other] = cos * positions[other] - sin * positions[one]
    return turned
