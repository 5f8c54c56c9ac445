"""Passes from rows that each give one moment: rises and sets, or a pass's track."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from i2hs_core.reading.cells import CellError, fold
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.tables.names import identity
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.moments import read_moments
from i2hs_core.reading.times.zoning import Zoning

# The numbers are those of Skyfield's `find_events`.
_EVENTS = {
    "rise": re.compile(r"0(\.0)?$|.*\b(ris(e[sn]?|ing)|aos|acquisition|start|begin)\b"),
    "peak": re.compile(r"1(\.0)?$|.*\b(culm\w*|peak|tca|max\w*|transit|apex|highest|mel)\b"),
    "set": re.compile(r"2(\.0)?$|.*\b(set(s|ting)?|los|loss|end|stop|fall)\b"),
}
_OWNERS = ("satellite", "catalogue number", "station", "site", "antenna", "name")


def passes_of_events(table: Table, options: ReadOptions) -> Table:
    """A pass from each rise to the next set. Its other cells are the peak's, or the rise's."""
    kinds = _kinds(table)
    times, tracks = _tracks(table, options, _OWNERS)
    passes, unpaired = [], []
    for track in tracks:
        rise = peak = None
        for row in track:
            if kinds[row] == "peak":
                peak = row
            elif kinds[row] == "set" and rise is not None:
                passes.append((rise, row, rise if peak is None else peak))
                rise = None
            else:
                unpaired += [row] if kinds[row] == "set" else [] if rise is None else [rise]
                rise, peak = (row if kinds[row] == "rise" else None), None
        unpaired += [] if rise is None else [rise]
    doubts = table.doubts
    if unpaired:
        where = table.where(sorted(unpaired))
        doubts += (f"Passed over, as a rise with no set or a set with no rise: {where}.",)
    return replace(_spanning(table, times, passes), doubts=doubts)


def passes_of_samples(table: Table, options: ReadOptions) -> Table:
    """A pass from the first to the last moment that bears its number."""
    table.texts("pass", filled=True)
    times, tracks = _tracks(table, options, (*_OWNERS, "pass"))
    return _spanning(table, times, [(track[0], track[-1], track[0]) for track in tracks])


def _kinds(table: Table) -> list[str]:
    texts, kinds = table.texts("event", filled=True), {}
    for text in dict.fromkeys(texts):
        words = re.sub("[_-]", " ", fold(text))
        fits = [kind for kind, pattern in _EVENTS.items() if pattern.match(words)]
        if len(fits) != 1:
            error = CellError(text, "is no rise, culmination or set")
            raise table.cell_error(texts.index(text), "event", error)
        kinds[text] = fits[0]
    return [kinds[text] for text in texts]


def _tracks(
    table: Table, options: ReadOptions, owners: Sequence[str]
) -> tuple[list[str], list[list[int]]]:
    """Each row's time with its date, and the rows of each owner in order of time."""
    timed = replace(
        table,
        places=table.places | {"start": table.places["time"]},
        titles=table.titles | {"start": table.title("time")},
    )
    [moments] = read_moments(timed, ["start"], options.date_order, short=True)
    Zoning(timed, options.zone).settle([moments])
    columns = [table.texts(role) for role in owners if role in table]
    keys = {text: identity(text) for column in columns for text in set(column)}
    tracks: dict[tuple[str, ...], list[int]] = {}
    for row in np.argsort(moments.in_utc()[0], kind="stable").tolist():
        tracks.setdefault(tuple(keys[column[row]] for column in columns), []).append(row)
    return moments.texts, list(tracks.values())


def _spanning(table: Table, times: list[str], passes: list[tuple[int, int, int]]) -> Table:
    """`passes` are the rows of each start, of its end, and of its other cells."""
    gone = {table.places[role] for role in ("time", "event", "start date") if role in table}
    kept = [place for place in range(len(table.header)) if place not in gone]
    # The titles keep what the time's and the date's said of the zone and the unit.
    titles = (table.title(role) for role in ("time", "start date") if role in table)
    said = " ".join(re.sub(r"[()\[\]]", " ", " ".join(titles)).split())
    suffix = "" if fold(said) in ("time", "time date") else f" ({said})"
    rows, passes = table.rows, sorted(passes)
    places = {role: kept.index(at) for role, at in table.places.items() if at in kept}
    return replace(
        table,
        header=[*(table.header[at] for at in kept), f"start{suffix}", f"end{suffix}"],
        rows=[
            [*(rows[other][at] or rows[first][at] for at in kept), times[first], times[last]]
            for first, last, other in passes
        ],
        lines=[table.lines[first] for first, _, _ in passes],
        places=places | {"start": len(kept), "end": len(kept) + 1},
    )
