"""The start and end of each row of a table, in UTC."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from i2hs_core.reading.cells import CellError, quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.counts import DAY, NUMBER, SECOND, number_values
from i2hs_core.reading.times.durations import parse_durations
from i2hs_core.reading.times.moments import Moments, Times, read_moments
from i2hs_core.reading.times.titles import read_title
from i2hs_core.reading.times.zones import Zone
from i2hs_core.reading.times.zoning import ASSUMED, Zoning

__all__ = ["Spans", "Times", "Timing", "read_spans"]

# No pass lasts this many minutes as a rule, so bare durations above it are seconds.
_SURELY_SECONDS = 120
# Enough rows to see that a duration does not fit its start and end.
_CHECKED_ROWS = 200
# A duration is often rounded to the minute.
_ROUNDING = 61 * SECOND


@dataclass(frozen=True)
class Timing:
    """How a table's times were read."""

    text: str = ""
    relative: bool = False
    """Whether they count from an unknown start, and so are shown from 1970."""
    assumed: bool = False
    """Whether the table is silent on its zone, or on the unit of such times."""
    plain: bool = True
    """Whether they are what a silent table's would be taken for."""


@dataclass(frozen=True, eq=False)
class Spans:
    start: Times
    end: Times
    timing: Timing
    zone_above: Zone | None = None
    """The zone that only a line above the table gives."""
    doubts: list[str] = field(default_factory=list)
    zones: Sequence[Zone | None] = ()
    """Of each row's start."""


def read_spans(table: Table, options: ReadOptions, *, outages: bool = False) -> Spans:
    """From `start` to `end`, or for a `duration`. No row may end before it starts.

    Outages may be whole days, and take the widest reading of an hour that comes twice.
    """
    roles = ["start", "end"] if "end" in table else ["start"]
    columns = read_moments(table, roles, options.date_order, short=not outages)
    first, last = columns[0], columns[-1]
    if outages and "end" in table:
        last.wall[last.whole_day] += DAY
    zoning = Zoning(table, options.zone)
    zoning.settle(columns)
    doubts = zoning.doubts
    starts = first.in_utc()
    if "end" in table:
        ends = _ends(table, last, starts[0], doubts)
    else:
        lengths = _lengths(table, first, doubts) if "duration" in table else 0
        ends = starts[0] + lengths, starts[1] + lengths
    _refuse_gaps(table, first, *starts)
    start, end = _unfolded(table, first, last, starts, ends, doubts if outages else None)
    if (end < start).any():
        row = int((end < start).argmax())
        span = " to ".join(quote(moments.texts[row]) for moments in columns)
        raise table.error(row, f"it ends before it starts: {span}")
    if "end" in table and "duration" in table and not outages:
        doubts += _misfits(table, end - start)
    counts = first.counts | last.counts
    doubts += [
        f"The times are bare numbers, and were taken for {name}; a title such as "
        f'"{table.title("start")} (s)" or "(MJD)" would say.'
        for name in sorted({count.name for count in counts if count.guessed})
    ]
    return Spans(start, end, _timing(table, columns, zoning), zoning.above, doubts, first.zones)


