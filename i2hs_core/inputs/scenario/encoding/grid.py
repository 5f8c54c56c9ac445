"""The contacts that a plan may choose from: whole passes, and trimmed ones on a grid.

The grid is in antenna time, so that one contact's teardown ends where the next one's setup begins.
Contacts flush with a window's edges, and those of the least and greatest length, are added to it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from i2hs_core.inputs.scenario.model import Intervals, Scenario
from i2hs_core.inputs.scenario.rules.windows import windows
from i2hs_core.problem.rows import Integers, Mask, spread
from i2hs_core.reading.times.counts import SECOND

# In seconds. The finest is used that keeps within the number of options.
_GRIDS = (1, 2, 5, 10, 15, 30, 60, 120, 180, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200)
# More options than this cost the search more than their finer steps give it.
_OPTIONS_PER_WINDOW = 60
_SPARE_OPTIONS = 6_000
_MOST_OPTIONS = 2_000_000
# A start with more ends on the grid than this keeps so many, ever further apart.
_MOST_ENDS = 12


class _Trimmable(NamedTuple):
    """Windows in whole seconds since the horizon began, with the rules that bear on each."""

    first: Integers
    last: Integers
    shortest: Integers
    longest: Integers
    setup: Integers
    teardown: Integers
    by_minute: Mask
    """It sends data and is paid by the minute, so its length is on the grid, and not its end."""


def list_choices(scenario: Scenario) -> tuple[Intervals, int | None]:
    """With the grid in seconds, or None if every contact that the rules allow is among them."""
    found = windows(scenario)
    trim = scenario.of_satellites("trim")[scenario.passes.satellite[found.row]] > 0
    whole, found = found.select(~trim), found.select(trim)
    zero = -(-scenario.begin // SECOND) * SECOND
    open_ = _trimmable(scenario, found, zero)
    most = min(_SPARE_OPTIONS + _OPTIONS_PER_WINDOW * len(found.row), _MOST_OPTIONS)
    spare, range_ = open_.last - open_.first - open_.shortest, open_.longest - open_.shortest
    exact = ((spare + 1.0) * (range_ + 1) - range_ * (range_ + 1.0) / 2).sum() <= most
    grid = 1 if exact else next((g for g in _GRIDS if _count(spare, range_, g) <= most), _GRIDS[-1])
    window, start, end = _on_grid(open_, grid, most if exact else _MOST_ENDS)
    trimmed = found.select(window)._replace(start=zero + start * SECOND, end=zero + end * SECOND)
    return Intervals.joined(whole, trimmed), None if exact else grid


def _trimmable(scenario: Scenario, found: Intervals, zero: int) -> _Trimmable:
    satellite, station = scenario.passes.satellite[found.row], scenario.passes.station[found.row]
    first, last = (found.start - zero) // SECOND, (found.end - zero) // SECOND
    shortest = -(-scenario.of_satellites("min_length").clip(min=1) // SECOND)[satellite]
    longest = np.minimum((scenario.of_satellites("max_length") // SECOND)[satellite], last - first)
    setup, teardown = (-(-scenario.of_stations(name) // SECOND) for name in ("setup", "teardown"))
    metered = np.array([bool(each.price_per_minute) for each in scenario.stations], np.bool_)
    by_minute = (
        metered[station]
        & np.isin(satellite, list(scenario.backlogs))
        & (scenario.objective == "cost")
    )
    return _Trimmable(first, last, shortest, longest, setup[station], teardown[station], by_minute)


def _count(spare: Integers, range_: Integers, grid: int) -> float:
    """About how many options a grid gives."""
    ends = np.minimum(range_ / grid * (1 - range_ / (2 * spare + 1)), _MOST_ENDS)
    return float(((spare / grid + 2) * (ends + 1 + (range_ > 0))).sum())


def _on_grid(open_: _Trimmable, grid: int, most_ends: int) -> tuple[Integers, Integers, Integers]:
    """Each option's window, start and end. Some stand twice."""
    first, last, shortest, longest, setup, teardown, by_minute = open_
    every = np.arange(len(first))
    window, slot = spread((first - setup) // grid + 1, -((setup + shortest - last) // grid))
    start = np.concatenate((slot * grid + setup[window], first, last - shortest, last - longest))
    window = np.concatenate((window, every, every, every))
    earliest, latest = start + shortest[window], np.minimum(start + longest[window], last[window])
    after = np.where(by_minute[window], -start, teardown[window])
    lowest = (earliest + after) // grid + 1
    steps = (-((-latest - after) // grid) - lowest).clip(min=0)
    which, step = spread(0 * steps, np.minimum(steps, most_ends))
    # The squares keep short contacts close together, where a step matters most.
    step += (steps[which] - most_ends).clip(min=0) * step**2 // most_ends**2
    ends = (lowest[which] + step) * grid - after[which]
    which = np.concatenate((which, np.arange(len(start)), np.arange(len(start))))
    return window[which], start[which], np.concatenate((ends, earliest, latest))
