"""A satellite's positions and velocities at given times, as its operator has worked them out."""

from dataclasses import dataclass

import numpy as np

from i2hs_core.orbits.earth import Reals
from i2hs_core.orbits.frames import earth_fixed

# A polynomial meets the positions and velocities of so many points around a moment.
_POINTS = 4


@dataclass(frozen=True, eq=False)
class Ephemeris:
    """One segment, with no manoeuvre's jump inside. Times are in Unix seconds."""

    name: str
    designator: str
    frame: str
    frame_epoch: float | None
    times: Reals
    states: Reals
    """By axis and time: kilometres, and then kilometres a second."""
    start: float
    end: float
    """The span in which it may be used."""
    created: float = 0.0

    def positions(self, times: Reals) -> Reals:
        """By axis and time, in the frame that turns with the Earth. It is Hermite's polynomial."""
        count = min(_POINTS, len(self.times))
        first = (np.searchsorted(self.times, times) - count // 2).clip(0, len(self.times) - count)
        points = first + np.arange(count).repeat(2)[:, None]
        nodes, differences = self.times[points] - times, self.states[:3, points]
        # Newton's divided differences, in which a node's difference to itself is its velocity.
        for order in range(1, 2 * count):
            spans = nodes[order:] - nodes[:-order]
            steps = np.diff(differences[:, order - 1 :], axis=1) / np.where(spans, spans, 1)
            differences[:, order:] = np.where(spans, steps, self.states[3:, points[order:]])
        found = differences[:, -1]
        for order in range(2 * count - 2, -1, -1):
            found = differences[:, order] - found * nodes[order]
        return earth_fixed(self.frame, found, times, self.frame_epoch)