def _ends(table: Table, last: Moments, start: Times, doubts: list[str]) -> tuple[Times, Times]:
    """An end with no date of its own is the first such time after its start."""
    early, late = last.in_utc()
    if last.borrowed.any():
        past_midnight = last.borrowed & (np.maximum(early, late) < start)
        last.wall[past_midnight] += DAY
        last.wall[last.borrowed & (early - start > DAY)] -= DAY
        early, late = last.in_utc()
        if (long := np.flatnonzero(past_midnight & (early - start > DAY // 2))).size:
            doubts.append(
                f"Taken to run past midnight, for over 12 hours: {table.where(long.tolist())}."
            )
    _refuse_gaps(table, last, early, late)
    return early, late


def _lengths(table: Table, first: Moments, doubts: list[str]) -> Times:
    texts, title = table.texts("duration", filled=True), table.title("duration")
    unit = next((count.unit for count in first.counts if count.relative), None)
    try:
        bare = number_values(list(filter(NUMBER.fullmatch, dict.fromkeys(texts)))).values()
        if not (unit or read_title(title).unit) and max(bare, default=0) > _SURELY_SECONDS:
            unit = "seconds"
            doubts.append(f"{quote(title)} names no unit, and was taken for seconds.")
        return np.array(parse_durations(texts, title, unit), np.int64)
    except CellError as error:
        row = texts.index(error.text) if error.text in texts else 0
        raise table.cell_error(row, "duration", error) from None


def _refuse_gaps(table: Table, moments: Moments, early: Times, late: Times) -> None:
    for row in np.flatnonzero(late < early).tolist():
        zone = moments.zones[row]
        cause = f"does not exist in {zone and zone.name}, whose clocks skip it"
        raise table.cell_error(row, moments.role, CellError(moments.texts[row], cause))


def _unfolded(
    table: Table,
    first: Moments,
    last: Moments,
    starts: tuple[Times, Times],
    ends: tuple[Times, Times],
    widened: list[str] | None,
) -> tuple[Times, Times]:
    """Where clocks go back, the one reading that fits; or the widest, with a doubt in `widened`."""
    start, end = starts[0].copy(), ends[1].copy()
    twice = np.flatnonzero((starts[0] != starts[1]) | (ends[0] != ends[1])).tolist()
    if widened is not None:
        if twice:
            widened.append(f"Taken at its widest, since clocks go back: {table.where(twice)}.")
        return start, end
    for row in twice:
        fits = {(a[row], b[row]) for a in starts for b in ends if a[row] <= b[row]}
        if "end" in table and (stated := _stated(table, [row])):
            fits = {(a, b) for a, b in fits if abs(b - a - stated[0]) <= _ROUNDING} or fits
        if len(fits) > 1:
            moments = first if starts[0][row] != starts[1][row] else last
            zone = moments.zones[row]
            cause = f"comes twice in {zone and zone.name}, as clocks go back; give it an offset"
            raise table.cell_error(row, moments.role, CellError(moments.texts[row], cause))
        start[row], end[row] = next(iter(fits), (start[row], end[row]))
    return start, end


def _stated(table: Table, rows: list[int]) -> list[int]:
    """These rows' durations, if the table gives them beyond doubt."""
    with suppress(CellError):
        return parse_durations(table.select(rows).texts("duration"), table.title("duration"), None)
    return []


def _misfits(table: Table, lengths: Times) -> list[str]:
    stated = _stated(table, list(range(min(len(table), _CHECKED_ROWS))))
    for row, length in enumerate(stated):
        if abs(lengths[row] - length) > _ROUNDING + length // 10:
            return [
                f"{quote(table.title('duration'))} does not fit the start and end, which were "
                f"read as {lengths[row] // SECOND:,} s apart: {table.where([row])}."
            ]
    return []


def _timing(table: Table, columns: list[Moments], zoning: Zoning) -> Timing:
    counts = {count for moments in columns for count in moments.counts}
    titles = [read_title(table.title(moments.role)) for moments in columns]
    parts = sorted({count.name for count in counts})
    if any(count.relative for count in counts):
        silent = not any(title.unit for title in titles)
        return Timing("; ".join(parts), True, silent, {c.unit for c in counts} == {"seconds"})
    parts += sorted({f"{title.scale} time, taken to UTC" for title in titles if title.scale})
    if not parts or any(count.on_wall for count in counts):
        parts += [f"{zone.name}, {source}" for zone, source in zoning.sources.items()]
    assumed = ASSUMED in zoning.sources.values()
    stated = [zone for zone, source in zoning.sources.items() if source != ASSUMED]
    return Timing("; ".join(parts), False, assumed, all(zone.is_utc for zone in stated))
