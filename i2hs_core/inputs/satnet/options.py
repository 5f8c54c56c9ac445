"""The tracks that a week's requests may get: on a time grid, and flush with each window's edges."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.inputs.satnet.read import (
    SHORTEST_PIECE,
    SPLIT_FROM,
    Array,
    Request,
    Span,
    Track,
    Week,
)
from i2hs_core.inputs.satnet.write import BookedTrack
from i2hs_core.problem.rows import Integers, Mask, spread

# The finest of these is used that keeps within the limits. The network books by the quarter hour.
_GRIDS = (900, 1800, 3600, 7200)
# Three real weeks fit, and take 1 GB to solve. A slot is one antenna for one step of the grid.
_MOST_OPTIONS = 600_000
_MOST_SLOTS = 20_000_000


class Window(NamedTuple):
    """Where one request may track on one array, clear of maintenance, and for how long."""

    request: int
    array: int
    first: int
    last: int
    shortest: int
    longest: int
    is_piece: bool
    """Whether its tracks are pieces of a split request, or serve the request alone."""


@dataclass(frozen=True, eq=False)
class Options:
    """An array for each field, with an entry for each option."""

    week: Week
    arrays: list[Array]
    grid: int
    request: Integers
    array: Integers
    on: Integers
    off: Integers
    is_piece: Mask

    def __len__(self) -> int:
        return len(self.on)

    def track(self, option: int) -> Track:
        request, array = self.week.requests[self.request[option]], self.arrays[self.array[option]]
        return Track(request, array, int(self.on[option]), int(self.off[option]))

    def each(self, field: str) -> Integers:
        """A field of each option's request."""
        return _field(self.week, field)[self.request]


def free_spans(request: Request, view: Span, busy: Iterable[Span]) -> Iterator[Span]:
    """The parts of a view period in which a track, with setup and teardown, meets nothing busy."""
    first, last = view
    for start, end in sorted(busy):
        if start - request.teardown < last and end + request.setup > first:
            if start - request.teardown > first:
                yield first, start - request.teardown
            first = end + request.setup
    if first < last:
        yield first, last


def list_options(week: Week, previous: Iterable[BookedTrack]) -> tuple[Options, Mask]:
    """The options on the finest grid that fits, and which of them are in the previous plan.

    A previous track that still has its window is an option just as it stands, grid or no grid.
    """
    arrays = sorted({array for request in week.requests for array in request.views})
    windows = list(_windows(week, arrays))
    table = np.array(windows, np.int64).reshape(-1, len(Window._fields))
    antennas = np.array([len(array) for array in arrays], np.int64)
    for grid in _GRIDS:
        if (fresh := _on_grid(week, table, antennas, grid)) is not None:
            break
    else:
        cause = f"its requests have too many possible tracks, even on a {grid // 60}-minute grid"
        raise InputError(week.file, None, f"{cause}; plan a shorter period")
    kept = np.array(list(_still_open(week, arrays, windows, previous)), np.int64).reshape(-1, 3)
    if len(kept):
        twins = set(map(tuple, kept.tolist()))
        fresh = fresh[[tuple(row) not in twins for row in fresh.tolist()]]
    window, on, off = np.concatenate((kept, fresh)).T
    request, array, *_, is_piece = table[window].T
    options = Options(week, arrays, grid, request, array, on, off, is_piece > 0)
    return options, np.arange(len(options)) < len(kept)


def _windows(week: Week, arrays: list[Array]) -> Iterator[Window]:
    numbers = {array: number for number, array in enumerate(arrays)}
    for index, request in enumerate(week.requests):
        lengths = [(request.minimum, request.wanted, False)]
        if request.wanted >= SPLIT_FROM:
            lengths.append((SHORTEST_PIECE, request.wanted - SHORTEST_PIECE, True))
        for array, views in request.views.items():
            outages = [span for antenna in array for span in week.outages(antenna)]
            for view in views:
                for first, last in free_spans(request, view, outages):
                    for length in lengths:
                        if last - first >= length[0]:
                            yield Window(index, numbers[array], first, last, *length)


def _on_grid(week: Week, windows: Integers, antennas: Integers, grid: int) -> Integers | None:
    """Rows of window, on and off: the longest track in each run of slots. None if too many."""
    request, array, first, last, shortest, longest, _ = windows.T
    setup, teardown = _field(week, "setup")[request], _field(week, "teardown")[request]
    starts = _ranges((first - setup) // grid, (last - shortest - setup) // grid)
    if starts is None:
        return None
    window, slot = starts
    on = np.maximum(first[window], slot * grid + setup[window])
    latest = np.minimum(last[window], on + longest[window])
    earliest_end, latest_end = on + (shortest + teardown)[window], latest + teardown[window]
    ends = _ranges(-(-earliest_end // grid), -(-latest_end // grid))
    if ends is None:
        return None
    start, end = ends
    window = window[start]
    if (end - slot[start]) @ antennas[array[window]] > _MOST_SLOTS:
        return None
    off = np.minimum(latest[start], end * grid - teardown[window])
    return np.column_stack((window, on[start], off))


def _ranges(lowest: Integers, highest: Integers) -> tuple[Integers, Integers] | None:
    """Every value of every inclusive range, with its range's index. None if too many."""
    return spread(lowest, highest + 1) if (highest + 1 - lowest).sum() <= _MOST_OPTIONS else None


def _field(week: Week, field: str) -> Integers:
    return np.array([getattr(request, field) for request in week.requests], np.int64)


def _still_open(
    week: Week, arrays: list[Array], windows: Sequence[Window], previous: Iterable[BookedTrack]
) -> Iterator[tuple[int, int, int]]:
    bookings: dict[str, list[BookedTrack]] = {}
    for booking in sorted(previous):
        bookings.setdefault(booking.request, []).append(booking)
    for index, window in enumerate(windows):
        own = bookings.get(str(week.requests[window.request].name), [])
        for _, array, on, off in own if window.is_piece or len(own) == 1 else ():
            inside = array == arrays[window.array] and window.first <= on and off <= window.last
            if inside and window.shortest <= off - on <= window.longest:
                yield index, on, off
