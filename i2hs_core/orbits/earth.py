"""Sites and satellites in the frame that turns with the Earth, in kilometres."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from sgp4.api import Satrec, SatrecArray

from i2hs_core.errors import I2hsError
from i2hs_core.orbits.elements import DAY

Reals: TypeAlias = NDArray[np.float64]

# The WGS 84 ellipsoid.
_RADIUS = 6378.137
_FLATTENING = 1 / 298.257223563
_JULIAN_DATE_AT_1970 = 2440587.5
J2000 = 946_728_000


@dataclass(frozen=True)
class Site:
    """Degrees north and east, the height above the ellipsoid, and the lowest usable elevation."""

    name: str
    latitude: float
    longitude: float
    altitude_meters: float = 0.0
    mask_degrees: float = 0.0
    min_azimuth: float = 0.0
    max_azimuth: float = 360.0
    """It looks clockwise from the one to the other."""
    min_peak: float = -90.0
    skyline: tuple[tuple[float, float], ...] = ()
    """Azimuths in order, each with the lowest elevation there. Straight lines join them."""

    def __post_init__(self) -> None:
        limits = {"latitude": 90, "longitude": 360, "altitude_meters": 50_000, "mask_degrees": 90}
        limits |= {"min_azimuth": 360, "max_azimuth": 720, "min_peak": 90}
        for what, limit in limits.items():
            if not abs(value := getattr(self, what)) <= limit:
                cause = f"must lie from -{limit} to {limit}"
                raise I2hsError(f"the {what} of {self.name} is {value}, and {cause}")

    @property
    def is_open(self) -> bool:
        """Whether its one mask is all that hides the sky."""
        return not (self.skyline or (self.max_azimuth - self.min_azimuth) % 360)

    def sees(self, azimuth: Reals, elevation: Reals) -> NDArray[np.bool_]:
        """Of what is above its mask."""
        seen = (azimuth - self.min_azimuth) % 360 <= (
            (self.max_azimuth - self.min_azimuth) % 360 or 360
        )
        if self.skyline:
            around = [(at + turn, height) for turn in (-360, 0, 360) for at, height in self.skyline]
            seen &= elevation >= np.interp(azimuth, *np.array(around).T)
        return seen


class SiteFrames(NamedTuple):
    """A row for each site."""

    position: Reals
    zenith: Reals
    mask_sine: Reals

    @classmethod
    def of(cls, sites: Sequence[Site]) -> "SiteFrames":
        angles = [(site.latitude, site.longitude, site.mask_degrees) for site in sites]
        north, east, mask = np.radians(np.array(angles, float).reshape(-1, 3)).T
        height = np.array([[site.altitude_meters] for site in sites], float).reshape(-1, 1) / 1000
        zenith = np.stack(
            [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1
        )
        squash = (1 - _FLATTENING) ** 2
        normal = _RADIUS / np.sqrt(1 - (1 - squash) * np.sin(north) ** 2)
        return cls(zenith * (np.outer(normal, [1, 1, squash]) + height), zenith, np.sin(mask))


def propagate(satellites: Sequence[Satrec], times: Reals) -> tuple[Reals, NDArray[np.bool_]]:
    """Positions by satellite, axis and time, and where SGP4 failed to give one."""
    days, seconds = np.divmod(times, DAY)
    errors, inertial, _ = SatrecArray(satellites).sgp4(days + _JULIAN_DATE_AT_1970, seconds / DAY)
    x, y, z = np.moveaxis(inertial, 2, 0)
    failed = (errors != 0) | ~np.isfinite(x + y + z)
    angle = sidereal_angle(times)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.stack([cos * x + sin * y, cos * y - sin * x, z], axis=1), failed


def sidereal_angle(times: Reals) -> Reals:
    """Greenwich mean sidereal time of 1982, which defines SGP4's frame. UTC stands in for UT1."""
    elapsed = times - J2000
    centuries = elapsed / (36525 * DAY)
    gain = centuries * (8640184.812866 + centuries * (0.093104 - centuries * 6.2e-6))
    return (67310.54841 + elapsed % DAY + gain) % DAY * (math.tau / DAY)
