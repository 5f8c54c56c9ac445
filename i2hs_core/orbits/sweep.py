"""The passes of some satellites over all sites, from positions on an even grid of times.

Elevation turns at most once within a step. So the signs of its height above the mask and of its
rate, at the grid's nodes, show every step that holds a rise, a set, a peak or a dip, however short.
Those moments are then found by bisection, on a polynomial through the six nearest positions.

A *cell* is a satellite, a site and a node, as an index into the flattened grid. A cell plus a
fraction of a step is a moment, and sorting moments sorts by satellite, site and time at once.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from i2hs_core.orbits.earth import Reals, SiteFrames

# The nodes that the polynomials need before the first step and after the last.
MARGIN = 2
_STENCIL = np.arange(-MARGIN, MARGIN + 2)
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_STENCIL))
# These narrow a step of a minute to 60 microseconds.
_HALVINGS = 20


class Sightings(NamedTuple):
    """Passes, as parallel arrays. A sweep counts rise and set in steps."""

    satellite: NDArray[np.intp]
    site: NDArray[np.intp]
    rise: Reals
    set: Reals
    peak_sine: Reals

    def select(self, which: NDArray[np.integer] | NDArray[np.bool_]) -> "Sightings":
        return Sightings(*(column[which] for column in self))  # type: ignore[arg-type]

    @classmethod
    def of(cls, *parts: "Sightings") -> "Sightings":
        none = cls(np.empty(0, np.intp), np.empty(0, np.intp), *np.empty((3, 0)))
        return cls(*map(np.concatenate, zip(none, *parts, strict=True)))


class _Arcs:
    """For each of some cells, the line of sight during the step that follows it."""

    def __init__(self, positions: Reals, sites: SiteFrames, cells: NDArray[np.intp]) -> None:
        shape = (len(positions), len(sites.zenith), positions.shape[2] - 2 * MARGIN)
        satellite, site, node = np.unravel_index(cells, shape)
        nodes = node + MARGIN + _STENCIL[:, None, None]
        sight = positions[satellite, np.arange(3)[:, None], nodes] - sites.position[site].T
        self.coefficients = np.tensordot(_TO_COEFFICIENTS, sight, 1)
        self.zenith, self.mask_sine = sites.zenith[site].T.copy(), sites.mask_sine[site]

    def sine(self, fraction: Reals) -> Reals:
        """The sine of the elevation."""
        sight = self.coefficients[0].copy()
        for coefficient in self.coefficients[1:]:
            sight *= fraction
            sight += coefficient
        return _dot(sight, self.zenith) / np.sqrt(_dot(sight, sight))

    def is_above(self, fraction: Reals) -> NDArray[np.bool_]:
        return self.sine(fraction) > self.mask_sine

    def is_climbing(self, fraction: Reals) -> NDArray[np.bool_]:
        sight, rate = self.coefficients[0], np.zeros_like(self.zenith)
        for coefficient in self.coefficients[1:]:
            rate = rate * fraction + sight
            sight = sight * fraction + coefficient
        lift = _dot(rate, self.zenith) * _dot(sight, sight)
        return lift > _dot(sight, self.zenith) * _dot(sight, rate)


def sweep(positions: Reals, steps: NDArray[np.intp], sites: SiteFrames) -> Sightings:
    """Passes within each satellite's first `steps`. Positions are by satellite, axis and node."""
    sine, climbing, near = _at_nodes(positions, sites)
    above = sine > sites.mask_sine[:, None]
    counts = np.broadcast_to(np.arange(sine.shape[2]) < steps[:, None, None], sine.shape)
    crosses = np.flatnonzero(counts & (above != np.roll(above, -1, axis=2)))
    # A peak matters near the mask or above it, and a dip only above it.
    matters = np.where(climbing, near, above)
    turns = np.flatnonzero(counts & matters & (climbing != np.roll(climbing, -1, axis=2)))
    firsts = np.flatnonzero(counts[..., 0]) * sine.shape[2]
    lasts = firsts + steps[firsts // sine[0].size]
    shape, sine, above, climbing = sine.shape, sine.ravel(), above.ravel(), climbing.ravel()

    arcs = _Arcs(positions, sites, turns)
    turn = _bisect(arcs.is_climbing, climbing[turns], np.zeros(len(turns)), np.ones(len(turns)))
    turn_sine = arcs.sine(turn)
    # A whole pass, or a whole dip, between two nodes.
    brief = (above[turns] == above[turns + 1]) & (above[turns] != (turn_sine > arcs.mask_sine))

    cells = np.concatenate([crosses, turns[brief], turns[brief]])
    low = np.concatenate([np.zeros(len(crosses) + brief.sum()), turn[brief]])
    high = np.concatenate([np.ones(len(crosses)), turn[brief], np.ones(brief.sum())])
    setting = np.concatenate([above[crosses], above[turns[brief]], ~above[turns[brief]]])
    moments = cells + _bisect(_Arcs(positions, sites, cells).is_above, setting, low, high)

    firsts, lasts = firsts[above[firsts]], lasts[above[lasts]]
    rises = np.sort(np.concatenate([firsts, moments[~setting]]))
    sets = np.sort(np.concatenate([lasts, moments[setting]]))
    pair, rise = np.divmod(rises, shape[2])
    satellite, site = np.divmod(pair.astype(np.intp), shape[1])

    peak_sine = sites.mask_sine[site]
    high_up = turn_sine > arcs.mask_sine
    peaks = np.concatenate([firsts, lasts, (turns + turn)[high_up]])
    sines = np.concatenate([sine[firsts], sine[lasts], turn_sine[high_up]])
    np.maximum.at(peak_sine, np.searchsorted(rises, peaks, side="right") - 1, sines)
    return Sightings(satellite, site, rise, sets - pair * shape[2], peak_sine)


def _at_nodes(
    positions: Reals, sites: SiteFrames
) -> tuple[Reals, NDArray[np.bool_], NDArray[np.bool_]]:
    """By cell: the elevation's sine, whether it grows, and whether a step could reach the mask."""
    place = positions[..., 2:-2]
    # SGP4's own velocity is not quite its position's derivative, which a slow satellite would show.
    rate = 8 * (positions[..., 3:-1] - positions[..., 1:-3]) - positions[..., 4:]
    rate = (rate + positions[..., :-4]) / 12

    def dot(one: Reals, other: Reals) -> Reals:
        return (one * other).sum(axis=1, keepdims=True)

    height = sites.zenith @ place - dot(sites.zenith, sites.position)
    square = dot(place, place) - 2 * sites.position @ place + dot(sites.position, sites.position)
    receding = dot(place, rate) - sites.position @ rate
    climbing = (sites.zenith @ rate) * square > height * receding
    distance = np.sqrt(square)
    # Neither the height nor the distance can change by more than the satellite moves.
    near = height + 2.5 * np.sqrt(dot(rate, rate)) > sites.mask_sine[:, None] * distance
    return height / distance, climbing, near


def _bisect(
    holds: Callable[[Reals], NDArray[np.bool_]], at_low: NDArray[np.bool_], low: Reals, high: Reals
) -> Reals:
    """Where `holds` changes from what it is at `low`."""
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        later = holds(middle) == at_low
        low, high = np.where(later, middle, low), np.where(later, high, middle)
    return (low + high) / 2


def _dot(one: Reals, other: Reals) -> Reals:
    return np.einsum("ij,ij->j", one, other)
