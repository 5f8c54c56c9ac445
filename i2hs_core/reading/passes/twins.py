"""One time in two columns, such as a text and Unix seconds."""

from dataclasses import replace

import numpy as np

from i2hs_core.errors import InputError
from i2hs_core.reading.cells import quote
from i2hs_core.reading.options import ReadOptions
from i2hs_core.reading.tables.header import Header
from i2hs_core.reading.tables.table import Table
from i2hs_core.reading.times.counts import SECOND
from i2hs_core.reading.times.spans import read_spans


def twins_in(header: Header) -> dict[str, list[int]]:
    """The further columns that give a start or an end, under titles that differ."""
    twins = {}
    for role in ("start", "end"):
        places = header.matches.get(role, [])
        if 1 < len(places) == len({header.cells[place] for place in places}):
            twins[role] = places[1:]
    return twins


def check_twins(table: Table, twins: dict[str, list[int]], options: ReadOptions) -> None:
    """They must agree to the second with the columns that are read."""
    for role, places in twins.items():
        for place in places:
            _check_twin(table, role, place, options)


def _check_twin(table: Table, role: str, place: int, options: ReadOptions) -> None:
    timed = [place, *(table.places[each] for each in ("start", "end") if each in table)]
    rows = [row for row, cells in enumerate(table.rows) if all(cells[at] for at in timed)]
    ours = table.select(rows)
    theirs = replace(ours, places=ours.places | {role: place})
    both = f"{quote(ours.title(role))} and {quote(theirs.title(role))} both give the {role}"
    advice = f"--columns {role}=TITLE chooses one" if options.strict else "rename one"
    try:
        read, other = read_spans(ours, options), read_spans(theirs, options)
    except InputError as error:
        raise InputError(error.file, error.line, f"{error.cause}; {both}, and {advice}") from None
    apart = np.maximum(abs(read.start - other.start), abs(read.end - other.end)) > SECOND
    if apart.any():
        raise ours.error(int(apart.argmax()), f"{both}, and differ; {advice}")
