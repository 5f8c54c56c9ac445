"""One satellite's mean elements at one epoch, whatever format they came in."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sgp4.api import WGS72, Satrec

from i2hs_core.errors import InputError

DAY = 86_400
# SGP4 counts days from the last day of 1949.
_SGP4_DAYS_AT_1970 = 7306
# An orbit that skims the ground makes 17 revolutions a day. A little more is a decayed satellite.
_MOST_REVOLUTIONS = 20
_SGP4_TYPES = ("", "0", "2", "3", "SGP4", "SDP4")
_OTHER_TYPES = {"1": "SGP", "4": "SGP4-XP or SGP8", "5": "SDP8", "6": "special perturbations"}
# A sentence names this many satellites, and counts the rest.
_MOST_NAMED = 8


@dataclass(frozen=True)
class Elements:
    """Times are in Unix seconds, angles in degrees, and the mean motion in revolutions a day."""

    name: str
    number: int | None
    """The catalogue number."""
    epoch: float
    line: int
    inclination: float
    ascending_node: float
    eccentricity: float
    argument_of_perigee: float
    mean_anomaly: float
    mean_motion: float
    bstar: float
    decay: float = math.inf
    """When the satellite came down, if its catalogue says so."""

    def propagator(self) -> Satrec:
        # SGP4 uses neither the catalogue number nor the derivatives of the mean motion.
        satrec = Satrec()
        satrec.sgp4init(
            WGS72,
            "i",
            0,
            self.epoch / DAY + _SGP4_DAYS_AT_1970,
            self.bstar,
            0.0,
            0.0,
            self.eccentricity,
            math.radians(self.argument_of_perigee),
            math.radians(self.inclination),
            math.radians(self.mean_anomaly),
            self.mean_motion * math.tau / 1440,
            math.radians(self.ascending_node),
        )
        return satrec


class BadSet(NamedTuple):
    """A set that cannot be used, and takes no other with it."""

    name: str
    error: InputError


@dataclass(frozen=True)
class ElementSets:
    """All the sets of a file. Those of one satellite, and only they, have the same name."""

    sets: list[Elements]
    notes: list[str]
    """What was given and not used, or not as it was given."""
    doubts: list[str] = field(default_factory=list)
    bad: list[BadSet] = field(default_factory=list)

    def __iter__(self) -> Iterator[Elements]:
        return iter(self.sets)

    def __len__(self) -> int:
        return len(self.sets)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(elements.name for elements in self.sets))


def require_orbit(elements: Elements, file: str) -> Elements:
    """The elements, unless they have values that no orbit around the Earth has."""
    ranges = {
        "inclination": (elements.inclination, 0, 180),
        "ascending node": (elements.ascending_node, -360, 360),
        "eccentricity": (elements.eccentricity, 0, 0.9999999),
        "argument of perigee": (elements.argument_of_perigee, -360, 360),
        "mean anomaly": (elements.mean_anomaly, -360, 360),
        "mean motion": (elements.mean_motion, 0.001, _MOST_REVOLUTIONS),
    }
    for what, (value, low, high) in ranges.items():
        if not low <= value <= high:
            cause = f"the {what} is {value:.10g}, and must lie from {low} to {high}"
            raise InputError(file, elements.line, cause)
    if elements.propagator().error:
        raise InputError(file, elements.line, "SGP4 finds no orbit above the ground at the epoch")
    return elements


def require_sgp4_type(ephemeris_type: str, file: str, line: int) -> None:
    if ephemeris_type.upper() not in _SGP4_TYPES:
        theory = _OTHER_TYPES.get(ephemeris_type, "another theory")
        cause = f"these elements are for {theory} (ephemeris type {ephemeris_type[:10]})"
        raise InputError(file, line, f"{cause}, and only those for SGP4 can be used")


def listed(names: Sequence[str]) -> str:
    """The names as part of a sentence, which stays short however many they are."""
    if len(names) > _MOST_NAMED + 1:
        return f"{', '.join(names[:_MOST_NAMED])} and {len(names) - _MOST_NAMED:,} more"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
