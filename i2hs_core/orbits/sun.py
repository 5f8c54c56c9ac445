"""Where the Sun stands, by the Astronomical Almanac's short formula: to a hundredth of a degree."""

import numpy as np

from i2hs_core.orbits.earth import J2000, Reals, sidereal_angle
from i2hs_core.orbits.elements import DAY


def sun_elevation(latitude: float, longitude: float, times: Reals) -> Reals:
    """In degrees, of its centre and without refraction. Times are in Unix seconds."""
    days = (times - J2000) / DAY
    anomaly = np.radians(357.528 + 0.9856003 * days)
    along = 280.460 + 0.9856474 * days + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly)
    along, tilt = np.radians(along), np.radians(23.439 - 4e-7 * days)
    x, y, z = np.cos(along), np.cos(tilt) * np.sin(along), np.sin(tilt) * np.sin(along)
    north, east = np.radians(latitude), np.radians(longitude) + sidereal_angle(times)
    sine = np.cos(north) * (x * np.cos(east) + y * np.sin(east)) + np.sin(north) * z
    return np.asarray(np.degrees(np.arcsin(sine.clip(-1, 1))))
